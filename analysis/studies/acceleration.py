"""The activation energy or exponent that tests at several stresses show, and the check of each factor (A3)."""

import json
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import fits
from analysis.charts import Line, line_chart
from analysis.declaration import Answer, Input, Output, calculation
from analysis.scope import Scope, listed
from analysis.studies import inputs
from analysis.studies.factor_checks import checks_table, factor_checks
from analysis.studies.stresses import LABELS, STRESSES, Setting, StressedTests, covariates, placed, setting_of
from common import blocks, wording
from common.blocks import Block
from lots.describe import criterion_label
from lots.models import AccelerationFactor, Specification
from relstats.acceleration import ZERO_CELSIUS_K
from relstats.factor_spread import INTERVAL_CONFIDENCE
from relstats.life.adequacy import lack_of_fit, reach
from relstats.life.data import LifeData
from relstats.life.fitting import STRESSED_LAWS, Estimate, Fit, NoFit, fit_life


@calculation(
    "acceleration",
    _("Acceleration"),
    _(
        "How much faster do parts fail under harsher conditions? One life law is fitted to all tests of this "
        "revision, but for excluded lots."
    ),
    "",
    [
        inputs.CRITERION,
        Input(
            "distribution",
            _("Distribution"),
            "lognormal",
            "choice",
            required=False,
            choices={law: fits.LAW_NAMES[law] for law in STRESSED_LAWS},
        ),
        inputs.CONFIDENCE,
    ],
    [
        Output("fitted", kind="flag"),
        *(Output(name) for name in (*LABELS, "log_likelihood", "aic", "lack_of_fit_p")),
        Output("withheld", kind="flag"),
        *(Output(name, kind="data") for name in ("reason", "bounds", "factors", "checks", "warnings")),
        *(Output(name, kind="data") for name in ("objections", "conditions", "reach")),
    ],
)
def acceleration(scope: Scope, criterion: str = "", distribution: str = "lognormal", confidence: float = 0.9) -> Answer:
    index, one = scope.criterion(criterion), scope.specification
    tests = StressedTests(one, scope.with_results(), index)
    groups, rows, varied, use = tests.groups, tests.rows, tests.varied, tests.nearest(setting_of(one))
    fit = tests.fit(distribution, use)
    checks, warnings = factor_checks(scope, index, confidence), list(scope.unsound_notes())
    warned = [blocks.text(warning, "warning") for warning in warnings]
    if isinstance(fit, NoFit):
        reason = wording.translate(fit.reason)
        shown = [blocks.text(f"{gettext('No fit')}: {reason}", "answer"), *warned, *checks_table(checks)]
        return Answer({"fitted": False, "reason": reason, "checks": checks, "warnings": warnings}, lambda: shown)
    nominal, names = covariates(use, varied), tests.slopes
    estimates = fits.estimates(fit, confidence, nominal, names)
    evidence = _evidence(scope, index, fit, {name: estimates[name] for name in names}, confidence)
    misfit, extent, conditions = lack_of_fit(fit), reach(fit, confidence, nominal), placed(one, use).conditions
    adequacy = fits.lack_of_fit_data(misfit)
    # A factor that is saved all the same keeps the objection in its evidence.
    reference = " ".join([evidence, *adequacy["objections"]])
    factors = [
        _factor(scope, setting, fit, varied, estimates, reference) for setting in groups if setting != setting_of(one)
    ]

    def explain() -> list[Block]:
        lines = [_factor_row(one, groups[factor["setting"]][0].test.conditions, factor) for factor in factors]
        header = (_("Conditions"), _("Factor"), _("Lower bound"), _("Upper bound"), _("Remark"))
        note = gettext("Lives are at %(conditions)s. The bounds of a factor are always its 90%% interval.")
        return [
            *(blocks.text(objection, "answer") for objection in adequacy["objections"]),
            blocks.text(evidence, "plain" if adequacy["withheld"] else "answer"),
            *warned,
            fits.estimates_table(estimates, LABELS),
            blocks.table(header, lines, "snnns"),
            blocks.text(note % {"conditions": conditions}, "small"),
            *(blocks.text(one, "small") for one in fits.reach_notes(extent, estimates, unit=scope.specification.unit)),
            blocks.text(fits.lack_of_fit_text(misfit), "small"),
            *(_plot(fit, rows, varied, at, use, one.unit) for at in varied),
            *checks_table(checks),
        ]

    values = fits.fit_data(fit, estimates) | {"factors": factors, "checks": checks, "warnings": warnings}
    return Answer(values | adequacy | {"conditions": conditions, "reach": fits.reach_data(extent, estimates)}, explain)


def _evidence(scope: Scope, index: int, fit: Fit, slopes: dict[str, Estimate], confidence: float) -> str:
    results = [
        "{}: {} ({} … {})".format(LABELS[name], *(cell["text"] for cell in fits.estimate_cells(one)))
        for name, one in slopes.items()
    ]
    text = gettext(
        "%(results)s, with bounds at %(confidence)s. Fitted as %(law)s to %(tests)s, by the criterion “%(criterion)s”."
    )
    return text % {
        "results": "; ".join(results),
        "confidence": wording.percent(confidence),
        "law": fits.LAW_NAMES[fit.law],
        "tests": listed([member.test for member in scope.members]),
        "criterion": criterion_label(scope.specification.criterion_names[index]),
    }


def _factor(
    scope: Scope, setting: Setting, fit: Fit, varied: list[int], estimates: dict[str, Estimate], evidence: str
) -> dict[str, Any]:
    """`request` is the body that saves it as a verified factor."""
    one = scope.specification
    found = fit.factor(covariates(setting_of(one), varied), covariates(setting, varied), INTERVAL_CONFIDENCE)
    interval = [None if side is None else _short(side) for side in (found.lower, found.upper)]
    slopes = {model: estimates[name].value for name, model in STRESSES.values() if name in estimates}
    model = {name: {"ea_ev" if name == "arrhenius" else "exponent": _short(x)} for name, x in slopes.items()}
    request = dict(zip(STRESSES, setting, strict=True)) | {
        "model": model,
        "interval": interval,
        "standing": "verified",
        "reference": evidence,
    }
    obstacle = _obstacle(scope, AccelerationFactor(specification=one, value=found.value, **request), slopes)
    return {
        "setting": setting,
        "value": found.value,
        "interval": interval,
        "can_be_saved": not obstacle,
        "obstacle": obstacle,
        "request": request,
    }


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def _obstacle(scope: Scope, factor: AccelerationFactor, slopes: dict[str, float]) -> str:
    """Why the fit cannot verify this factor (A4), or nothing."""
    low, high = factor.interval
    if low is None or low <= 1:
        return gettext("Not verified: its interval does not lie above 1, so the tests show no acceleration here.")
    if high is None:
        return gettext("Not verified: too few specimens failed to give its interval an upper end.")
    if min(slopes.values()) <= 0:
        return gettext("Not verified: in this fit, life does not shorten with each of the stresses.")
    if factor.objection:
        return wording.translate(factor.objection)
    if any(other.counts and setting_of(other) == setting_of(factor) for other in scope.specification.factors.all()):
        return gettext("These conditions already have a factor.")
    if not all(member.test.approved for member in scope.members):
        return gettext("It can be saved once all these tests are approved.")
    return ""


def _factor_row(specification: Specification, conditions: str, factor: dict[str, Any]) -> list[Any]:
    remark = blocks.cell(factor["obstacle"])
    if factor["can_be_saved"]:
        url = reverse("factor-new", args=[specification.pk], query=_as_query(factor["request"]))
        remark = blocks.cell(_("Save as a verified factor"), url=url) | {"screen": True}
    return [conditions, *fits.estimate_cells(Estimate(factor["value"], *factor["interval"])), remark]


def _as_query(request: dict[str, Any]) -> dict[str, Any]:
    numbers = {name: request[name] for name in STRESSES}
    numbers |= {name: next(iter(constants.values())) for name, constants in request["model"].items()}
    return {name: wording.typed(value) for name, value in numbers.items()} | {
        "standing": request["standing"],
        "reference": request["reference"],
        "fit": json.dumps({name: request[name] for name in (*STRESSES, "model", "interval")}),
    }


def _plot(fit: Fit, rows: dict[Setting, Any], varied: list[int], stress: int, nominal: Setting, unit: str) -> Block:
    """Lives against one stress, the others at nominal, with each setting's own median carried there."""

    def life(value: float, fraction: float, base: Setting = nominal) -> float:
        setting = tuple(value if at == stress else other for at, other in enumerate(base))
        return fit.model.quantile(fit.theta, fraction, np.array(covariates(setting, varied)))

    def across(values: Any) -> Any:
        return 1000 / (np.array(values) + ZERO_CELSIUS_K) if stress == 0 else values

    tested = [setting[stress] for setting in rows]
    values = np.linspace(min(*tested, nominal[stress]), max(*tested, nominal[stress]), 40)
    lines = [
        Line(across(values), [life(x, fits.B_LIVES[name]) for x in values], str(LABELS[name]))
        for name in ("b50", "b10")
    ]
    own = {
        setting: one
        for setting, table in rows.items()
        if len(table) and isinstance(one := fit_life(fit.law, LifeData.of(*table.T)), Fit)
    }
    medians = [
        one.model.quantile(one.theta, 0.5, np.zeros(0)) * life(s[stress], 0.5) / life(s[stress], 0.5, s)
        for s, one in own.items()
    ]
    if own:
        lines.append(
            Line(across([setting[stress] for setting in own]), medians, gettext("median at one stress alone"), "points")
        )
    label = ("1000/T, 1/K", gettext("Load"), gettext("Humidity"))[stress]
    caption = (
        _("Life against the stress.")
        if stress
        else gettext("Arrhenius plot. The tests ran at %(degrees)s °C, from right to left.")
        % {"degrees": "; ".join(map(wording.number, sorted(set(tested))))}
    )
    return line_chart(lines, label, f"{_('Life')}, {wording.unit_symbol(unit)}", caption, log="xy" if stress else "y")
