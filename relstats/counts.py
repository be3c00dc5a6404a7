"""Tests of which only the failure counts were kept (G9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from relstats import checks
from relstats.messages import InputError, Message
from relstats.tally import Tally, to_cumulative


@dataclass(frozen=True)
class Counts:
    """`failures[r][c]` is the number that had failed criterion c by readout r, cumulative both ways."""

    specimens: int
    criteria: tuple[str, ...]
    hours: tuple[float, ...]
    failures: tuple[tuple[int, ...], ...]

    def through(self, hours: float) -> "Counts":
        end = sum(h <= hours for h in self.hours)
        return Counts(self.specimens, self.criteria, self.hours[:end], self.failures[:end])

    def intervals(self, criterion: int) -> list[tuple[float, float, int]]:
        """(last good hours, hours found, failures) for each readout."""
        points = [(0.0, 0), *((hours, row[criterion]) for hours, row in zip(self.hours, self.failures, strict=True))]
        return [(start, end, after - before) for (start, before), (end, after) in pairwise(points)]

    def tallies(self) -> list[Tally]:
        last = max(self.hours, default=0.0)
        tallies = []
        for index, name in enumerate(self.criteria):
            intervals = self.intervals(index)
            failures = sum(found for _, _, found in intervals)
            conservative = (self.specimens - failures) * last + sum(start * found for start, _, found in intervals)
            tallies.append(Tally(name, "", failures, self.specimens * last, conservative))
        return tallies


def read_counts(
    *, specimens: int, criteria: Sequence[str], hours: Sequence[float], failures: Sequence[Sequence[int]], by_band: bool
) -> Counts:
    """Check counts and make them cumulative. Each row is the state at its readout, earlier failures included."""
    checks.count("specimens", specimens, least=1)
    if any(not 0 < h <= 1e15 for h in hours) or list(hours) != sorted(set(hours)):
        raise InputError(Message("Readout times must be above zero and rise."), field="hours")
    if len(failures) != len(hours) or any(len(row) != len(criteria) for row in failures):
        raise InputError(Message("Give a count for each criterion at each readout."), field="failures")
    problems = []
    rows: list[tuple[int, ...]] = []
    for at, typed in zip(hours, failures, strict=True):
        counts = [checks.count("failures", count) for count in typed]
        row = to_cumulative(counts) if by_band else counts
        if row[0] > specimens:
            problems.append(
                Message(
                    "At %(hours)s: %(failures)s failures are more than the %(specimens)s specimens.",
                    hours=at,
                    failures=row[0],
                    specimens=specimens,
                )
            )
        problems += [
            Message(
                "At %(hours)s: %(milder)s has more failures than the stricter %(stricter)s. Are these counts by band?",
                hours=at,
                milder=criteria[index + 1],
                stricter=criteria[index],
            )
            for index in range(len(row) - 1)
            if row[index + 1] > row[index]
        ]
        problems += [
            Message(
                "At %(hours)s: fewer have failed %(criterion)s than at the readout before. Include the earlier ones.",
                hours=at,
                criterion=name,
            )
            for index, name in enumerate(criteria)
            if rows and row[index] < rows[-1][index]
        ]
        rows.append(tuple(row))
    if problems:
        raise InputError(*problems, field="failures")
    return Counts(specimens, tuple(criteria), tuple(map(float, hours)), tuple(rows))
