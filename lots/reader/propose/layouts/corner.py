"""The corner cell heads the row of times, and the specimens are numbered down the side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from lots.reader.accept.question import Answer, Question
from lots.reader.known import Known
from lots.reader.language.headers import Column, Role, describe, has_strange_time_unit
from lots.reader.opening.table import Table, letter, quoted
from lots.reader.options import Options
from lots.reader.propose.cutting import top_cells
from lots.reader.propose.header_row import Layout, find_layout, plain_layout
from lots.reader.propose.proposal import Mark, Proposal
from relstats.messages import Message

_SHORTEST_STEP = 8


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    plain = plain_layout(table, options)
    corner = next((column for column in plain.columns if column.header), None) if plain else None
    if not plain or not corner or plain.one(Role.SERIAL) or options.layout not in ("", "specimen"):
        return
    if letter(corner.index) in options.columns or describe(0, corner.header).role is not Role.HOURS:
        return
    side = [cell for cell in top_cells(table, corner.index, plain.first_row, 40) if cell.isdecimal() and not cell[15:]]
    heads = [describe(0, column.header) for column in plain.values[:200]]
    top = [column for column in heads if column.hours is not None and not (column.parameter and column.rank < 2)]
    if len(top) < 2 or 2 * len(top) <= len(heads) or not side or len(set(side)) < len(side):
        return
    chosen = options.arrangement or plain.kind == "specimen"
    odds = 1 if chosen else _odds(top, side, known)
    given = {**options.columns, letter(corner.index): "serial"}
    across = replace(options, layout="specimen", header_row=plain.header_row + 1, columns=given)
    if odds < 0 or not (layout := find_layout(table, across)):
        return
    why = Message("“%(text)s” heads the row of times, so the numbers under it name the specimens.", text=corner.header)
    question = _which_way(table, layout, corner) if odds == 0 else _which_unit(table, layout, corner, options)
    marks = (Mark("column", corner.index, "serial", why),)
    layout = replace(layout, score=max(layout.score, plain.score))
    yield Proposal("corner", table, layout, options, explains=1, evidence=(why,), marks=marks, question=question)


def _odds(top: Sequence[Column], side: Sequence[str], known: Known) -> int:
    """1 if the times run across, -1 if they run down, and 0 if both hold."""
    across, down = [column.hours or 0.0 for column in top], [float(cell) for cell in side]
    if not _rising(across):
        return -1
    named_across, named_down = (all(one in known.serials for one in names) for names in ([c.header for c in top], side))
    if named_across != named_down:
        return 1 if named_down else -1
    if not _rising(down):
        return 1 if _likeness(across) > 1 else -1
    lead = _likeness(across) - _likeness(down)
    if _likeness(across) == 0 or (lead < 0 and _likeness(down) > 1):
        return -1
    return int(lead > 1)


def _rising(numbers: Sequence[float]) -> bool:
    return all(one < other for one, other in pairwise(numbers))


def _likeness(numbers: Sequence[float]) -> int:
    """Readouts start at 0 and lie far apart, at round numbers. Specimens are counted."""
    steps = sorted(other - one for one, other in pairwise(numbers))
    apart = not steps or steps[len(steps) // 2] >= _SHORTEST_STEP
    is_round = all(at % 10 == 0 or at % 12 == 0 for at in numbers)
    return (4 if numbers[0] == 0 else 1 + is_round) if apart else int(numbers[0] == 0)


def _which_way(table: Table, layout: Layout, corner: Column) -> Question:
    text = Message(
        "“%(text)s” (%(cell)s) can head its row or its column. Where are the readout times?",
        text=quoted(corner.header),
        cell=table.name_of(layout.header_row, corner.index),
    )
    across = Answer(Message("Across the top"), {"arrangement": "corner"})
    return Question(text, (across, Answer(Message("Down the side"), {"layout": "readout"})))


def _which_unit(table: Table, layout: Layout, corner: Column, options: Options) -> Question | None:
    if options.time_unit or all(c.rank >= 2 for c in layout.values) or not has_strange_time_unit(corner.header):
        return None
    text = Message(
        "“%(text)s” (%(cell)s) has a unit of time that is not known. Give each column’s time.",
        text=quoted(corner.header),
        cell=table.name_of(layout.header_row, corner.index),
    )
    return Question(text)
