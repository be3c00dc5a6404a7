"""Which recorded tests a drift forecast rests on, and at which stresses. Rules choose them; every other is named."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from statistics import fmean

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.scope import Member, Scope, listed
from common.errors import Refused
from lots.evidence import Piece, Subject, load_pieces
from lots.models import EnduranceTest, Entry, Specification
from relstats.stresses import Stress, is_at

LEFT_OUT = {
    "voided": _("Voided, and left out: %(tests)s."),
    "excluded": _("Left out, since their lots are excluded: %(tests)s."),
    "flawed": _("Their hours do not count, so these are left out with their failures: %(tests)s."),
    "period": _("Left out, since they are outside the period: %(tests)s."),
    "counts": _("Entered as counts, and left out with their failures and hours: %(tests)s."),
    "unapproved": _("Readings that are not approved yet are left out: %(tests)s."),
    "percent": _("Left out, since only their changes in percent were recorded: %(tests)s."),
    "cycling": _("A model of steady temperature does not hold for temperature cycling, so it leaves out: %(tests)s."),
    "humidity": _("The model has no term for humidity, so it leaves out the tests off the nominal one: %(tests)s."),
    "load": _("The model cannot join tests with and without load, so it leaves out: %(tests)s."),
}


@dataclass(frozen=True)
class ForecastScope(Scope):
    """`left_out` has tests under the keys of `LEFT_OUT`, and `pieces` are the stretches of the members.

    The `unapproved` are members all the same. The `waiting` have ended in the period, and are not yet members in full.
    `criterion_name` is the criterion that gives the usual tolerance, if it is not the test's or the revision's own.
    """

    left_out: dict[str, list[EnduranceTest]] = field(default_factory=dict)
    pieces: Sequence[Piece] = ()
    unapproved: Sequence[EnduranceTest] = ()
    waiting: Sequence[EnduranceTest] = ()
    criterion_name: str = ""

    def without(self, reason: str, tests: Sequence[EnduranceTest]) -> "ForecastScope":
        if not tests:
            return self
        gone = {test.pk for test in tests}
        return replace(
            self,
            members=[member for member in self.members if member.test.pk not in gone],
            left_out=self.left_out | {reason: list(tests)},
            pieces=[piece for piece in self.pieces if piece.test not in gone],
        )

    @property
    def tests(self) -> list[EnduranceTest]:
        return [member.test for member in self.members]

    def notes(self) -> Iterator[str]:
        if self.test and self.test.lot.rejected_on:
            yield gettext("This test’s lot is excluded, so the type’s forecast leaves it out.")
        if unapproved := [test for test in self.tests if test in self.unapproved]:
            text = gettext("Preliminary: it includes readings that are not approved yet, of %(tests)s.")
            yield text % {"tests": listed(unapproved)}
        for reason, sentence in LEFT_OUT.items():
            if tests := self.left_out.get(reason):
                yield sentence % {"tests": listed(tests, len(tests))}

    def usable(self, in_percent: bool) -> "ForecastScope":
        """Refused, with the reasons, if no test is left."""
        if self.specification.unit != "hours":
            raise Refused(gettext("A forecast is for hours at a steady temperature, and this life counts in cycles."))
        scope = self if in_percent else self.without("percent", [t for t in self.tests if t.entry == Entry.CHANGES])
        if not scope.members:
            raise Refused(" ".join([gettext("There are no readings to forecast from."), *scope.notes()]))
        return scope


def forecast_scope(
    specification: Specification,
    test: EnduranceTest | None = None,
    since: date | None = None,
    until: date | None = None,
    approved_only: bool = False,
) -> ForecastScope:
    """The one test, or else every test of the revision. A test of an excluded lot has a forecast of its own."""
    every = specification.tests.filter(hours__gt=0, **{"pk": test.pk} if test else {})
    stretches = defaultdict(list)
    for piece in load_pieces([Subject(specification, specification.criterion)], every if test else None)[0]:
        stretches[piece.test].append(piece)
    left_out, members, used, unapproved, waiting = defaultdict(list), [], [], [], []
    for one in every.select_related("lot", "sample", "factor").order_by("pk"):
        own = sorted(stretches[one.pk], key=lambda piece: piece.through_hours or math.inf)
        own = [p for p in own if (p.evidence.finished_on or one.started_on) <= (until or date.max)]
        if reason := _reason(one, own, since, alone=test is not None):
            left_out[reason].append(one)
            continue
        signed = next((at for at, p in enumerate(own) if p.evidence.reopened or not p.evidence.approved), len(own))
        pending = signed < len(own) and (not signed or one.hours > (own[signed - 1].through_hours or math.inf))
        if approved_only:
            left_out["unapproved"] += [one] * pending
            waiting += [one] * any(piece.evidence.finished_on for piece in own[signed:])
            own = own[:signed]
        else:
            unapproved += [one] * pending
        if own:
            members.append(Member(one, through=own[-1].through_hours or math.inf))
            used += own
    scope = ForecastScope(specification, members, specification.conditions, test, left_out=dict(left_out), pieces=used)
    return _within_the_model(replace(scope, unapproved=unapproved, waiting=waiting))


def _reason(test: EnduranceTest, pieces: Sequence[Piece], since: date | None, alone: bool) -> str:
    reasons = {
        "voided": test.voided,
        "excluded": test.lot.rejected_on and not alone,
        "period": not pieces or (pieces[-1].evidence.finished_on or date.max) < (since or date.min),
        "flawed": any((piece.draft or piece).evidence.flaws for piece in pieces),
        "counts": not test.has_readings,
    }
    return next((name for name, holds in reasons.items() if holds), "")


def _within_the_model(scope: ForecastScope) -> ForecastScope:
    """Where the tests differ in a way that the model cannot carry, those like the nominal conditions stay."""
    one = scope.specification
    scope = scope.without("cycling", [test for test in scope.tests if test.is_cycling])
    humidities = [test.humidity_percent for test in scope.tests]
    if not all(is_same(one, "humidity_percent", value, humidities[0]) for value in humidities):
        off = [t for t in scope.tests if not is_same(one, "humidity_percent", t.humidity_percent, one.humidity_percent)]
        scope = scope.without("humidity", off)
    if len({value == 0 for value in levels(scope, "load")}) > 1:
        pairs = zip(scope.tests, levels(scope, "load"), strict=True)
        scope = scope.without("load", [test for test, load in pairs if (load == 0) != (one.load == 0)])
    return scope


def is_same(specification: Specification, stress: str, value: float | None, stated: float | None) -> bool:
    """Whether one stress is within the specification's tolerance of a stated value."""
    base = Stress(0, 0)
    return is_at(base._replace(**{stress: value}), base._replace(**{stress: stated}), specification.tolerance)  # type: ignore[arg-type]


def levels(scope: ForecastScope, stress: str) -> list[float]:
    """Each test's temperature or load, with those within tolerance made one.

    Tests that differ around the nominal value count at it, and those that differ elsewhere at their mean.
    """
    one, groups = scope.specification, defaultdict(list)
    nominal, values = getattr(one, stress), [getattr(test, stress) for test in scope.tests]
    stated = [nominal, *(getattr(factor, stress) for factor in {t.factor for t in scope.tests if t.factor_id})]
    stated[1:] = sorted(stated[1:])
    for value in sorted(values):
        stated += [] if any(is_same(one, stress, value, at) for at in stated) else [value]
        groups[next(at for at in stated if is_same(one, stress, value, at))].append(value)
    level: dict[float, float] = {}
    for at, own in groups.items():
        joint = own[0] if len(set(own)) == 1 else at if at == nominal else round(fmean(own), 6)
        level |= dict.fromkeys(own, joint)
    return [level[value] for value in values]


def conditions_at(scope: ForecastScope, celsius: float, load: float) -> str:
    one, humidity = scope.specification, scope.tests[0].humidity_percent
    if is_same(one, "humidity_percent", humidity, one.humidity_percent):
        humidity = one.humidity_percent
    at = EnduranceTest(temperature_c=celsius, load=load, humidity_percent=humidity)
    return at.conditions_in(one.load_unit, one.duty_cycle_percent)
