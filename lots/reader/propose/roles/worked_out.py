"""Columns that were calculated from the readings: differences, changes in percent, ratios and means."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from lots.reader.language import words
from lots.reader.language.headers import Column, Role
from lots.reader.propose.roles.draft import Draft
from lots.reader.propose.roles.sample import Sample, ends, step
from relstats.messages import Message
from relstats.readings import Floats

_WHY = Message("It is worked out from the readings beside it.")
_MOST_SOURCES = 8


def worked_out(draft: Draft) -> None:
    if draft.options.values not in ("", "value") or draft.layout.kind == "readout":
        return
    found = list(_among_readouts(draft) if draft.layout.kind == "specimen" else _among_parameters(draft))
    # "Diff 0 h" is all zeros, and goes with the others of its name.
    names = {one.parameter for one in found if one.hours} - {""}
    zeros = [one for one in draft.layout.values if one.hours == 0 and one.parameter in names]
    for column in (*found, *(one for one in zeros if len(set(draft.sample.cells(one))) == 1)):
        draft.set_aside(column, _WHY)


def _is_open(draft: Draft, column: Column) -> bool:
    """Columns that are headed as changes have their own rule, in `settle_columns`."""
    return column.role in (Role.VALUE, Role.UNKNOWN) and not column.is_change and not draft.is_wanted(column)


def _says_so(column: Column) -> bool:
    found = set(words.tokens(column.parameter))
    return bool(found) and found <= words.DIFFERENCE | {"abs", "rel", "%"}


def _among_readouts(draft: Draft) -> Iterator[Column]:
    timed = [one for one in ends(draft.layout.values) if one.hours is not None and not one.is_change]
    for column in ends(draft.layout.columns):
        twins = [one for one in timed if one.hours == column.hours and one is not column]
        if not (twins or column.hours is None or column.rank == 0) or not _is_open(draft, column):
            continue
        if _says_so(column) and (twins or column.role is Role.UNKNOWN) and not any(map(_says_so, twins)):
            yield column
            continue
        # A quantity with initial values of its own was measured.
        starts = (one for one in timed if one.hours == 0 and one.parameter == column.parameter != "")
        if column.hours is not None and any(len(set(draft.sample.cells(one))) > 1 for one in starts):
            continue
        sources = [one for one in timed if one is not column]
        if twins:
            earlier = [one for one in sources if (one.hours or 0) < (column.hours or 0)]
            pairs = [(old, new) for new in twins[:4] for old in (*earlier[:4], *earlier[-4:])]
        else:
            pairs = list(combinations([*sources[: _MOST_SOURCES - 2], *sources[_MOST_SOURCES - 2 :][-2:]], 2))
        numbers = draft.sample.numbers
        if not np.isfinite(own := numbers(column)).any():
            continue
        if any(_compares(own, numbers(old), numbers(new)) for old, new in pairs) or (
            column.hours is None and len(sources) > 1 and _sums_up(own, np.array(list(map(numbers, sources))))
        ):
            yield column


def _among_parameters(draft: Draft) -> Iterator[Column]:
    values = [one for one in draft.layout.values if one.hours is None][: 2 * _MOST_SOURCES]
    for column in values if len(values) > 1 else ():
        if not _is_open(draft, column):
            continue
        others = [one for one in values if one is not column and not one.is_change and not _says_so(one)]
        start = draft.sample.numbers(column)[draft.sample.hours == 0]
        alike = set(start[np.isfinite(start)].tolist()) <= {0, 1, 100} and (draft.sample.hours == 0).any()
        if others and (_says_so(column) or (alike and any(_drift_of(draft.sample.whole, column, o) for o in others))):
            yield column


def _drift_of(sample: Sample, column: Column, source: Column) -> bool:
    owners = sample.serials.codes * len((names := sample.labels(Role.PARAMETER)).names) + names.codes
    owners = np.unique(owners, return_inverse=True)[1]
    initial, first = np.full(owners.max() + 1, np.nan), sample.hours == 0
    initial[owners[first]] = sample.numbers(source)[first]
    return _compares(sample.numbers(column), initial[owners], sample.numbers(source))


def _compares(own: Floats, old: Floats, new: Floats) -> bool:
    error, change = step(old) + step(new), new - old
    relative = error / np.abs(old)
    forms: list[tuple[Floats, Floats | float]] = [(change * scale, error * scale) for scale in (1, 1e3, 1e-3)]
    forms += [(change / old * scale, relative * scale) for scale in (1, 100, 1e6)]
    forms += [(np.abs(found), slack) for found, slack in forms] + [(-found, slack) for found, slack in forms]
    forms += [(new / old * scale, relative * scale) for scale in (1, 100)]
    rounding = step(own)
    return any(_agree(own, found, slack / 2 + rounding * 0.51) for found, slack in forms)


def _sums_up(own: Floats, readouts: Floats) -> bool:
    """The highest of rising readouts is the last, so that an unexplained copy of one is left out too."""
    slack = step(own) * 0.51 + step(readouts.ravel()) / 2
    found = (readouts.mean(axis=0), readouts.min(axis=0), readouts.max(axis=0), np.ptp(readouts, axis=0))
    return any(_agree(own, one, slack) for one in found)


def _agree(own: Floats, found: Floats, slack: Floats | float) -> bool:
    """They must also vary by far more than the slack, or anything small would agree."""
    both = np.isfinite(own) & np.isfinite(found)
    if both.sum() < max(3, 0.7 * np.isfinite(own).sum()):
        return False
    slack = np.broadcast_to(slack, own.shape)[both] + 1e-9 * np.abs(own[both])
    return bool((np.abs(own - found)[both] <= slack).all() and np.ptp(own[both]) > 4 * slack.max())
