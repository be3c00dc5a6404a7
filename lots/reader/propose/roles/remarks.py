"""A remark beside an empty cell, such as "open at 1000 h", is a total failure or else a question."""

import re
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from lots.reader.gather.body import Labels
from lots.reader.language import words
from lots.reader.language.cells import looks_like_reading
from lots.reader.language.headers import Column, Role, describe
from lots.reader.opening.table import Raw, quoted, text
from lots.reader.propose.roles.draft import Draft, listed
from lots.reader.propose.roles.sample import Sample, ends
from relstats.messages import Message

_FAILURES = sorted((word for word in words.FAILURES if word not in ("other", "total")), key=len, reverse=True)
_FAILURE = re.compile(rf"(?<![^\W\d])(?:{'|'.join(map(re.escape, _FAILURES))})(?![^\W\d])")
_NOT_MEASURED = Message("Not measured: leave the remarks out")
_AROUND = words.OF_A_FAILURE | set(words.TIME_UNITS)


@dataclass(frozen=True)
class _Remark:
    """It is `plain` if it says nothing but its `failure` and, perhaps, its `hours`."""

    failure: str
    hours: float | None
    plain: bool
    withdrawn: bool

    @classmethod
    def of(cls, cell: str) -> "_Remark":
        folded = words.fold(cell[:200])
        found, rest = _FAILURE.findall(folded), _FAILURE.sub(" ", folded)
        found.sort(key=lambda word: words.FAILURES[word] == "total")
        tokens, hours = set(words.tokens(rest)), describe(0, rest, frozenset()).hours
        plain = "?" not in cell and all(one in _AROUND or (one.isdigit() and hours is not None) for one in tokens)
        withdrawn = bool(tokens & words.WITHDRAWN) or folded in words.NOT_MEASURED
        return cls(found[0] if found else "", hours, plain, withdrawn)

    def fits(self, before: float, at: float) -> bool:
        """A bare "FAIL" may be the verdict on a part that drifted and was taken out."""
        if not self.failure or not self.plain:
            return False
        return words.FAILURES[self.failure] != "total" if self.hours is None else before < self.hours <= at


@dataclass(frozen=True)
class _Gap:
    """The first empty cells of a specimen that is not read again, and the times between which it vanished."""

    position: int
    columns: list[Column]
    before: float
    at: float


def remarks(draft: Draft) -> None:
    columns = [one for one in ends(draft.layout.columns) if one.rank < 3 and _may_remark(draft, one)]
    for column in columns:
        if column.role is Role.VALUE:
            draft.set_aside(column, Message("It holds remarks."))
    columns = [one for one in columns if _says_something(draft, one)]
    if not columns or not (draft.layout.kind == "reading" or _has_gaps(draft)):
        return
    sample = draft.sample.whole
    gaps = {"specimen": _in_rows, "reading": _in_readings, "readout": _in_columns}[draft.layout.kind](draft, sample)
    failures: dict[tuple[int, int], str] = {}
    for column in columns if gaps else ():
        if found := _read(draft, sample, column, gaps):
            failures |= found
            draft.set_aside(column, Message("Its remarks give the total failures beside empty cells."))
    if failures:
        cells = list(draft.table.columns)
        for index in {index for _, index in failures}:
            cells[index] = list(cells[index])
        for (row, index), word in failures.items():
            cells[index][row] = word
        draft.change(table=replace(draft.table, columns=cells))
        places = listed(draft.table.name_of(*place) for place in failures)
        draft.notes.append(Message("By the remarks beside them, these are total failures: %(cells)s.", cells=places))


def _is_empty(cell: Raw) -> bool:
    return isinstance(cell, str) and (not text(cell) or words.fold(cell) in words.NOT_MEASURED)


def _says_something(draft: Draft, column: Column) -> bool:
    """It names a failure, or is not the name or date that every row has."""
    cells = set(draft.table.columns[column.index][draft.layout.first_row :])
    said = words.fold(" ".join(map(str, islice(cells, 5000))))
    return bool(said) and (len(cells) > 1 or _dates_failures(column) or bool(_FAILURE.search(said)))


def _has_gaps(draft: Draft) -> bool:
    bodies = (draft.table.columns[one.index][draft.layout.first_row :] for one in draft.layout.values)
    return any(np.isnan(draft.sample.parse(cells)).any() for cells in bodies)


def _dates_failures(column: Column) -> bool:
    """As "Failed at (h)" does."""
    return bool(_FAILURE.search(words.fold(column.header)) and set(words.tokens(column.header)) & _AROUND)


def _may_remark(draft: Draft, column: Column) -> bool:
    if column.role is Role.VALUE:
        lone = column.hours is None and not column.serial and len(draft.layout.values) > 1
        if not lone or draft.is_wanted(column) or column.unit or np.isfinite(draft.sample.numbers(column)).any():
            return False
        cells = {text(cell) for cell in draft.sample.whole.cells(column)} - {""}
        return bool(cells) and not any(
            looks_like_reading(one) and not _FAILURE.search(words.fold(one)) for one in cells
        )
    if column.role not in (Role.IGNORE, Role.UNKNOWN):
        return False
    return _dates_failures(column) or not np.isfinite(draft.sample.numbers(column)).any()


def _states(sample: Sample, columns: list[Column]) -> np.ndarray:
    """By column and row: 0 is empty, 1 a number, and 2 anything else, such as a failure."""
    states = np.array([np.isfinite(sample.numbers(one)) for one in columns], np.int8)
    for at, position in np.argwhere(states == 0).tolist():
        cell = sample.table.columns[columns[at].index][sample.rows[position]]
        states[at, position] = 0 if _is_empty(cell) else 1 if text(cell)[0] in "<>≤≥" else 2
    return states


def _in_rows(draft: Draft, sample: Sample) -> list[_Gap]:
    values = draft.layout.values
    columns = (
        [one for one in values if not one.is_change] if any(o.hours and not o.is_change for o in values) else values
    )
    times = np.array([draft.options.hours or 0 if one.hours is None else one.hours for one in columns])
    states, gaps = _states(sample, columns), []
    for position in np.flatnonzero((states == 0).any(axis=0) & (states < 2).all(axis=0)).tolist():
        before = times[states[:, position] == 1].max(initial=-1)
        if (times > before).any() and (at := times[times > before].min()):
            gaps.append(_Gap(position, [columns[one] for one in np.flatnonzero(times == at)], before, at))
    return gaps


def _in_readings(draft: Draft, sample: Sample) -> list[_Gap]:
    columns = [one for one in draft.layout.values if one.hours is None and not one.is_change] or draft.layout.values
    states, serials, hours = _states(sample, columns), sample.serials.codes, sample.hours
    last, failed = np.full(len(sample.serials.names), -1.0), np.zeros(len(sample.serials.names), bool)
    np.fmax.at(last, serials[states.any(axis=0)], hours[states.any(axis=0)])
    failed[serials[(states == 2).any(axis=0)]] = True
    found = np.flatnonzero((hours > last[serials]) & (hours > 0) & ~failed[serials]).tolist()
    gaps = [_Gap(at, columns, last[serials[at]], hours[at]) for at in found]
    # A part that failed may have no further row, and its remark in the last one.
    failed[serials[found]] = True
    ended = np.flatnonzero((hours == last[serials]) & (hours < last.max()) & ~failed[serials]).tolist()
    return [*gaps, *(_Gap(at, [], hours[at], hours[at]) for at in ended)]


def _in_columns(draft: Draft, sample: Sample) -> list[_Gap]:
    columns, hours, gaps = draft.layout.values, sample.hours, []
    for column, states in zip(columns, _states(sample, columns), strict=True):
        before = np.fmax.reduce(hours[states == 1], initial=-1)
        if (states < 2).all() and (hours > before).any():
            position = int(np.where(hours > before, hours, np.inf).argmin())
            gaps.append(_Gap(position, [column], before, hours[position]))
    return gaps


def _read(draft: Draft, sample: Sample, column: Column, gaps: list[_Gap]) -> dict[tuple[int, int], str]:
    labels = Labels.of(sample.cells(column))
    failures: dict[tuple[int, int], str] = {}
    elsewhere = {labels.names[code] for code in np.delete(labels.codes, [gap.position for gap in gaps]).tolist()}
    # A column that says something else in every row holds dates or names.
    sparse = "" in elsewhere or len(elsewhere) < 2
    for gap in gaps:
        cell, row = labels.names[labels.codes[gap.position]], sample.rows[gap.position]
        if _is_empty(cell):
            continue
        said = f"{column.header} {cell}" if _dates_failures(column) and cell[0].isdigit() else cell
        if not gap.columns:
            _ask_of_last_row(draft, column, row, said)
            continue
        serial = gap.columns[0].serial
        remark = _Remark.of(re.sub(rf"(?<!\w){re.escape(serial)}(?!\w)", " ", said) if serial else said)
        alone = not serial or serial in cell or sum(other.position == gap.position for other in gaps) == 1
        if alone and remark.fits(gap.before, gap.at):
            failures |= {(row, one.index): remark.failure for one in gap.columns}
        elif remark.failure or (sparse and cell not in elsewhere and not remark.withdrawn):
            draft.ask(
                Message(
                    "“%(text)s” (%(cell)s) stands beside the empty cell %(empty)s. If the part failed totally, write "
                    "“open”, “short” or “failed” in that cell. Or was it just not measured?",
                    text=quoted(cell),
                    cell=draft.table.name_of(row, column.index),
                    empty=draft.table.name_of(row, gap.columns[0].index),
                ),
                (_NOT_MEASURED, draft.giving([column], "ignore")),
            )
    return failures


def _ask_of_last_row(draft: Draft, column: Column, row: int, said: str) -> None:
    """A bare "FAIL" beside a reading is the verdict on that reading."""
    remark = _Remark.of(said)
    if remark.failure and (remark.hours is not None or words.FAILURES[remark.failure] != "total"):
        draft.ask(
            Message(
                "“%(text)s” (%(cell)s) speaks of a failure, but the specimen has no later row. If it failed totally, "
                "add a row with “open”, “short” or “failed” as its reading. Or was it just not measured?",
                text=quoted(said),
                cell=draft.table.name_of(row, column.index),
            ),
            (_NOT_MEASURED, draft.giving([column], "ignore")),
        )
