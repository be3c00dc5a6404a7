"""A test's figures, verdict and warnings: the same for its page, the API and its report."""

from dataclasses import dataclass, replace
from functools import cached_property

from django.db.models import Sum
from django.utils.translation import gettext as _

from common import figures, wording
from common.figures import Figure
from common.wording import amount
from lots import controls, equipment, records
from lots.describe import count_text, criterion_label
from lots.evidence import Piece, present_pieces
from lots.evidence.objections import Objection, objections, same_readings
from lots.models import EnduranceTest, Purpose, Result, Stage
from lots.windows import window_warnings
from relstats import bounds
from relstats.evidence import Credit, credit_of
from relstats.tally import Tally, is_optimistic, to_bands


@dataclass(frozen=True)
class Rates:
    """Failures and exposure under one criterion, of one test or of several."""

    criterion: str
    failures: int
    nominal_hours: float
    conservative_hours: float
    rule: str
    unit: str
    band: int | None = None
    working: tuple[str, ...] = ()
    by_parameter: tuple[tuple[str, int], ...] = ()

    @property
    def label(self) -> str:
        return criterion_label(self.criterion)

    @property
    def exposure_hours(self) -> float:
        return self.conservative_hours if self.rule == "conservative" else self.nominal_hours

    @property
    def optimistic(self) -> bool:
        return is_optimistic(self.nominal_hours, self.conservative_hours)

    @property
    def other_rule(self) -> "Rates":
        return replace(self, rule="nominal" if self.rule == "conservative" else "conservative", working=())

    def times(self, factor: float) -> "Rates":
        working = (f"T = {amount(self.exposure_hours)} × {wording.rounded(factor, 6)}",)
        nominal, conservative = self.nominal_hours * factor, self.conservative_hours * factor
        return replace(self, nominal_hours=nominal, conservative_hours=conservative, working=working)

    @property
    def exposure(self) -> Figure:
        return Figure(amount(self.exposure_hours), self.working, self.exposure_hours)

    @property
    def observed(self) -> Figure:
        return figures.observed_rate(self.failures, self.exposure_hours, self.unit)

    @property
    def upper_60(self) -> Figure:
        return figures.upper_bound(self.failures, self.exposure_hours, 0.6, self.unit)

    @property
    def upper_90(self) -> Figure:
        return figures.upper_bound(self.failures, self.exposure_hours, 0.9, self.unit)

    def as_data(self) -> dict[str, object]:
        def upper(confidence: float) -> float | None:
            return bounds.rate_bound(self.failures, exposure, confidence).upper_per_hour if exposure else None

        exposure = self.exposure_hours
        return {
            "criterion": self.criterion,
            "failures": self.failures,
            "failures_in_band": self.band,
            "failures_by_parameter": dict(self.by_parameter),
            "exposure": exposure,
            "nominal_exposure": self.nominal_hours,
            "conservative_exposure": self.conservative_hours,
            "observed": self.failures / exposure if exposure else None,
            "upper_60": upper(0.6),
            "upper_90": upper(0.9),
        }


def with_bands(rows: list[Rates]) -> list[Rates]:
    return [replace(row, band=band) for row, band in zip(rows, to_bands([r.failures for r in rows]), strict=True)]


class Summary:
    def __init__(self, test: EnduranceTest) -> None:
        self.test = test
        self.specification = test.specification
        self.unit = test.specification.unit

    @cached_property
    def rates(self) -> list[Rates]:
        """At the test's own conditions, strictest criterion first."""
        sums = (
            Result.objects.filter(stretch__test=self.test)
            .order_by()
            .values_list("criterion", "parameter")
            .annotate(Sum("failures"), Sum("nominal_hours"), Sum("conservative_hours"))
        )
        tallies = {(row[0], row[1]): Tally(*row) for row in sums}
        rows = []
        for name in self.specification.criterion_names:
            whole = tallies[name, ""]
            parts = tuple((p, tallies[name, p].failures) for p in self.specification.units if (name, p) in tallies)
            rule = self.specification.exposure_rule
            row = Rates(name, whole.failures, whole.nominal_hours, whole.conservative_hours, rule, self.unit)
            rows.append(replace(row, working=self._working(row), by_parameter=parts))
        return with_bands(rows)

    @property
    def equivalent_rates(self) -> list[Rates]:
        """Carried to nominal conditions by the test's factor, whatever its standing."""
        return [row.times(self.test.factor.value) for row in self.rates] if self.test.factor else []

    @property
    def equivalent_hours(self) -> float | None:
        return self.test.hours * self.test.factor.value if self.test.factor else None

    @property
    def headline(self) -> Rates:
        return next(row for row in self.rates if row.criterion == self.test.criterion)

    @property
    def by_count(self) -> bool:
        """T2: whether counts are all that it has to say, since its procedure has no level."""
        return self.specification.is_counted and not self.specification.levels

    @property
    def count_plan(self) -> str:
        plan = count_text(self.specification)
        return plan and _("The procedure is judged by count (T2): %(plan)s.") % {"plan": plan}

    @cached_property
    def pieces(self) -> list[Piece]:
        """Its stretches as they stand now, under its own criterion."""
        return present_pieces(self.test)

    @cached_property
    def credits(self) -> list[Credit]:
        return [credit_of(piece.evidence, self.specification.duration_hours) for piece in self.pieces]

    @cached_property
    def objections(self) -> list[Objection]:
        """H1 and H2."""
        return [] if self.test.voided else objections(self.test, self.pieces)

    @property
    def reported_rates(self) -> list[Rates]:
        """Without the hours that cannot have been run, or that another test has (H1, H2)."""
        if not self.objections:
            return self.rates
        sound = [piece.evidence.key for piece in self.pieces if not piece.evidence.flaws]
        rows = Result.objects.filter(stretch__in=sound, parameter="").order_by().values_list("criterion")
        hours = {name: (a, b) for name, a, b in rows.annotate(Sum("nominal_hours"), Sum("conservative_hours"))}
        return [
            replace(row, nominal_hours=nominal, conservative_hours=conservative, working=())
            for row in self.rates
            for nominal, conservative in [hours.get(row.criterion, (0.0, 0.0))]
        ]

    @property
    def is_short(self) -> bool:
        return self.credits[-1].short

    @cached_property
    def verdict(self) -> bounds.Verdict | None:
        """V2 on this test alone. None for a determination test, a voided one, and one that lacks a factor."""
        test, terms = self.test, self.specification.terms
        level = terms.level(test.level_per_hour)
        if test.purpose != Purpose.COMPLIANCE or level is None or test.credited_factor is None or test.voided:
            return None
        exposure = sum(
            piece.evidence.exposure_hours * (credit.possible if test.is_running else credit.verdict)
            for piece, credit in zip(self.pieces, self.credits, strict=True)
        )
        upkeep = test.stage == Stage.MAINTENANCE
        found = bounds.verdict(
            failures=self.headline.failures,
            exposure_hours=exposure,
            rate_per_hour=level.rate_per_hour,
            acceptance_number=level.maintenance_acceptance_number if upkeep else level.acceptance_number,
            confidence=terms.maintenance_confidence if upkeep else terms.initial_confidence,
            by_exposure=terms.by_exposure,
        )
        # Q1: no exposure, however large, makes up for the specified duration.
        if self.is_short and found.result is bounds.Result.ACCEPTED:
            return replace(found, result=bounds.Result.INSUFFICIENT)
        return found

    @property
    def hours_to_go(self) -> float | None:
        """How much longer this sample must run to be accepted, if no more specimens fail."""
        verdict, factor = self.verdict, self.test.credited_factor
        working = self.test.specimens - self.headline.failures
        if verdict is None or factor is None or verdict.result is not bounds.Result.INSUFFICIENT or working <= 0:
            return None
        if self.objections:
            return None
        adding = working if self.specification.exposure_rule == "conservative" else self.test.specimens
        if self.test.has_readings and self.headline.nominal_hours < self.test.specimens * self.test.hours:
            criterion = self.specification.criterion_names.index(self.test.criterion)
            if (removed := len(records.load_grading(self.test).removed_good(criterion))) >= working:
                return None
            adding -= removed
        missing = verdict.needed_hours / factor - self.headline.exposure_hours
        return float(-(-max(missing / adding, self.specification.duration_hours / factor - self.test.hours) // 1))

    @property
    def warnings(self) -> list[str]:
        return [*(one.text for one in self.objections), *self.remarks]

    @cached_property
    def remarks(self) -> list[str]:
        """The warnings that name nothing to mend."""
        test, specification = self.test, self.specification
        if test.voided:
            return [_("This test is voided, and is in no total. Reason: %(reason)s") % {"reason": test.void_reason}]
        found = list(same_readings(test, test.likeness, later_only=True))
        found += self._on_count() if self.by_count else self._on_hours()
        wear_out = specification.wear_out_start_hours
        if wear_out and (self.equivalent_hours or test.hours) > wear_out:
            found.append(
                _("This test runs past the start of wear-out at %(hours)s, where the rate is not constant (S2).")
                % {"hours": wording.hours(wear_out, self.unit)}
            )
        if test.lot.rejected_on:
            found.append(
                _("The lot is excluded from the evidence since %(date)s (Q9).")
                % {"date": wording.day(test.lot.rejected_on)}
            )
        if specification.window:
            found += window_warnings(test, records.readout_dates(test))
        return found + controls.meter_warnings(test) + equipment.warnings_for(test)

    def _on_count(self) -> list[str]:
        """Why its specimens will not count towards the procedure's verdict."""
        test, duration = self.test, wording.hours(self.specification.duration_hours, self.unit)
        if test.purpose != Purpose.COMPLIANCE:
            return [_("This is a determination test, so it is left out of the procedure’s verdict (T2).")]
        if not test.at_nominal:
            return [_("This test is off the procedure’s conditions, so it adds its failures but no specimens (T2).")]
        if not test.is_running and not self.specification.is_reached_by(test.hours):
            text = _("This test is shorter than the specified %(duration)s, so only its failed specimens count (T2).")
            return [text % {"duration": duration}]
        return []

    def _on_hours(self) -> list[str]:
        """Why its hours help no verdict."""
        test, specification, found = self.test, self.specification, []
        if test.credited_factor is None and self.pieces[-1].evidence.comparable:
            found.append(
                _(
                    "This test is off nominal conditions without a verified or agreed factor, so its hours help no "
                    "verdict. Its failures count, since it is no harsher than conditions that do (H5)."
                )
            )
        elif test.credited_factor is None:
            found.append(
                _("This test is off nominal conditions without a verified or agreed factor: information only (Q1).")
            )
        elif self.is_short and specification.is_reached_by(test.hours, test.credited_factor):
            found.append(
                _(
                    "Fewer than half of the specimens reached the specified %(duration)s or failed, so this test adds "
                    "its failures but no hours (H4)."
                )
                % {"duration": wording.hours(specification.duration_hours, self.unit)}
            )
        elif self.is_short and not test.is_running:
            found.append(
                _("This test is shorter than the specified %(duration)s, so it adds its failures but no hours (Q1).")
                % {"duration": wording.hours(specification.duration_hours, self.unit)}
            )
        return found

    @cached_property
    def _is_cut(self) -> bool:
        return self.test.stretches.exclude(through_hours=None).exists()

    def _working(self, row: Rates) -> tuple[str, ...]:
        full = self.test.specimens * self.test.hours
        formula = f"T = n × t = {self.test.specimens} × {amount(self.test.hours)}"
        if lost := full - row.exposure_hours:
            formula = f"T = n × t − Δ = {self.test.specimens} × {amount(self.test.hours)} − {amount(lost)}"
        lines = [f"{formula} = {amount(row.exposure_hours)} {wording.exposure_unit(self.unit)}"]
        if lost and row.rule != "conservative" and row.failures and self._is_cut:
            lines.append(_("Δ is the time of unmeasured specimens, and of those failed in an earlier stretch (H3)."))
        elif lost and row.rule == "conservative":
            lines.append(_("Δ is the time of failed and unmeasured specimens after their last good readout (G6, G8)."))
        elif lost:
            lines.append(_("Δ is the time of unmeasured specimens after their last complete readout (G6)."))
        return tuple(lines)


def verdict_label(result: str) -> str:
    return {"accepted": _("accepted"), "rejected": _("rejected"), "insufficient": _("insufficient")}[result]


def verdict_facts(verdict: bounds.Verdict, unit: str) -> list[tuple[str, Figure]]:
    """R3."""
    needed = figures.needed_exposure(verdict.rate_per_hour, verdict.plan_acceptance_number, verdict.confidence, unit)
    facts = [
        (
            _("Specified rate"),
            figures.level(verdict.rate_per_hour, unit),
        ),
        (_("Confidence"), Figure(wording.percent(verdict.confidence), (), verdict.confidence * 100, "%")),
        (_("Exposure needed"), needed),
        (_("Exposure reached"), figures.exposure(verdict.exposure_hours, unit)),
        (_("Failures allowed"), figures.allowed_failures(verdict)),
        (_("Failures seen"), Figure(str(verdict.failures), value=verdict.failures)),
    ]
    if verdict.missing_hours and verdict.result is not bounds.Result.REJECTED:
        facts.insert(4, (_("Exposure still needed"), figures.missing_exposure(verdict, unit)))
    return facts
