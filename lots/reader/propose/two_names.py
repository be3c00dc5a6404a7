"""Joins the columns that together name a specimen."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from lots.reader.accept.question import Answer, Question
from lots.reader.gather.body import is_summary, label
from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.headers import Column, Role
from lots.reader.opening.table import letter, quoted, text
from lots.reader.propose.cutting import are_names, top_cells
from lots.reader.propose.proposal import Proposal
from relstats.messages import Message

_SAMPLE = 1500
_HOLDERS = frozenset(
    {"board", "pcb", "card", "tray", "rack", "fixture", "panel", "wafer", "strip", "holder", "carrier"}
    | {"row", "sor", "reihe", "zeile"}
    | {"kartya", "talca", "keret", "lap", "nyak", "tarto", "szelet"}
    | {"platine", "leiterplatte", "karte", "trager", "halter", "rahmen"}
)
_PLACES = (words.COUNTER - {"step", "run"}) | words.SERIAL | words.WEAK_SERIAL | {"pozicio", "hely", "die", "site"}
_PLACES |= {"column", "col", "oszlop", "spalte"}


def named_by_several(proposal: Proposal, known: Known) -> Proposal | None:
    """None where one column names the specimens."""
    layout, given = proposal.layout, proposal.options.columns
    if layout.kind == "readout" or not layout.values:
        return None
    named = [column for column in layout.columns if given.get(letter(column.index)) == "serial"]
    if len(named) > 1:
        return _joined(proposal, named, known)
    if not (pairs := _pairs(proposal)):
        return None
    holder, place = pairs[0]
    said = [set(words.tokens(column.header)) for column in pairs[0]]
    sure = len(pairs) == 1 and any(one & _HOLDERS and other & _PLACES for one, other in (said, said[::-1]))
    if not sure:
        return replace(proposal, question=_question(proposal, pairs))
    note = Message(
        "Specimens are named by “%(first)s” and “%(second)s” together.",
        first=quoted(holder.header),
        second=quoted(place.header),
    )
    return replace(_joined(proposal, [holder, place], known), evidence=(*proposal.evidence, note))


def _pairs(proposal: Proposal) -> list[tuple[Column, Column]]:
    """Two columns that tell the readings apart, though neither does alone."""
    table, layout = proposal.table, proposal.layout
    serial, start = layout.one(Role.SERIAL), layout.first_row
    edge = layout.values[0 if layout.kind == "specimen" else -1].index
    spare = [
        column
        for column in layout.columns[:edge][:8]
        if column is serial or (column.rank < 3 and column.role in (Role.UNKNOWN, Role.IGNORE, Role.VALUE))
        if are_names(top_cells(table, column.index, start))
    ]
    if serial not in spare or len(spare) < 2:
        return []

    def sample(column: Column) -> list[str]:
        return [text(cell) for cell in table.columns[column.index][start : start + _SAMPLE]]

    values = sample(layout.columns[edge])
    rows = [row for row, cell in enumerate(values) if cell]
    names = {column.index: _filled_down(sample(column)) for column in spare}
    rest = [_filled_down(sample(c)) for c in layout.columns if c.role in (Role.HOURS, Role.PARAMETER)]

    def count(*columns: list[str]) -> int:
        return len({tuple(cells[row] for cells in (*columns, *rest)) for row in rows})

    own = names[serial.index]
    # A few repeats are slips, and repeats of the same values are copies.
    if count(own) > 0.8 * len(rows) or count(own) == count(own, values):
        return []
    return [
        (one, other)
        for one, other in combinations(spare, 2)
        if serial in (one, other) and count(names[one.index], names[other.index]) >= 0.95 * len(rows)
        if max(count(names[one.index]), count(names[other.index])) < len(rows)
    ]


def _filled_down(cells: list[str]) -> list[str]:
    above = ""
    return [above := cell or above for cell in cells]


def _question(proposal: Proposal, pairs: Sequence[tuple[Column, Column]]) -> Question:
    table, layout = proposal.table, proposal.layout
    serial = layout.one(Role.SERIAL) or pairs[0][0]
    answers = []
    for pair in pairs:
        first, second = (letter(table.source(layout.first_row, column.index)[1]) for column in pair)
        both = Message("Columns %(first)s and %(second)s together name a specimen", first=first, second=second)
        answers.append(Answer(both, {"columns": {first: "serial", second: "serial"}}))
        other = second if pair[0] is serial else first
        if not layout.one(Role.PARAMETER):
            which = Message("Column %(column)s names the parameter", column=other)
            answers.append(Answer(which, {"columns": {other: "parameter"}}))
    asked = Message(
        "The names under “%(text)s” (%(cell)s) repeat with different values. What tells these rows apart?",
        text=quoted(serial.header),
        cell=table.name_of(layout.header_row, serial.index),
    )
    return Question(asked, tuple(answers))


def _joined(proposal: Proposal, named: Sequence[Column], known: Known) -> Proposal:
    """The first of the columns gets the whole names. A board that is given once holds for the rows below."""
    table, layout = proposal.table, proposal.layout
    rows, above = [], [""] * len(named)
    for cells in zip(*(table.columns[column.index][layout.first_row :] for column in named), strict=True):
        parts = [label(cell) for cell in cells]
        if summary := next((part for part in parts if part[2:] and part[-1].isalpha() and is_summary(part, False)), ""):
            parts = parts if all(parts) and summary != parts[-1] else [summary]
        elif parts[-1]:
            parts = above = [part or before for part, before in zip(parts, above, strict=True)]
        rows.append([part for part in parts if part])
    glue = max(("-", "", "/", " ", "_", "."), key=lambda one: sum(one.join(row) in known.serials for row in rows[:50]))
    first = named[0].index
    head = list(table.columns[first][: layout.first_row])
    head[layout.header_row] = glue.join(filter(None, (label(table.columns[c.index][layout.header_row]) for c in named)))
    cells_by_column = list(table.columns)
    cells_by_column[first] = [*head, *map(glue.join, rows)]
    columns = [replace(c, role=Role.IGNORE) if c.role is Role.SERIAL else c for c in layout.columns]
    for column in named:
        columns[column.index] = Column(column.index, column.header, Role.SERIAL, rank=3)
    return replace(
        proposal, table=replace(table, columns=cells_by_column), layout=replace(layout, columns=tuple(columns))
    )
