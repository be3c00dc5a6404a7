"""The recorded tests that an analysis runs on: one test, or a pool."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from django.db.models import Q
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from analysis.absence import cause_text, listed, why_no_tests
from common.errors import Refused
from lots import records
from lots.evidence import Subject, load_pieces
from lots.models import EnduranceTest, Specification
from qualification.pools import Pool
from relstats.evidence import Use
from relstats.grading import Grading
from relstats.readings import MODES, Floats

__all__ = ["Member", "Scope", "listed"]

# The mode of a failure that is no total one.
DRIFT = "drift"


@dataclass(frozen=True)
class Member:
    """A test between two of its readouts. Its times count `factor` times, and its exposure `credit` times (Q1).

    It is not `timed` where its hours say nothing of life at the scope's conditions (H1, H2, H5).
    """

    test: EnduranceTest
    after: float = -1
    through: float = math.inf
    factor: float = 1
    credit: float = 1
    timed: bool = True

    def grading(self) -> Grading:
        return records.grade_readings(self.test, records.load_readings(self.test).readings.through(self.through))

    def life_rows(self, criterion: int, mode: str = "") -> Floats:
        """(last good, found or infinity, count) from the test's start. A failure at 0 h is no life, and is left out.

        With a `mode`, which needs readings, a failure of another survives until it was last seen good.
        """
        version = None if self.test.has_readings else self.test.count_versions.last()
        if version:
            counts = records.as_counts(self.test, version).through(self.through)
            intervals = counts.intervals(criterion)
            rows = np.array(
                [*intervals, (counts.hours[-1], np.inf, counts.specimens - sum(row[2] for row in intervals))]
            )
        else:
            grading = self.grading()
            found = grading.found_index(criterion)
            ends = np.array([*grading.readings.hours, np.inf])[found]
            lived = grading.in_sample & (ends > 0)
            if mode:
                ends = np.where(_modes(grading, found) == mode, ends, np.inf)
            pairs, sizes = np.unique(np.c_[grading.good_hours(found), ends][lived], axis=0, return_counts=True)
            rows = np.c_[pairs, sizes]
        return np.asarray(rows * (self.factor, self.factor, 1))

    def failed_by(self, criterion: int, mode: str) -> int:
        rows = self.life_rows(criterion, mode)
        return round(rows[np.isfinite(rows[:, 1]), 2].sum())


def _modes(grading: Grading, found: NDArray[np.intp]) -> NDArray[np.str_]:
    """Of each specimen, at the readout that found it failed."""
    marks = np.maximum.reduce([one.marks for one in grading.readings.series.values()])
    at = np.minimum(found, len(marks) - 1)
    return np.asarray(np.array([DRIFT, *MODES])[np.maximum(marks[at, np.arange(len(at))], 0)])


@dataclass(frozen=True)
class Scope:
    specification: Specification
    members: Sequence[Member]
    conditions: str
    test: EnduranceTest | None = None
    unsound: Sequence[str] = ()
    pooled: bool = False
    period: tuple[date | None, date | None] = (None, None)
    without_factor: Sequence[str] = ()

    @classmethod
    def of_test(cls, test: EnduranceTest) -> "Scope":
        return cls(test.specification, [Member(test)] if test.hours else [], test.conditions, test)

    @classmethod
    def of_pool(cls, pool: Pool) -> "Scope":
        members, last = [], {piece.test: piece for piece in pool.pooled}
        for test, after, through in pool.spans:
            evidence = last[test.pk].evidence
            timed = evidence.factor is not None and not evidence.flaws
            members.append(Member(test, after, through, evidence.factor or 1, pool.credit(last[test.pk]), timed))
        one = pool.specification
        bare = {p.test for p in pool.pieces if pool.uses[p.evidence.key] is Use.NO_FACTOR} - set(last)
        names = [f"T-{pk}" for pk in sorted(bare)]
        return cls(one, members, one.conditions, pooled=True, period=(pool.since, pool.until), without_factor=names)

    @classmethod
    def of_revision(cls, specification: Specification, since: date | None = None, until: date | None = None) -> "Scope":
        """Every test with results whose lot is not excluded, each at its own conditions. The dates bound its end.
        Voided tests are left out, and those whose hours cannot be believed (H1, H2)."""
        pieces = load_pieces([Subject(specification, specification.criterion)])[0]
        unsound = sorted({p.test for p in pieces if (p.draft or p).evidence.flaws and not p.evidence.voided})
        ended = Q(finished_on__range=(since or date.min, until or date.max))
        tests = specification.tests.filter(
            ended | Q(finished_on=None, started_on__lte=until or date.max), hours__gt=0, lot__rejected_on=None
        ).exclude(Q(pk__in=unsound) | Q(voided=True))
        members = [Member(test) for test in tests.select_related("factor").reverse()]
        names = [f"T-{pk}" for pk in unsound]
        return cls(specification, members, specification.conditions, unsound=names, period=(since, until))

    @classmethod
    def asked(cls, specification: Specification, pooled: bool, since: date | None, until: date | None) -> "Scope":
        return (
            cls.of_pool(Pool(specification, since, until)) if pooled else cls.of_revision(specification, since, until)
        )

    def at_own_conditions(self) -> "Scope":
        """A pool's tests as they were run, with the approved ones that it leaves out for want of a factor."""
        if not self.pooled:
            return self
        every, pooled = Scope.of_revision(self.specification, *self.period), {one.test: one for one in self.members}
        members = [
            replace(pooled.get(one.test, one), factor=1, credit=1, timed=True)
            for one in every.members
            if one.test.approved or one.test in pooled
        ]
        if every.members and not members:
            raise Refused(cause_text("approval", [one.test for one in every.members]))
        return replace(every, members=members)

    def with_results(self) -> Sequence[Member]:
        if self.unsound and not self.members:
            raise Refused(*self.unsound_notes())
        if self.test and not self.members:
            raise Refused(cause_text("results", [self.test]))
        if not self.members:
            causes = why_no_tests(self.specification, self.pooled, *self.period)
            raise Refused(causes or _("There are no results to analyse yet. Start a test, and enter its readouts."))
        return self.members

    def with_lives(self) -> list[Member]:
        if found := [member for member in self.with_results() if member.timed]:
            return found
        causes = [*self._flaw_notes(), why_no_tests(self.specification, self.pooled, *self.period)]
        raise Refused(" ".join(filter(None, causes)))

    def with_readings(self) -> list[Member]:
        if found := [member for member in self.with_results() if member.test.has_readings]:
            return found
        raise Refused(_("This analysis needs readings, and only failure counts were entered."))

    def notes(self) -> Iterator[str]:
        """What an analysis of readings leaves out."""
        if counted := [str(member.test) for member in self.members if not member.test.has_readings]:
            yield _("Entered as counts, and left out with their failures and hours: %(tests)s.") % {
                "tests": listed(counted)
            }

    def unsound_notes(self) -> Iterator[str]:
        yield from self._flaw_notes()
        pooled = [one.test for one in self.members if not one.timed and one.test.credited_factor is None]
        if bare := [*self.without_factor, *pooled]:
            text = _("Without a verified or agreed factor, these are left out with their failures: %(tests)s.")
            yield text % {"tests": listed(bare)}

    def _flaw_notes(self) -> Iterator[str]:
        flawed = [one.test for one in self.members if not one.timed and one.test.credited_factor is not None]
        if untimed := [*self.unsound, *flawed]:
            text = _("Their hours do not count, so these are left out with their failures: %(tests)s.")
            yield text % {"tests": listed(untimed)}

    def life_notes(self, lives: int) -> Iterator[str]:
        """Why the failures and hours of so many lives differ from those of the test or pool."""
        if at_start := sum(member.test.specimens for member in self.members if member.timed) - lives:
            yield _("Specimens that had failed at the start have no life, and are left out: %(count)s.") % {
                "count": at_start
            }
        if earlier := [member.test for member in self.members if member.after > 0]:
            text = _("A life counts from its test’s start, so these bring results from before the period: %(tests)s.")
            yield text % {"tests": listed(earlier)}
        yield from self.unsound_notes()
        if short := [member.test for member in self.members if member.timed and not member.credit]:
            text = _("Too short to add hours to the pool (Q1), but their hours count here: %(tests)s.")
            yield text % {"tests": listed(short)}

    def criterion(self, name: str) -> int:
        names = self.specification.criterion_names
        if name and name not in names:
            raise Refused(_("That is not one of the criteria."), field="criterion")
        return names.index(name or (self.test or self.specification).criterion)

    def parameter(self, name: str) -> str:
        if name and name not in self.specification.units:
            raise Refused(_("The specification has no parameter %(name)s.") % {"name": name}, field="parameter")
        return name or next(iter(self.specification.units))
