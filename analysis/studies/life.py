"""The life table and life fits of recorded tests (D2 to D4, D6)."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import fits
from analysis.declaration import Answer, Input, Output, calculation, share
from analysis.scope import DRIFT, Scope, listed
from analysis.studies import inputs
from analysis.studies.life_blocks import life_table_blocks, ranking
from analysis.studies.lives import Lives, as_pooled, in_use
from common import blocks, wording
from common.blocks import Block
from lots.charts import time_label
from lots.describe import criterion_label
from lots.models import Mode
from relstats import checks, dn
from relstats.life.adequacy import Reach, reach
from relstats.life.constant_rate import CONFIDENCE, ConstantRate
from relstats.life.fitting import Estimate, Fit, NoFit, constant_rate_p_value, fit_life
from relstats.life.table import life_table
from relstats.messages import InputError, Message

MODES = {"all": _("all modes"), DRIFT: _("drift beyond the limit")} | dict(Mode.choices)
MODES[Mode.TOTAL.value] = _("total failure, kind not noted")
Bounds = dict[str, dict[str, Estimate]]


@calculation(
    "life",
    _("Life"),
    _("How long do the parts last? Each failure is taken to lie between the readout that found it and the one before."),
    "",
    [
        inputs.CRITERION,
        inputs.CONFIDENCE,
        Input("mode", _("Failure mode"), "all", "choice", required=False, choices=MODES),
        Input("hours", _("Time in use"), required=False),
        Input("use_celsius", _("Temperature in use"), unit="°C", required=False),
        Input("use_load", _("Load in use"), required=False),
        Input("use_humidity_percent", _("Humidity in use"), unit="%", required=False),
    ],
    [
        *(Output(name, kind="data") for name in ("criterion", "constant_rate", "mean_life", "fits", "life_table")),
        *(Output(name, kind="data") for name in ("warnings", "notes", "conditions", "mode", "reach", "objections")),
        Output("fraction_failed"),
        Output("lack_of_fit_p"),
        Output("withheld", kind="flag"),
    ],
)
def life(
    scope: Scope,
    criterion: str = "",
    confidence: float = 0.9,
    mode: str = "all",
    hours: float | None = None,
    use_celsius: float | None = None,
    use_load: float | None = None,
    use_humidity_percent: float | None = None,
) -> Answer:
    index, unit, only = scope.criterion(criterion), scope.specification.unit, "" if mode == "all" else mode
    if hours is not None:
        checks.positive("hours", hours)
    use = (use_celsius, use_load, use_humidity_percent)
    has_use = any(stress is not None for stress in use)
    source = in_use(scope, index, only, use) if has_use else as_pooled(scope, index, only)
    fitted, data, name = source.fitted(), source.data, scope.specification.criterion_names[index]
    bounds = {fit.law: _estimates(source, fit, confidence, hours) for fit in fitted}
    best = bounds[fitted[0].law] if fitted else {}
    table, constant, means = life_table(data, confidence), _constant_rate(source), _mean_lives(source, confidence)
    unfitted = {law: wording.translate(one.reason) for law, one in source.results.items() if isinstance(one, NoFit)}
    extent = Reach(source.longest_hours, reach(fitted[0], confidence, source.at).factor if fitted else None)
    adequacy = fits.lack_of_fit_data(source.misfit)
    warnings = [*source.warnings, *_mode_warnings(source, index, only)]
    notes = [*source.notes, *(fits.reach_notes(extent, best, hours, unit) if fitted else [])]

    def explain() -> list[Block]:
        note = gettext(
            "Criterion “%(criterion)s”, at %(conditions)s. Bounds are two-sided, at %(confidence)s. Tests: %(tests)s."
        ) % {
            "criterion": criterion_label(name),
            "conditions": source.conditions,
            "confidence": wording.percent(confidence),
            "tests": listed([member.test for member in source.members]),
        }
        asked = [_asked(source, bounds, hours, unit)] if hours or has_use else []
        objections: list[str] = adequacy["objections"]
        lead, *rest = [*(objections or asked), str(constant["statement"])]
        facts = [
            (label, means[key] and wording.hours(float(f"{means[key]:.3g}"), unit))
            for key, label in (("dn", _("DN mean life")), ("exponential", _("Mean life at a constant rate")))
        ]
        # The best law, fitted again to the times that it carried, is the same curve without the stresses.
        drawn = [fit_life(fitted[0].law, data)] if source.slopes else fitted
        carried = bool(source.slopes or source.moved(confidence))
        equivalent = source.slopes or any(member.factor != 1 for member in source.members)
        axis = f"{_('Equivalent time')}, {wording.unit_symbol(unit)}" if equivalent else time_label(unit)
        exact = _("The plots and the life table carry the times to these conditions as if the factors were exact.")
        return [
            blocks.text(lead, "answer"),
            *(blocks.text(warning, "warning") for warning in warnings),
            *map(blocks.text, [*rest, *notes]),
            blocks.text(note, "small"),
            *[blocks.text(fits.lack_of_fit_text(source.misfit), "small")] * bool(source.slopes or source.misfit),
            blocks.facts([(_("Lives hold at"), source.conditions), *facts, (_("Method"), means["method"])]),
            *ranking(fitted, bounds, unfitted),
            *[blocks.text(exact, "small")] * carried,
            *(fits.plots(data, [x for x in drawn if isinstance(x, Fit)], axis) if data.failures else []),
            *life_table_blocks(table, unit, axis),
        ]

    laws = [{"distribution": fit.law} | fits.fit_data(fit, bounds[fit.law]) for fit in fitted]
    laws += [{"distribution": law, "fitted": False, "reason": reason} for law, reason in unfitted.items()]
    values = {
        "criterion": name,
        "constant_rate": constant,
        "mean_life": means,
        "fits": laws,
        "life_table": list(map(asdict, table)),
        "warnings": warnings,
        "notes": notes,
        "conditions": source.conditions,
        "mode": mode,
        "reach": fits.reach_data(extent, best, hours) if fitted else None,
        "fraction_failed": best["fraction_failed"].value if "fraction_failed" in best else None,
    }
    return Answer(values | adequacy, explain)


def _estimates(source: Lives, fit: Fit, confidence: float, hours: float | None) -> dict[str, Estimate]:
    def value_of(other: Fit, name: str) -> float:
        if name == "fraction_failed":
            return float(other.curves(np.array([hours]))[0][0])
        if name in fits.B_LIVES:
            return other.model.quantile(other.theta, fits.B_LIVES[name], np.zeros(0))
        return other.parameters()[name]

    found = fits.estimates(fit, confidence, source.at, source.slopes)
    if hours:
        found["fraction_failed"] = fit.fraction_failed(hours, confidence, source.at)
    return source.with_factors(fit.law, found, value_of, confidence)


def _asked(source: Lives, bounds: Bounds, hours: float | None, unit: str) -> str:
    """The fraction failed by that time, or else the lives in use. The laws may part beyond the data, so it says so."""
    if not (fitted := source.fitted()):
        return gettext("No law fits these data, so they give no life and no fraction failed.")

    def time(value: float) -> str:
        return wording.hours(float(f"{value:.3g}"), unit)

    best, (key, show) = bounds[fitted[0].law], ("fraction_failed", share) if hours else ("b10", time)
    text = (
        gettext("At %(conditions)s, %(figure)s will have failed by %(time)s, by the %(law)s law.")
        if hours
        else gettext("At %(conditions)s, 10%% will have failed by %(figure)s, by the %(law)s law.")
    ) % {
        "conditions": source.conditions,
        "figure": fits.bounded(best[key], show),
        "time": wording.hours(hours, unit),
        "law": fits.LAW_NAMES[fitted[0].law],
    }
    if beyond := fits.beyond_text(Reach(source.longest_hours, None), hours or best[key].value):
        text += " " + gettext("That is %(beyond)s.") % {"beyond": beyond}
    rivals = [fit.law for fit in fitted[1:] if fit.aic < fitted[0].aic + 2]
    others = "; ".join(f"{fits.LAW_NAMES[law]} {show(bounds[law][key].value)}" for law in rivals)
    return f"{text} {gettext('Laws that fit about as well give: %(others)s.') % {'others': others}}" if rivals else text


def _mode_warnings(source: Lives, criterion: int, mode: str) -> Iterator[str]:
    if not mode:
        return
    own, every = (sum(member.failed_by(criterion, name) for member in source.members) for name in (mode, ""))
    text = gettext(
        "Only the mode “%(mode)s” counts: %(own)s of %(all)s failures. The others survive until they were last seen "
        "good, so parts in use fail sooner than this."
    )
    if own < every:
        yield text % {"mode": MODES[mode], "own": own, "all": every}
    if mode not in (DRIFT, Mode.TOTAL) and (
        vague := sum(member.failed_by(criterion, Mode.TOTAL) for member in source.members)
    ):
        text = gettext("Total failures whose kind was not noted may be of this mode, and do not count: %(count)s.")
        yield text % {"count": vague}


def _constant_rate(source: Lives) -> dict[str, Any]:
    exponential, weibull = source.results["exponential"], source.results["weibull"]
    found = ConstantRate.of(weibull)
    if found.shape:
        shape = source.with_factors("weibull", {"shape": found.shape}, lambda fit, x: fit.parameters()[x], CONFIDENCE)
        found = ConstantRate(shape["shape"])
    texts = [fits.constant_rate_text(found)]
    if isinstance(weibull, NoFit):
        texts.append(wording.translate(weibull.reason))
    if found.verdict == "rises":
        texts.append(gettext("A qualified rate holds only up to the test’s duration."))
    p_value = None
    if isinstance(exponential, Fit) and isinstance(weibull, Fit):
        p_value = constant_rate_p_value(exponential, weibull)
    return {
        "tenable": found.tenable,
        "verdict": found.verdict,
        "shape": found.shape and asdict(found.shape),
        "p_value": p_value,
        "statement": " ".join(texts),
    }


def _mean_lives(source: Lives, confidence: float) -> dict[str, Any]:
    """D2, by the method that the data allow."""
    data, results = source.data, source.results
    lives = {
        law: one.parameters(source.at)["scale"] if isinstance(one := results.get(law), Fit) else None
        for law in ("dn", "exponential")
    }
    if source.slopes:
        return lives | {"method": ""}
    if lives["dn"]:
        return lives | {"method": gettext("Both by maximum likelihood.")}
    survivors, intervals = data.survivors, data.intervals
    count = round(survivors.counts.sum() + data.failures)
    if not data.failures and not count:
        raise InputError(Message("No specimen has a result after the start."))
    if not data.failures:
        # For a lower bound, fitted factors stand at their low ends.
        survivors = next(iter(source.moved(confidence)), data).survivors
        life = dn.without_failures(count, float(survivors.counts @ survivors.lower) / count, confidence)
        method = gettext("Both are lower bounds, from the mean time on test without a failure (D2, method 2, ν = 1).")
        return {"dn": life.lower_hours, "exponential": life.exponential_hours, "method": method}
    if data.failures >= min(count, 1001):
        return lives | {"method": ""}
    middles = np.repeat((intervals.lower + intervals.upper) / 2, intervals.counts.astype(int))
    method = gettext("The DN life takes each failure at the middle of its interval (D2, method 1, ν = 1).")
    return lives | {"dn": dn.from_failures(count, middles.tolist()).hours, "method": method}
