"""Whether a column can be a measurement of the parts."""

import numpy as np

from lots.reader.accept.question import Answer, Question
from lots.reader.check.facts import Facts, meanings
from lots.reader.language import words
from lots.reader.opening.table import letter
from relstats.messages import Message

_FEWEST_PARTS = 4
_LARGEST_CODE = 9


def same_for_every_part(facts: Facts) -> Question | None:
    """A column that is headed only by its time is a readout, however coarse the meter."""
    for name in _unvouched(facts):
        rows = [row[np.isfinite(row)] for row in facts.numbers(name)]
        if facts.changes and not any(row.any() for row in rows):
            continue
        named = any(column.parameter for column in facts.columns[name])
        if named and len(rows) > 1 and all(len(row) >= _FEWEST_PARTS and np.ptp(row) == 0 for row in rows):
            text = Message(
                "“%(text)s” (%(cell)s) is the same for every part, like a test condition. Is it a measurement?",
                **facts.where(name),
            )
            return Question(text, _answers(facts, name))
    return None


def small_whole_numbers(facts: Facts) -> Question | None:
    """A unit shows that they are coarse readings."""
    for name in () if facts.changes else _unvouched(facts):
        numbers = facts.numbers(name)
        given = numbers[np.isfinite(numbers)]
        if np.isfinite(numbers).any(axis=0).sum() < _FEWEST_PARTS or any(c.unit for c in facts.columns[name]):
            continue
        if facts.proposal.options.unit or np.ptp(given) == 0:
            continue
        if ((given >= 0) & (given <= _LARGEST_CODE) & (given == np.rint(given))).all() and not _has_decimals(
            facts, name
        ):
            text = Message(
                "“%(text)s” (%(cell)s) holds only small whole numbers, like a bin or a site. Is it a measurement?",
                **facts.where(name),
            )
            return Question(text, _answers(facts, name))
    return None


def _has_decimals(facts: Facts, name: str) -> bool:
    """As typed: "5.0" and "5 V" are readings."""
    first = facts.proposal.layout.first_row
    cells = facts.proposal.table.columns[facts.columns[name][0].index][first : first + 20]
    return any(isinstance(cell, str) and cell[:1].isdecimal() and not cell.strip().isdecimal() for cell in cells)


def _unvouched(facts: Facts) -> list[str]:
    """The parameters that neither the user nor the specification has named."""
    options, specified = facts.proposal.options, facts.known.parameters is not None
    if options.parameter or options.values == "value" or (facts.changes and len(facts.columns) == 1):
        return []
    return [
        name
        for name, columns in facts.columns.items()
        if all(column.rank < 3 for column in columns)
        and not (specified and all(words.fold(one.parameter) in ("", words.fold(name)) for one in columns))
    ]


def _answers(facts: Facts, name: str) -> tuple[Answer, ...]:
    table, row = facts.proposal.table, facts.proposal.layout.first_row
    own = {column.index for column in facts.columns[name]}
    others = {column.index for other, columns in facts.columns.items() if other != name for column in columns}
    if own & others:
        kept = [other for other in facts.columns if other != name][:10]
        grade = (Answer(Message("No: read only %(name)s", name=other), {"parameter": other}) for other in kept)
        return (*grade, Answer(Message("Yes: read only %(name)s", name=name), {"parameter": name}), *meanings("value"))
    ignored = {letter(table.source(row, index)[1]): "ignore" for index in sorted(own)}
    leave = [Answer(Message("No: leave it out"), {"columns": ignored})] * bool(others)
    roles = {
        letter(table.source(row, one.index)[1]): "value" if one.hours is None else f"{one.hours:.12g}"
        for one in facts.columns[name]
    }
    plain = table.origin is None and facts.proposal.layout.kind != "readout"
    return (*leave, Answer(Message("Yes: it was measured"), {"columns": roles} if plain else {"values": "value"}))
