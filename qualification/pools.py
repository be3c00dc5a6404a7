"""The tests of one revision over a range of dates, added up (V4)."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.utils.translation import gettext as _

from common import wording
from common.errors import Refused
from lots.models import EnduranceTest, Purpose, Result, Specification, Stretch
from lots.summary import Rates, with_bands
from qualification.dossiers import Piece, load_pieces
from qualification.explain import EvidenceRow
from qualification.models import Exclusion, Qualification
from relstats.bounds import rate_interval
from relstats.evidence import Use
from relstats.homogeneity import Homogeneity, homogeneity
from relstats.qualification import Status, use_of

POOLED = (Use.COUNTS, Use.SHORT, Use.DETERMINATION)
INTERVAL_CONFIDENCE = 0.9


@dataclass(frozen=True)
class LotRate:
    """`lower` and `upper` bound the rate from both sides; all three rates are None without exposure."""

    pk: int
    number: str
    failures: int
    exposure_hours: float
    observed: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class HalfYear:
    since: date
    until: date
    rates: Rates

    @property
    def name(self) -> str:
        return f"{self.since.year}/{'I' if self.since.month == 1 else 'II'}"


class Pool:
    """Approved results that ended in the range, carried to nominal conditions. Every other test is named."""

    def __init__(
        self, specification: Specification, since: date | None = None, until: date | None = None, criterion: str = ""
    ) -> None:
        if specification.is_isolated:
            raise Refused(_("Only the lots of a series pool (V4). An isolated lot has its test report."))
        if since and until and since > until:
            raise Refused(_("The range ends before it begins."), field="until")
        self.specification, self.since, self.until = specification, since, until
        self.subject = Qualification(specification=specification, criterion=criterion or specification.criterion)
        self.criterion = self.subject.criterion
        if self.criterion not in specification.criterion_names:
            raise Refused(_("That is not one of the criteria."), field="criterion")
        terms = specification.terms
        every = load_pieces([self.subject])[0]
        self.pieces = [piece for piece in every if self._in_range(piece)]
        self._earlier = [piece for piece in every if since and (piece.evidence.finished_on or since) < since]
        self.uses = {p.evidence.key: use_of(terms, p.evidence, Status(), date.max) for p in self.pieces}
        self.pooled = [piece for piece in self.pieces if self.uses[piece.evidence.key] in POOLED]

    def _in_range(self, piece: Piece) -> bool:
        ended, until = piece.evidence.finished_on, self.until or date.max
        return (self.since or date.min) <= ended <= until if ended else piece.evidence.started_on <= until

    @cached_property
    def _results(self) -> dict[tuple[int, str], tuple[int, float, float]]:
        rows = Result.objects.filter(stretch__test__specification=self.specification, parameter="")
        columns = ("stretch", "criterion", "failures", "nominal_hours", "conservative_hours")
        return {(key, name): (failures, a, b) for key, name, failures, a, b in rows.values_list(*columns)}

    def _sum(self, pieces: Iterable[Piece], criterion: str) -> Rates:
        one = self.specification
        failures, nominal, conservative, count = 0, 0.0, 0.0, 0
        for piece in pieces:
            found, hours, careful = self._results[piece.evidence.key, criterion]
            factor = piece.evidence.credit(one.duration_hours)
            failures, nominal, conservative = (
                failures + found,
                nominal + hours * factor,
                conservative + careful * factor,
            )
            count += 1
        working = (_("T is the sum of the equivalent exposure of the pooled tests (%(count)s).") % {"count": count},)
        return Rates(criterion, failures, nominal, conservative, one.exposure_rule, one.unit, working=working)

    def rates(self, purpose: str = "") -> list[Rates]:
        """For each criterion, of one purpose or of both. Empty if no test is pooled."""
        pieces = [p for p in self.pooled if not purpose or p.evidence.compliance == (purpose == Purpose.COMPLIANCE)]
        names, tests = self.specification.criterion_names, {piece.test for piece in pieces}
        rows = [self._sum(pieces, name) for name in names] if pieces else []
        # Q13: a specimen that failed before the range may move to another band within it, so bands are no differences.
        carried = any(self._results[p.evidence.key, names[0]][0] for p in self._earlier if p.test in tests)
        return with_bands(rows) if rows and not carried else rows

    @cached_property
    def headline(self) -> Rates:
        return self._sum(self.pooled, self.criterion)

    def by_purpose(self) -> list[tuple[str, list[Rates]]]:
        """Compliance and determination apart, and together where there are both."""
        titles = {"compliance": _("Compliance tests"), "determination": _("Determination tests")}
        groups = [(title, rates) for purpose, title in titles.items() if (rates := self.rates(purpose))]
        return groups if len(groups) < 2 else [*groups, (_("Both together"), self.rates())]

    @cached_property
    def lots(self) -> list[LotRate]:
        by_lot = defaultdict(list)
        for piece in sorted(self.pooled, key=lambda piece: piece.evidence.finished_on or date.max):
            by_lot[piece.lot, piece.evidence.lot].append(piece)
        found = []
        for (pk, number), pieces in by_lot.items():
            total = self._sum(pieces, self.criterion)
            failures, exposure = total.failures, total.exposure_hours
            interval = rate_interval(failures, exposure, INTERVAL_CONFIDENCE) if exposure else (None, None)
            found.append(LotRate(pk, number, failures, exposure, failures / exposure if exposure else None, *interval))
        return found

    @cached_property
    def agreement(self) -> Homogeneity:
        lots = [lot for lot in self.lots if lot.exposure_hours]
        return homogeneity([lot.failures for lot in lots], [lot.exposure_hours for lot in lots])

    @property
    def warning(self) -> str:
        if not self.agreement.disagree:
            return ""
        text = _(
            "The lots disagree more than chance explains (p = %(p)s), so the pooled rate may fit none of them (V4)."
        )
        return text % {"p": wording.rounded(self.agreement.p_value, 2)}

    def half_years(self) -> list[HalfYear]:
        halves = defaultdict(list)
        for piece in self.pooled:
            if ended := piece.evidence.finished_on:
                halves[ended.year, ended.month > 6].append(piece)
        return [
            HalfYear(
                date(year, 7 if late else 1, 1),
                date(year, 12, 31) if late else date(year, 6, 30),
                self._sum(pieces, self.criterion),
            )
            for (year, late), pieces in sorted(halves.items())
        ]

    def rows(self, pooled: bool) -> list[EvidenceRow]:
        duration = self.specification.duration_hours
        return [
            EvidenceRow(p.evidence, p.test, p.specimens, p.through_hours, use, p.evidence.credited_hours(duration))
            for p in self.pieces
            if ((use := self.uses[p.evidence.key]) in POOLED) == pooled
        ]

    @cached_property
    def spans(self) -> list[tuple[EnduranceTest, float, float]]:
        """Each pooled test, with the hours after which and up to which it is pooled (Q13)."""
        tests = self.specification.tests.select_related("lot", "factor", "sample").in_bulk(
            {p.test for p in self.pooled}
        )
        cuts = Stretch.objects.filter(test__in=tests).exclude(through_hours=None).values_list("test", "through_hours")
        by_test: dict[int, list[float]] = defaultdict(list)
        for piece in self.pooled:
            by_test[piece.test].append(piece.through_hours or math.inf)
        return [
            (tests[pk], max((at for test, at in cuts if test == pk and at and at < min(ends)), default=-1), max(ends))
            for pk, ends in by_test.items()
        ]

    @cached_property
    def exclusions(self) -> list[Exclusion]:
        lots = {piece.lot for piece in self.pieces if piece.evidence.excluded_on}
        return list(Exclusion.objects.filter(lot__in=lots).select_related("lot", "signed_by"))
