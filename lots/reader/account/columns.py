"""The use of every column of the sheet."""

from collections import defaultdict
from dataclasses import replace
from itertools import groupby

from lots.reader.account.entries import CHOSEN, CONTROL, EMPTY, LABELS, OUTSIDE, STRANGER, Run, Use, left_out
from lots.reader.account.fates import Fates
from lots.reader.language.headers import Column, Role, assigned
from lots.reader.opening.table import Table, letter, quoted, text
from lots.reader.reading import Reading
from relstats.messages import InputError, Message

_SAMPLES = 20_000
_PRECEDENCE = ("value", "control", "serial", "hours", "parameter", "unit", "ignore")


def column_runs(reading: Reading, fates: Fates) -> list[Run]:
    sheet, layout, proposal = reading.table, fates.layout, fates.proposal
    cycles = "cycles" in reading.counts_in or fates.known.unit == "cycles"
    named = {} if layout.one(Role.PARAMETER) else {fates.parameter_of(one): one.unit for one in layout.values}
    dropped = fates.dropped(named)
    found: dict[int, list[Use]] = defaultdict(list)
    for column in layout.columns:
        use = _use(column, _evidence(column, fates), cycles)
        if column.role is Role.VALUE:
            if column.serial in fates.controls:
                use = replace(use, role="control", why=CONTROL, detail=LABELS["control"])
            use = STRANGER if column.serial in fates.strangers else dropped.get(fates.parameter_of(column), use)
        for index in _sources(proposal.table, layout.first_row, column.index):
            found[index].append(use)
    uses = [_one_of(found[index]) for index in range(len(sheet.columns))]
    for mark in proposal.marks:
        if mark.axis == "column" and 0 <= mark.index < len(uses):
            uses[mark.index] = _marked(uses[mark.index], mark.role, mark.why, cycles, bool(proposal.table.origin))
    for index, use in enumerate(uses):
        if use.role == "ignore" and not any(map(text, sheet.columns[index])):
            uses[index] = EMPTY
    runs: list[Run] = []
    for use, alike in groupby(uses):
        first = runs[-1].last + 1 if runs else 0
        runs.append(Run(first, first + len(list(alike)) - 1, use))
    return runs


def _sources(table: Table, first_row: int, index: int) -> set[int]:
    """The sheet's columns that a column was filled from."""
    if not table.origin:
        return {index}
    rows = range(first_row, table.height)
    sample = [*rows[:3], *rows[:: 1 + len(rows) * len(table.columns) // _SAMPLES], *rows[-3:]]
    return {table.source(row, index)[1] for row in sample if table.columns[index][row] != ""}


def _evidence(column: Column, fates: Fates) -> Message:
    proposal = fates.proposal
    if not proposal.table.origin and column.rank >= 3 and letter(column.index) in proposal.options.columns:
        return CHOSEN
    if column.role is Role.VALUE and column.serial:
        return Message("Its header names a specimen.")
    if column.role is Role.UNKNOWN:
        return Message("Nothing says what it holds.")
    if column.role is Role.IGNORE:
        return Message("It holds no readings to grade.")
    if proposal.table.origin or not column.header or column.rank < 0:
        return Message("By its place and its cells.")
    return Message("By its header, “%(text)s”.", text=quoted(column.header))


def _use(column: Column, why: Message, cycles: bool) -> Use:
    if column.role is not Role.VALUE:
        return Use(column.assignment, why, column.assignment)
    detail = None
    if column.serial:
        detail = Message("One specimen’s readings")
    elif column.hours is not None and cycles:
        detail = Message("Readings at %(hours)s cycles", hours=float(column.hours))
    elif column.hours is not None:
        detail = Message("Readings at %(hours)s h", hours=float(column.hours))
    if column.parameter:
        detail = Message("%(what)s: %(parameter)s", what=detail or LABELS["value"], parameter=column.parameter)
    return Use("value", why, column.assignment, detail)


def _one_of(uses: list[Use]) -> Use:
    """Blocks under one another put several readouts into one column."""
    best = min(uses, key=lambda use: _PRECEDENCE.index(use.role), default=OUTSIDE)
    if best.role == "value" and len({use.assignment for use in uses if use.role == "value"}) > 1:
        return Use("value", best.why, "value")
    return best


def _marked(now: Use, role: str, why: Message, cycles: bool, rearranged: bool) -> Use:
    """A mark gives the evidence. It gives the role too, where the layout does not speak of the sheet's columns."""
    if role == "ignore":
        return left_out(why) if rearranged or now.role == "ignore" else now
    if role == "control":
        return replace(now, why=why)
    try:
        marked = _use(assigned(Column(0, "?"), role), why, cycles)
    except InputError:
        return replace(now, why=why)
    if marked.role == now.role:
        return replace(now, why=why)
    return marked if rearranged and now.role != "control" and now != STRANGER else now
