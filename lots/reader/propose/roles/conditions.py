"""Columns of numbers that are no measurements of the part: stresses, sites, bins, counters and catalogue values."""

import re

import numpy as np

from lots.reader.gather.body import Codes
from lots.reader.language import words
from lots.reader.language.headers import Column, Role
from lots.reader.opening.table import text
from lots.reader.propose.roles.draft import Draft
from lots.reader.propose.roles.sample import Sample, ends, middle, step
from relstats.messages import Message
from relstats.readings import Floats

COUNTS_ROWS = Message("It counts the rows.")
_FEWEST_PARTS = 3
_SMALL = 32
_CLIMATE = re.compile(r"(?i)°\s*[CF]|℃|deg\.? ?[CF]\b|% ?r\.?[HF]\b|[(\[](?-i:C)[)\]]")
_SAME = Message("It is the same for every part.")
_WHOLE = Message("It holds only small whole numbers, like a site or a bin.")


def is_climate(header: str) -> bool:
    """The 25 °C in "R at 25 °C" is a condition of the measurement, not its unit."""
    return bool(_CLIMATE.search(re.sub(r"\d ?(?:°\s*[CF]|℃|% ?r\.?[HF])|/ ?°[CF]", "", header, flags=re.IGNORECASE)))


def counts_rows(numbers: Floats) -> bool:
    return len(numbers) > 2 and bool((np.diff(numbers[:50]) == 1).all()) and numbers[0].is_integer()


def conditions(draft: Draft) -> None:
    if draft.layout.kind == "readout":
        return
    for columns in _suspects(draft):
        if why := _by_header(columns[0]):
            _set_aside(draft, columns, why)
    for columns in _suspects(draft):
        others = [one for one in ends(draft.layout.values) if one not in columns]
        if not others or len(draft.sample.serials.names) < _FEWEST_PARTS:
            continue
        # A sample can miss the one part that failed.
        why = _by_shape(draft.sample, columns, others)
        if why and not (why is _SAME and all(_is_constant(draft, one) for one in columns)):
            why = _by_shape(draft.sample.whole, columns, others)
        if why:
            if why is _WHOLE and not _like_a_bin(draft.sample, columns[0], others):
                _ask(draft, columns)
            else:
                _set_aside(draft, columns, why)


def _is_constant(draft: Draft, column: Column) -> bool:
    return len(set(draft.table.columns[column.index][draft.layout.first_row :])) == 1


def _set_aside(draft: Draft, columns: list[Column], why: Message) -> None:
    if any(one not in columns for one in draft.layout.values):
        for column in columns:
            draft.set_aside(column, why)


def _suspects(draft: Draft) -> list[list[Column]]:
    """The columns of each quantity that has a name of its own, unless it is the only one."""
    found: dict[str | int, list[Column]] = {}
    for column in ends(draft.layout.columns):
        if column.role is Role.VALUE and column.hours is not None:
            found.setdefault(words.fold(column.parameter), []).append(column)
        elif column.role is Role.VALUE or (column.role is Role.UNKNOWN and column.header):
            found[column.index] = [column]
    # Differently worded headers, each with a time of its own, are readouts of one quantity.
    times = [one.hours for one in draft.layout.values if one.hours is not None]
    several = len(set(times)) < len(times)
    return [
        columns
        for name, columns in found.items()
        if (isinstance(name, int) or (name and several))
        and not any(draft.is_wanted(one) or one.is_change for one in columns)
    ]


def _by_header(column: Column) -> Message | None:
    found = set(words.tokens(column.header))
    if is_climate(column.header) or found & words.STRESS:
        return Message("Its header names a stress.")
    if not column.unit and found & words.BOOKKEEPING:
        return Message("Its header names a site, a bin or a counter.")
    if found & words.CATALOGUE and found - words.CATALOGUE <= words.VALUE:
        return Message("Its header names a catalogue value.")
    return None


def _by_shape(sample: Sample, columns: list[Column], others: list[Column]) -> Message | None:
    numbers = np.array([sample.numbers(one) for one in columns])
    if np.isfinite(numbers).sum(axis=1).min() < _FEWEST_PARTS:
        return None
    for column, own in zip(columns, numbers, strict=True):
        cells = sample.table.columns[column.index]
        if any(text(cells[sample.rows[at]]) for at in np.flatnonzero(np.isnan(own)).tolist()):
            return None
    times, serials = sample.labels(Role.HOURS).codes, sample.serials.codes
    measured = [one for one in map(sample.numbers, others) if not _follows(one, times)]
    if not measured:
        return None
    if all(_follows(own, times) for own in numbers):
        return _SAME
    if len(columns) == 1 and counts_rows(numbers[0]) and any(step(one) < 1 for one in measured):
        return COUNTS_ROWS
    again = sample.layout.kind == "reading" and len(sample.serials.names) <= len(serials) / 1.5
    levels = not columns[0].unit or 2 * len(np.unique(numbers[0])) <= len(sample.serials.names)
    steady = again and columns[0].hours is None and levels and _follows(numbers[0], serials)
    if steady and not all(_follows(one, serials) for one in measured):
        return Message("It never changes for any part.")
    finite = numbers[np.isfinite(numbers)]
    small = finite.min() >= 0 and finite.max() <= _SMALL and (finite == np.rint(finite)).all()
    if small and not columns[0].unit and any(step(one) < 1 or abs(middle(one)) > 3 * _SMALL for one in measured):
        # Beside readouts of that size, it may be one more of them.
        alike = columns[0].role is Role.UNKNOWN and any(abs(middle(one)) <= 2 * _SMALL for one in measured)
        return None if alike else _WHOLE
    return None


def _follows(numbers: Floats, groups: Codes) -> bool:
    """Whether they are the same within each group."""
    given = np.isfinite(numbers)
    last = np.zeros(groups.max(initial=0) + 1)
    last[groups[given]] = numbers[given]
    return bool((last[groups[given]] == numbers[given]).all())


def _like_a_bin(sample: Sample, column: Column, others: list[Column]) -> bool:
    """A leakage current may be written in whole numbers too. It does not precede the readings, or stay at 1."""
    first = min((one.index for one in others if step(sample.numbers(one)) < 1), default=0)
    mostly_one = np.mean(sample.numbers(column) == 1) >= 0.7
    codes = column.index < first and np.nanmin(sample.numbers(column)) <= 1
    return column.role is Role.UNKNOWN or (column.hours is None and bool(codes or mostly_one))


def _ask(draft: Draft, columns: list[Column]) -> None:
    kept = {draft.letter_of(one): one.assignment for one in columns}
    draft.ask(
        Message(
            "“%(text)s” (%(cell)s) holds only small whole numbers, like a site or a bin. Is it a measurement?",
            **draft.heading(columns[0]),
        ),
        (Message("No, leave it out"), draft.giving(columns, "ignore")),
        (Message("Yes, read it"), {"columns": kept}),
    )
