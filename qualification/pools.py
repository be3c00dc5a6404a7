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
from lots.evidence import Piece, Subject, load_pieces
from lots.models import EnduranceTest, Purpose, Specification, Stretch
from lots.summary import Rates, with_bands
from qualification.explain import EvidenceRow
from qualification.models import Exclusion, Qualification
from relstats.bounds import rate_interval
from relstats.evidence import COLLECTED, Terms, Use, credit_of
from relstats.homogeneity import Homogeneity, homogeneity
from relstats.qualification import Status, use_of

POOLED = COLLECTED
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
        names = specification.criterion_names
        loaded = load_pieces([Subject(specification, name) for name in names])
        # Whether hours count can differ between criteria (H4, H5).
        self._under = {name: {p.evidence.key: p for p in own} for name, own in zip(names, loaded, strict=True)}
        every = self._under[self.criterion].values()
        self.pieces = [piece for piece in every if self._in_range(piece)]
        self._earlier = [piece for piece in every if since and (piece.evidence.finished_on or since) < since]
        self.uses = {p.evidence.key: self._use(p.evidence.key, specification.terms) for p in self.pieces}
        self.pooled = [piece for piece in self.pieces if self.uses[piece.evidence.key] in POOLED]

    def _use(self, key: int, terms: Terms) -> Use:
        """A test without a factor is pooled if it has a failure under any criterion, so under the strictest."""
        use = use_of(terms, self._under[self.criterion][key].evidence, Status(), date.max)
        strictest = next(iter(self._under.values()))[key].evidence
        return use_of(terms, strictest, Status(), date.max) if use is Use.NO_FACTOR else use

    def credit(self, piece: Piece, criterion: str = "") -> float:
        """What its hours are multiplied by in this pool."""
        evidence = self._under[criterion or self.criterion][piece.evidence.key].evidence
        return credit_of(evidence, self.specification.duration_hours).collected

    def _in_range(self, piece: Piece) -> bool:
        ended, until = piece.evidence.finished_on, self.until or date.max
        return (self.since or date.min) <= ended <= until if ended else piece.evidence.started_on <= until

    def _sum(self, pieces: Iterable[Piece], criterion: str) -> Rates:
        one = self.specification
        failures, nominal, conservative, count = 0, 0.0, 0.0, 0
        for piece in pieces:
            own, factor = self._under[criterion][piece.evidence.key], self.credit(piece, criterion)
            failures += own.evidence.failures
            nominal += own.nominal_hours * factor
            conservative += own.conservative_hours * factor
            count += 1
        working = (_("T is the sum of the equivalent exposure of the pooled tests (%(count)s).") % {"count": count},)
        return Rates(criterion, failures, nominal, conservative, one.exposure_rule, one.unit, working=working)

    def rates(self, purpose: str = "") -> list[Rates]:
        """For each criterion, of one purpose or of both. Empty if no test is pooled."""
        pieces = [p for p in self.pooled if not purpose or p.evidence.compliance == (purpose == Purpose.COMPLIANCE)]
        names, tests = self.specification.criterion_names, {piece.test for piece in pieces}
        rows = [self._sum(pieces, name) for name in names] if pieces else []
        # Q13: a specimen that failed before the range may move to another band within it, so bands are no differences.
        carried = any(self._under[names[0]][p.evidence.key].evidence.failures for p in self._earlier if p.test in tests)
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
        return [
            EvidenceRow(
                p.evidence,
                p.test,
                p.specimens,
                p.through_hours,
                use,
                p.evidence.exposure_hours * self.credit(p) * pooled,
            )
            for p in self.pieces
            if ((use := self.uses[p.evidence.key]) in POOLED) == pooled
        ]

    @cached_property
    def spans(self) -> list[tuple[EnduranceTest, float, float]]:
        """Each pooled test, with the hours after which and up to which it is pooled (Q13)."""
        tests = EnduranceTest.objects.select_related("lot", "factor", "sample", "specification").in_bulk(
            {p.test for p in self.pooled}
        )
        cuts = Stretch.objects.filter(test__in=tests).exclude(through_hours=None).values_list("test", "through_hours")
        cuts_of: dict[int, list[float | None]] = defaultdict(list)
        for test, at in cuts:
            cuts_of[test].append(at)
        by_test: dict[int, list[float]] = defaultdict(list)
        for piece in self.pooled:
            by_test[piece.test].append(piece.through_hours or math.inf)
        return [
            (tests[pk], max((at for at in cuts_of[pk] if at and at < min(ends)), default=-1), max(ends))
            for pk, ends in by_test.items()
        ]

    @cached_property
    def exclusions(self) -> list[Exclusion]:
        lots = {piece.lot for piece in self.pieces if piece.evidence.excluded_on and not piece.evidence.voided}
        return list(Exclusion.objects.filter(lot__in=lots).select_related("lot", "signed_by"))
