"""A table without a header: its first row is data too."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from lots.reader.accept.question import Answer, Question
from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.cells import Style, parse_cell
from lots.reader.language.headers import Column, Role, describe
from lots.reader.opening.table import Table, letter
from lots.reader.options import Options
from lots.reader.propose.cutting import are_names, cut, has_digit, has_fraction, is_reading, last_row, stem, top_cells
from lots.reader.propose.header_row import Layout, filled_rows, find_layout, plain_layout
from lots.reader.propose.layouts import blocks
from lots.reader.propose.proposal import Proposal
from lots.reader.propose.two_names import named_by_several
from relstats.messages import InputError, Message

_WIDEST = 60
_UNSURE_SCORE = 2
_NO_HEADER = "–"


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    if options.header_row or (start := _first_row(table, options)) is None:
        return
    body, own = cut(table, options, range(max(start + 1, last_row(table, options))), range(len(table.columns)))
    heads = [letter(at) for at in range(len(body.columns))]
    heads = [head if own.columns.get(head, "").startswith("specimen") else _NO_HEADER for head in heads]
    heads = [head if top_cells(table, at, start, _WIDEST) else "" for at, head in enumerate(heads)]
    # The made-up header stands for the line above the first row.
    headed = replace(
        body,
        columns=[[*cells[:start], head, *cells[start:]] for head, cells in zip(heads, body.columns, strict=True)],
        origin=lambda row, at: (row - (row >= start), at),
    )
    roles, numeric = dict(options.columns), _numeric(table, start)
    key = _key(table, start, options)
    if key is not None:
        roles.setdefault(letter(key), "serial")
    unnamed = [letter(at) for at in numeric if letter(at) not in roles]
    lone = len(unnamed) == 1 and ("hours" in roles.values() or options.hours is not None)
    own = replace(own, columns=roles | dict.fromkeys(unnamed, "value"), header_row=start + 1)
    if in_blocks := next(blocks.propose(headed, replace(own, columns=roles), known), None):
        yield replace(in_blocks, name="headless", explains=in_blocks.explains + 1)
        return
    layout = find_layout(headed, own)
    question = _question(table, start, unnamed, key, known) if (unnamed and not lone) or not layout else None
    layout = layout or Layout("specimen", start, 0, tuple(Column(at, "", Role.VALUE) for at in range(len(heads))), 0)
    layout = replace(layout, first_row=start + 1, score=_UNSURE_SCORE if question else layout.score + 2)
    note = Message("The table has no header, so row %(row)s was read as data.", row=start + 1)
    proposal = Proposal(
        "headless",
        headed,
        layout,
        replace(own, header_row=None),
        explains=2 if plain_layout(table, options) else 0,
        evidence=() if question else (note,),
        question=question,
    )
    yield proposal if question else named_by_several(proposal, known) or proposal


def _first_row(table: Table, options: Options) -> int | None:
    """Where data stands in the header's place."""
    if plain := plain_layout(table, options):
        start = plain.header_row
    else:
        widths = [(sum(map(bool, cells)), -row) for row, cells in islice(filled_rows(table, 0), 30)]
        width, start = max(widths, default=(0, 0))
        start = -start
        if width < 2:
            return None
    if not options.arrangement and not _is_data(table, start, options):
        return None
    for row in range(start - 1, max(-1, start - 300), -1):
        if any(cells := table.row(row)):
            if not _is_data(table, row, options) and not _named_alike(cells, table.row(start)):
                break
            start = row
    return start


def _named_alike(cells: Sequence[str], below: Sequence[str]) -> bool:
    return has_digit(cells[0]) and stem(cells[0]) == stem(below[0])


def _numeric(table: Table, start: int) -> list[int]:
    samples = (top_cells(table, at, start) for at in range(len(table.columns)))
    return [at for at, cells in enumerate(samples) if 2 * sum(map(is_reading, cells)) > len(cells)]


def _key(table: Table, start: int, options: Options) -> int | None:
    """The column that names the rows."""
    width = min(len(table.columns), _WIDEST)
    for role in ("serial", "hours"):
        if given := [at for at in range(width) if options.columns.get(letter(at)) == role]:
            return given[0]
    first = next((at for at in range(width) if top_cells(table, at, start)), 0)
    return first if letter(first) not in options.columns and are_names(top_cells(table, first, start)) else None


def _is_data(table: Table, row: int, options: Options) -> bool:
    cells, key = table.row(row)[:_WIDEST], _key(table, row + 1, options)
    name = "" if key is None else cells[key]
    if set(name) & set(";\t|") or (not has_digit(name) and describe(0, name).role in (Role.SERIAL, Role.HOURS)):
        return False
    below = {at: top_cells(table, at, row + 1) for at in range(len(cells)) if at != key and cells[at]}
    below = {at: under for at, under in below.items() if 2 * sum(map(is_reading, under)) > len(under)}
    # "R1" is a name above numbers, and 0.1 Ω only among its like.
    read = [at for at in below if is_reading(cells[at]) and (cells[at][0] != "R" or below[at][0][0] == "R")]
    odd = [cells[at] for at in below if at not in read and words.fold(cells[at]) not in words.NOT_MEASURED]
    names = [] if key is None else top_cells(table, key, row + 1)
    # A slip in one cell does not make a header of a row that is named like the others.
    if not read or len(odd) > (bool(names) and _named_alike([name], names)):
        return False
    numbers = {at: number for at in read if not math.isnan(number := _number(cells[at]))}
    if len(numbers) > 1 and all(_number(options.columns.get(letter(at), "")) == n for at, n in numbers.items()):
        return False
    if names and _named_alike([name], names) and len(name) <= len(names[0]):
        return True
    alike = [_is_among(number, below[at]) for at, number in numbers.items()]
    if key is not None and (not name or (not has_digit(name) and any(map(has_digit, names)))):
        whole = not any(has_fraction(cells[at]) for at in read)
        return bool(alike) and all(alike) and not (whole and any(any(map(has_fraction, below[at])) for at in read))
    series = list(numbers.values())
    if len(series) < 2 or not all(one < other for one, other in pairwise(series)):
        return True
    return alike[0] if series[0] else 2 * sum(alike[1:]) > len(alike[1:]) or any(at % 1 for at in series)


def _number(cell: str) -> float:
    try:
        return parse_cell(cell.replace(",", "."), Style()).number
    except InputError:
        return math.nan


def _is_among(number: float, cells: Sequence[str]) -> bool:
    sizes = [abs(one) for one in map(_number, cells) if not math.isnan(one)]
    return not sizes or min(sizes) / 10 <= abs(number) <= max(sizes) * 10


def _question(table: Table, start: int, unnamed: Sequence[str], key: int | None, known: Known) -> Question:
    text = Message(
        "The table has no header: row %(row)s already holds readings. Give the readout time or the role of each of "
        "these columns: %(columns)s.",
        row=start + 1,
        columns=", ".join(unnamed[:20] or map(letter, range(min(20, len(table.columns))))),
    )
    planned = [f"{at:.12g}" for at in sorted({0.0, *known.planned_hours})]
    if not 1 < len(unnamed) <= len(planned):
        return Question(text)
    label = Message("They are the readouts at %(times)s.", times=", ".join(planned[: len(unnamed)]))
    roles = {} if key is None else {letter(key): "serial"}
    return Question(text, (Answer(label, {"columns": roles | dict(zip(unnamed, planned, strict=False))}),))
