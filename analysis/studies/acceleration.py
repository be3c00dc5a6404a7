"""The activation energy or exponent that tests at several stresses show, and the check of each factor (A3)."""

import json
import math
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import fits
from analysis.charts import Line, line_chart
from analysis.declaration import Answer, Input, Output, calculation
from analysis.scope import Member, Scope, listed
from analysis.studies import inputs
from analysis.studies.factor_checks import checks_table, factor_checks
from common import blocks, wording
from common.blocks import Block
from lots.describe import criterion_label
from lots.models import AccelerationFactor, Specification
from relstats.acceleration import ZERO_CELSIUS_K, inverse_kt
from relstats.life.data import LifeData
from relstats.life.fitting import STRESSED_LAWS, Estimate, Fit, NoFit, fit_life
from relstats.messages import Message

# For each stress: the name of its slope, and of its model in an acceleration factor.
STRESSES = {
    "temperature_c": ("ea_ev", "arrhenius"),
    "load": ("exponent", "power"),
    "humidity_percent": ("humidity_exponent", "humidity"),
}
LABELS = {**fits.PARAMETERS, "exponent": _("Exponent of the load"), "humidity_exponent": _("Exponent of humidity")}
INTERVAL_CONFIDENCE = 0.9
Setting = tuple[Any, ...]


def _setting(source: Any) -> Setting:
    """A test at a factor's conditions counts as run at them, and each stress within its tolerance as nominal."""
    nominal = getattr(source, "specification", source)
    source = getattr(source, "factor", None) or source

    def is_nominal(name: str) -> bool:
        probe = copy(nominal)
        setattr(probe, name, getattr(source, name))
        return bool(nominal.alike(probe, nominal))

    return tuple(getattr(nominal if is_nominal(name) else source, name) for name in STRESSES)


def _covariates(setting: Setting, varied: Sequence[int]) -> list[float]:
    return [inverse_kt("", setting[at]) if at == 0 else -math.log(setting[at]) for at in varied]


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
        *(Output(name) for name in (*LABELS, "log_likelihood", "aic")),
        *(Output(name, kind="data") for name in ("reason", "bounds", "factors", "checks", "warnings")),
    ],
)
def acceleration(scope: Scope, criterion: str = "", distribution: str = "lognormal", confidence: float = 0.9) -> Answer:
    index, one = scope.criterion(criterion), scope.specification
    groups: dict[Setting, list[Member]] = defaultdict(list)
    for member in sorted(scope.with_results(), key=lambda member: (member.test.temperature_c, member.test.load)):
        groups[_setting(member.test)].append(member)
    rows = {setting: np.vstack([member.life_rows(index) for member in members]) for setting, members in groups.items()}
    varied = [at for at in range(3) if len({setting[at] for setting in groups}) > 1]
    if one.is_cycling or any(member.test.is_cycling for members in groups.values() for member in members):
        why = Message("A model of steady temperature does not hold for temperature cycling. State the factor instead.")
        fit: Fit | NoFit = NoFit(distribution, why)
    else:
        fit = _fit(distribution, rows, varied, _setting(one))
    checks, warnings = factor_checks(scope, index, confidence), list(scope.unsound_notes())
    warned = [blocks.text(warning, "warning") for warning in warnings]
    if isinstance(fit, NoFit):
        reason = wording.translate(fit.reason)
        shown = [blocks.text(f"{gettext('No fit')}: {reason}", "answer"), *warned, *checks_table(checks)]
        return Answer({"fitted": False, "reason": reason, "checks": checks, "warnings": warnings}, lambda: shown)
    nominal, names = _covariates(_setting(one), varied), [list(STRESSES.values())[at][0] for at in varied]
    estimates = fits.estimates(fit, confidence, nominal, names)
    evidence = _evidence(scope, index, fit, {name: estimates[name] for name in names}, confidence)
    factors = [
        _factor(scope, setting, fit, varied, estimates, evidence) for setting in groups if setting != _setting(one)
    ]

    def explain() -> list[Block]:
        lines = [_factor_row(one, groups[factor["setting"]][0].test.conditions, factor) for factor in factors]
        header = (_("Conditions"), _("Factor"), _("Lower bound"), _("Upper bound"), _("Remark"))
        note = gettext("Lives are at %(conditions)s. The bounds of a factor are always its 90%% interval.")
        return [
            blocks.text(evidence, "answer"),
            *warned,
            fits.estimates_table(estimates, LABELS),
            blocks.table(header, lines, "snnns"),
            blocks.text(note % {"conditions": one.conditions}, "small"),
            *(_plot(fit, rows, varied, at, _setting(one), one.unit) for at in varied),
            *checks_table(checks),
        ]

    return Answer(fits.fit_data(fit, estimates) | {"factors": factors, "checks": checks, "warnings": warnings}, explain)


def _fit(law: str, rows: dict[Setting, Any], varied: list[int], nominal: Setting) -> Fit | NoFit:
    if not varied:
        return NoFit(law, Message("All tests ran at the same conditions. Run one at another temperature or load."))
    if any(not (setting[at] or 0) > 0 for setting in (*rows, nominal) for at in varied if at):
        return NoFit(law, Message("A power law needs a load or humidity above zero in every test."))
    stresses = [_covariates(setting, varied) for setting, own in rows.items() for _row in own]
    lower, upper, counts = np.vstack(list(rows.values())).T
    return fit_life(law, LifeData.of(lower, upper, counts, stresses))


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
    found = fit.factor(_covariates(_setting(one), varied), _covariates(setting, varied), INTERVAL_CONFIDENCE)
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
    if any(other.counts and _setting(other) == _setting(factor) for other in scope.specification.factors.all()):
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
        return fit.model.quantile(fit.theta, fraction, np.array(_covariates(setting, varied)))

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
