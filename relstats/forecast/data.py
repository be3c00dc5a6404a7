"""Each specimen's changes from its initial value, with its stresses."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relstats import checks
from relstats.acceleration import inverse_kt
from relstats.messages import InputError, Message
from relstats.readings import Bools, Floats

MOST_CELLS = 5_000_000


@dataclass(frozen=True, eq=False)
class DriftData:
    """A row for each specimen. Where `seen` is false, `hours` holds 1 and `changes` 0.

    `stresses` has the columns −1/kT and ln load, each 0 if it was not given, so that ln AF = Ea·Δ(−1/kT) + n·Δln load.
    `batches` numbers the sets of specimens that were tested together.
    """

    hours: Floats
    changes: Floats
    seen: Bools
    stresses: Floats
    batches: np.ndarray

    @classmethod
    def of(
        cls,
        hours: ArrayLike,
        changes: ArrayLike,
        celsius: Sequence[float] | None = None,
        load: Sequence[float] | None = None,
        batches: Sequence[Hashable] | None = None,
    ) -> "DriftData":
        """`changes` has a row for each specimen, with NaN for no reading; `hours` is alike, or one row for all."""
        values = np.array(changes, float, ndmin=2)
        times = np.broadcast_to(np.asarray(hours, float), values.shape)
        seen = ~np.isnan(values)
        if not (np.abs(values[seen]) <= checks.LARGEST).all() or not (np.abs(times[seen]) <= checks.LARGEST).all():
            raise InputError(Message("Enter a finite number of ordinary size."), field="data")
        if (times[seen] < 0).any():
            raise InputError(Message("Enter zero or a greater number."), field="data")
        if (values[seen & (times == 0)] != 0).any():
            raise InputError(Message("A change counts from the initial value, so at 0 h it is zero."), field="data")
        seen &= times > 0
        ordered = np.sort(np.where(seen, times, np.nan), axis=1)
        for row, place in np.argwhere(ordered[:, 1:] == ordered[:, :-1])[:1]:
            raise _read_twice(row + 1, float(ordered[row, place]))
        stresses = np.zeros((len(values), 2))
        for column, given in enumerate((celsius, load)):
            if given is not None:
                known = {one: stress_of(column, "data", one) for one in set(given)}
                stresses[:, column] = [known[one] for one in given]
        numbers: dict[Hashable, int] = {}
        keys = zip(map(tuple, stresses.tolist()), batches or [None] * len(values), strict=True)
        numbered = np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)
        return cls(times, values, seen, stresses, numbered).only(seen)

    @classmethod
    def of_rows(
        cls,
        specimens: Sequence[Hashable],
        hours: Sequence[float],
        changes: Sequence[float],
        celsius: Sequence[float] | None = None,
        load: Sequence[float] | None = None,
    ) -> "DriftData":
        """From an entry for each reading. A name that comes again at another stress is another specimen."""
        nothing = [0.0] * len(specimens)
        paths: dict[tuple[Hashable, float, float], dict[float, float]] = {}
        rows = zip(specimens, celsius or nothing, load or nothing, hours, changes, strict=True)
        for name, temperature, other, time, change in rows:
            path = paths.setdefault((name, temperature, other), {})
            if time in path:
                raise _read_twice(name, time)
            path[time] = checks.finite("data", change)
        width = max(map(len, paths.values()), default=0)
        if width * len(paths) > MOST_CELLS:
            raise InputError(Message("There are too many readings for one fit."), field="data")
        table = np.full((len(paths), width, 2), np.nan)
        for row, path in zip(table, paths.values(), strict=True):
            row[: len(path)] = sorted(path.items())
        temperatures, loads = [key[1] for key in paths], [key[2] for key in paths]
        return cls.of(table[..., 0], table[..., 1], temperatures if celsius else None, loads if load else None)

    def only(self, keep: Bools) -> "DriftData":
        """These readings, and the specimens that still have one."""
        seen = self.seen & keep
        rows = seen.any(axis=1)
        hours, changes = np.where(seen, self.hours, 1.0), np.where(seen, self.changes, 0.0)
        return DriftData(hours[rows], changes[rows], seen[rows], self.stresses[rows], self.batches[rows])

    def times(self, factor: float) -> "DriftData":
        return replace(self, changes=self.changes * factor)

    @property
    def specimens(self) -> int:
        return len(self.changes)

    @cached_property
    def counts(self) -> np.ndarray:
        return np.asarray(self.seen.sum(axis=1))

    @cached_property
    def last_hours(self) -> Floats:
        return np.asarray(np.where(self.seen, self.hours, 0).max(axis=1, initial=0))

    @cached_property
    def last_changes(self) -> Floats:
        return np.asarray((self.changes * (self.seen & (self.hours == self.last_hours[:, None]))).sum(axis=1))


def _read_twice(name: object, hours: float) -> InputError:
    text = Message("Specimen %(name)s has two readings at %(hours)s h.", name=str(name), hours=hours)
    return InputError(text, field="data")


def stress_of(column: int, name: str, value: float) -> float:
    return float(np.log(checks.positive(name, value))) if column else -inverse_kt(name, value)
