"""The lives that the life analysis rests on, and how they come to hold at its conditions (D6)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from django.utils.translation import gettext as _

from analysis.scope import Member, Scope, listed
from analysis.studies.stresses import STRESSES, Setting, StressedTests, covariates, placed, setting_of
from common import wording
from common.errors import Refused
from lots.models import AccelerationFactor
from relstats.acceleration import inverse_kt
from relstats.factor_spread import factor_ends, widened
from relstats.life.adequacy import LackOfFit, lack_of_fit
from relstats.life.data import LifeData
from relstats.life.fitting import LAWS, STRESSED_LAWS, Estimate, Fit, NoFit, fit_life
from relstats.readings import Floats

USE_FIELDS = ("use_celsius", "use_load", "use_humidity_percent")


@dataclass(frozen=True)
class Lives:
    """`data` are carried to `conditions`, and `longest_hours` were really run.

    Fits with stresses are read `at` those covariates, whose slopes are named `slopes`. Fits to times that were
    multiplied by fitted factors have `moved`: the data with all those factors at either end of their intervals.
    """

    members: Sequence[Member]
    conditions: str
    data: LifeData
    results: dict[str, Fit | NoFit]
    longest_hours: float
    warnings: list[str]
    notes: list[str] = field(default_factory=list)
    misfit: LackOfFit | None = None
    at: Sequence[float] = ()
    slopes: Sequence[str] = ()
    moved: Callable[[float], list[LifeData]] = lambda confidence: []

    def fitted(self) -> list[Fit]:
        return _ranked(self.results)

    def with_factors(
        self, law: str, found: dict[str, Estimate], value_of: Callable[[Fit, str], float], confidence: float
    ) -> dict[str, Estimate]:
        """The estimates, with the uncertainty of fitted factors."""
        refits = [fit_life(law, data) for data in self.moved(confidence)]
        return {
            name: widened(
                one,
                [value_of(fit, name) if isinstance(fit, Fit) else None for fit in refits],
                fraction=name == "fraction_failed",
            )
            for name, one in found.items()
        }


def _ranked(results: dict[str, Fit | NoFit]) -> list[Fit]:
    return sorted((one for one in results.values() if isinstance(one, Fit)), key=lambda fit: fit.aic)


def _scaled(rows: Sequence[Floats], factors: Sequence[float]) -> LifeData:
    return LifeData.of(*np.vstack([own * (x, x, 1) for own, x in zip(rows, factors, strict=True)]).T)


def _counted(scope: Scope, mode: str, rows: Sequence[Floats]) -> list[str]:
    lives = round(sum(own[:, 2].sum() for own in rows))
    if mode:
        return [*scope.notes(), *replace(scope, members=scope.with_readings()).life_notes(lives)]
    return list(scope.life_notes(lives))


def _members(scope: Scope, mode: str) -> list[Member]:
    """Counts do not tell the modes apart."""
    members = scope.with_lives()
    return replace(scope, members=members).with_readings() if mode else members


def as_pooled(scope: Scope, criterion: int, mode: str) -> Lives:
    """Each test's times are multiplied by its recorded factor."""
    members = _members(scope, mode)
    rows = [replace(member, factor=1).life_rows(criterion, mode) for member in members]
    factors, data = [one.factor for one in members], _scaled(rows, [one.factor for one in members])
    used = [member.test.factor if scope.pooled and not member.test.at_nominal else None for member in members]
    fitted = any(one and one.interval for one in used)
    results = {law: fit_life(law, data) for law in LAWS}

    def moved(confidence: float) -> list[LifeData]:
        ends = [
            factor_ends(value, one.interval, confidence) if one and one.interval else (value, value)
            for one, value in zip(used, factors, strict=True)
        ]
        return [_scaled(rows, side) for side in zip(*ends, strict=True)] if fitted else []

    return Lives(
        members,
        scope.conditions,
        data,
        results,
        _scaled(rows, [1] * len(rows)).longest_hours,
        _counted(scope, mode, rows),
        list(_factor_notes([one for one in dict.fromkeys(used) if one])),
        _misfit_of_factors(results, rows, factors, fitted),
        moved=moved,
    )


def _factor_notes(factors: Sequence[AccelerationFactor]) -> Iterator[str]:
    def named(fitted: bool) -> str:
        own = [one for one in sorted(factors, key=lambda one: one.value) if bool(one.interval) == fitted]
        return "; ".join(f"×{wording.rounded(one.value)} ({one.conditions})" for one in own)

    if names := named(True):
        yield _(
            "Times are multiplied by fitted factors, whose uncertainty is in the bounds of the fits: %(factors)s."
        ) % {"factors": names}
    if names := named(False):
        yield _(
            "Times are multiplied by agreed or typed factors. These are taken as exact, so the bounds leave out any "
            "error in them: %(factors)s."
        ) % {"factors": names}


def _misfit_of_factors(
    results: dict[str, Fit | NoFit], rows: Sequence[Floats], factors: Sequence[float], fitted: bool
) -> LackOfFit | None:
    """The factors against a free scale at each of them. Fitted ones may all be off by one power, which is in the
    bounds already; exact ones may not."""
    if len(set(factors)) < 2:
        return None
    lower, upper, counts = np.vstack(rows).T
    data = LifeData.of(lower, upper, counts, np.repeat(-np.log(factors), list(map(len, rows)))[:, None])
    sloped = next(iter(_ranked({law: fit_life(law, data) for law in STRESSED_LAWS})), None)
    if sloped is None:
        return None
    bend, pooled = lack_of_fit(sloped), results[sloped.law]
    if fitted or isinstance(pooled, NoFit):
        return bend
    # Failures are intervals, whose likelihood does not change when times are multiplied.
    slope = max(0.0, 2 * (sloped.log_likelihood - pooled.log_likelihood))
    return LackOfFit(slope + bend.statistic, 1 + bend.freedom) if bend else LackOfFit(slope, 1)


def in_use(scope: Scope, criterion: int, mode: str, asked: Setting) -> Lives:
    """Each law is fitted across the tests' own stresses and read at those `asked`; None is the nominal one."""
    scope, one = scope.at_own_conditions(), scope.specification
    members = _members(scope, mode)
    tests = StressedTests(one, members, criterion, mode)
    use = _use(scope, tests, asked)
    if not tests.varied and not tests.is_cycling:
        return as_pooled(replace(scope, conditions=placed(one, use).conditions), criterion, mode)
    results = {law: tests.fit(law, use) for law in STRESSED_LAWS}
    best = next(iter(_ranked(results)), None)
    if best is None:
        reason = next(fit.reason for fit in reversed(results.values()) if isinstance(fit, NoFit))
        raise Refused(f"{_('No fit')}: {wording.translate(tests.obstacle(use) or reason)}")
    at, rows = covariates(use, tests.varied), list(tests.rows.values())
    scales = [best.parameters(covariates(setting, tests.varied))["scale"] for setting in tests.rows]
    factors = [best.parameters(at)["scale"] / scale for scale in scales]
    if not all(1e-30 < factor < 1e30 for factor in factors):
        raise Refused(_("These stresses give a factor beyond any physical meaning."))
    note = _(
        "Each law is fitted to the approved tests at their own conditions, and recorded factors are not used. The "
        "bounds include the uncertainty of the stresses’ effect. Tested at: %(conditions)s."
    ) % {"conditions": "; ".join(placed(one, setting).conditions for setting in tests.rows)}
    warnings = _counted(scope, mode, rows)
    if best.model.effects(best.theta).min() <= 0:
        warnings.append(_("In this fit, life does not shorten with each of the stresses. Check the tests’ conditions."))
    longest, data = best.model.data.longest_hours, _scaled(rows, factors)
    conditions = placed(one, use).conditions
    return Lives(members, conditions, data, results, longest, warnings, [note], lack_of_fit(best), at, tests.slopes)


def _use(scope: Scope, tests: StressedTests, asked: Setting) -> Setting:
    one = scope.specification
    if asked[0] is not None:
        inverse_kt(USE_FIELDS[0], asked[0])
    if asked[2] is not None and not 0 <= asked[2] <= 100:
        raise Refused(_("A relative humidity lies between 0 and 100%."), field=USE_FIELDS[2])
    use = tests.nearest(tuple(own if x is None else x for x, own in zip(asked, setting_of(one), strict=True)))
    for at in range(len(STRESSES)):
        if at and at in tests.varied and not (use[at] or 0) > 0:
            raise Refused(_("The tests differ in this stress. Enter a number greater than zero."), field=USE_FIELDS[at])
        wanted = placed(one, (*use[:at], asked[at], *use[at + 1 :]))
        unknown = asked[at] is not None and use[at] is None
        if unknown or (asked[at] is not None and not one.alike(wanted, placed(one, use))):
            text = (
                _("One test cannot tell how life changes with a stress. Ask on the Analysis tab of its type.")
                if scope.test
                else _(
                    "This stress was the same in all approved tests (%(tests)s), so they cannot tell its effect. "
                    "Leave it empty, or run a test at another."
                )
                % {"tests": listed([member.test for member in scope.members])}
            )
            raise Refused(text, field=USE_FIELDS[at])
    return use
