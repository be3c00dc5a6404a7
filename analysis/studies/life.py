"""The life table and life fits of recorded tests (D2 to D4)."""

from dataclasses import asdict
from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import fits
from analysis.declaration import Answer, Output, calculation
from analysis.scope import Scope, listed
from analysis.studies import inputs
from common import blocks, rate_units, wording
from common.blocks import Block
from lots.charts import time_label
from lots.describe import criterion_label
from relstats import dn
from relstats.life.data import LifeData
from relstats.life.fitting import LAWS, Estimate, Fit, NoFit, constant_rate_p_value, fit_life
from relstats.life.table import Interval, life_table
from relstats.messages import InputError, Message


@calculation(
    "life",
    _("Life"),
    _("How long do the parts last? Each failure is taken to lie between the readout that found it and the one before."),
    "",
    [inputs.CRITERION, inputs.CONFIDENCE],
    [
        Output(name, kind="data")
        for name in ("criterion", "constant_rate", "mean_life", "fits", "life_table", "warnings")
    ],
)
def life(scope: Scope, criterion: str = "", confidence: float = 0.9) -> Answer:
    index, members, unit = scope.criterion(criterion), scope.with_lives(), scope.specification.unit
    rows = np.vstack([member.life_rows(index) for member in members])
    data, warnings = LifeData.of(*rows.T), list(scope.life_notes(round(rows[:, 2].sum())))
    results = {law: fit_life(law, data) for law in LAWS}
    fitted = sorted((one for one in results.values() if isinstance(one, Fit)), key=lambda fit: fit.aic)
    bounds = {fit.law: fits.estimates(fit, confidence) for fit in fitted}
    table, constant, means = (
        life_table(data, confidence),
        _constant_rate(results),
        _mean_lives(data, results, confidence),
    )
    name = scope.specification.criterion_names[index]
    unfitted = {law: wording.translate(one.reason) for law, one in results.items() if isinstance(one, NoFit)}

    def explain() -> list[Block]:
        note = gettext(
            "Criterion “%(criterion)s”, at %(conditions)s. Bounds are two-sided, at %(confidence)s. Tests: %(tests)s."
        )
        values = {
            "criterion": criterion_label(name),
            "conditions": scope.conditions,
            "confidence": wording.percent(confidence),
        }
        lives = [
            (label, means[key] and wording.hours(float(f"{means[key]:.3g}"), unit))
            for key, label in (("dn", _("DN mean life")), ("exponential", _("Mean life at a constant rate")))
        ]
        return [
            blocks.text(constant["statement"], "answer"),
            *(blocks.text(warning, "warning") for warning in warnings),
            blocks.text(note % (values | {"tests": listed([member.test for member in members])}), "small"),
            blocks.facts([*lives, (_("Method"), means["method"])]),
            *_ranking(fitted, bounds, unfitted),
            *(fits.plots(data, fitted, time_label(unit)) if data.failures else []),
            *_life_table(table, unit),
        ]

    laws = [{"distribution": fit.law} | fits.fit_data(fit, bounds[fit.law]) for fit in fitted]
    laws += [{"distribution": law, "fitted": False, "reason": reason} for law, reason in unfitted.items()]
    values = {"criterion": name, "constant_rate": constant, "mean_life": means, "fits": laws}
    return Answer(values | {"life_table": list(map(asdict, table)), "warnings": warnings}, explain)


def _constant_rate(results: dict[str, Fit | NoFit]) -> dict[str, Any]:
    exponential, weibull = results["exponential"], results["weibull"]
    if isinstance(weibull, NoFit) or isinstance(exponential, NoFit):
        text = gettext("These data cannot tell whether the failure rate is constant.")
        reason = wording.translate(weibull.reason) if isinstance(weibull, NoFit) else ""
        return {"tenable": None, "p_value": None, "statement": f"{text} {reason}"}
    p_value, shape = constant_rate_p_value(exponential, weibull), weibull.parameters()["shape"]
    if p_value >= 0.05:
        text = gettext("The data fit a constant failure rate, which qualification assumes.")
    elif shape > 1:
        text = gettext(
            "The failure rate is not constant: it rises with age. A qualified rate holds only up to the "
            "test’s duration."
        )
    else:
        text = gettext("The failure rate is not constant: it falls with age, as early failures die out.")
    figures = gettext("The Weibull shape is %(shape)s; p = %(p)s against a shape of 1.")
    figures %= {"shape": wording.rounded(shape), "p": wording.rounded(p_value, 2)}
    return {"tenable": p_value >= 0.05, "p_value": p_value, "statement": f"{text} {figures}"}


def _mean_lives(data: LifeData, results: dict[str, Fit | NoFit], confidence: float) -> dict[str, Any]:
    """D2, by the method that the data allow."""
    lives = {
        law: one.parameters()["scale"] if isinstance(one := results[law], Fit) else None
        for law in ("dn", "exponential")
    }
    if lives["dn"]:
        return lives | {"method": gettext("Both by maximum likelihood.")}
    survivors, intervals = data.survivors, data.intervals
    count = round(survivors.counts.sum() + data.failures)
    if not data.failures and not count:
        raise InputError(Message("No specimen has a result after the start."))
    if not data.failures:
        life = dn.without_failures(count, float(survivors.counts @ survivors.lower) / count, confidence)
        method = gettext("Both are lower bounds, from the mean time on test without a failure (D2, method 2, ν = 1).")
        return {"dn": life.lower_hours, "exponential": life.exponential_hours, "method": method}
    if data.failures >= min(count, 1001):
        return lives | {"method": ""}
    middles = np.repeat((intervals.lower + intervals.upper) / 2, intervals.counts.astype(int))
    method = gettext("The DN life takes each failure at the middle of its interval (D2, method 1, ν = 1).")
    return lives | {"dn": dn.from_failures(count, middles.tolist()).hours, "method": method}


def _ranking(fitted: list[Fit], bounds: dict[str, dict[str, Estimate]], unfitted: dict[str, str]) -> list[Block]:
    found = [blocks.heading(_("Fits, the best first"))]
    if fitted:
        ranks = [
            (
                fits.LAW_NAMES[fit.law],
                *(
                    blocks.cell(wording.number(round(x, 2)), x)
                    for x in (fit.aic, fit.aic - fitted[0].aic, fit.log_likelihood)
                ),
            )
            for fit in fitted
        ]
        rows = [
            [fits.LAW_NAMES[law] if not at else blocks.cell(""), fits.PARAMETERS[name], *fits.estimate_cells(one)]
            for law, own in bounds.items()
            for at, (name, one) in enumerate(own.items())
        ]
        found += [
            blocks.table((_("Distribution"), "AIC", "ΔAIC", _("Log-likelihood")), ranks, "snnn"),
            blocks.text(_("A lower AIC is better; a difference under 2 means little."), "small"),
            blocks.table(
                (_("Distribution"), _("Quantity"), _("Estimate"), _("Lower bound"), _("Upper bound")), rows, "ssnnn"
            ),
            blocks.text(
                _(
                    "B10 is the time by which 10% have failed. The scale is a Weibull law’s characteristic life, a "
                    "lognormal’s median, and otherwise the mean."
                ),
                "small",
            ),
        ]
    for reason in dict.fromkeys(unfitted.values()):
        names = ", ".join(str(fits.LAW_NAMES[law]) for law in unfitted if unfitted[law] == reason)
        found.append(blocks.text(f"{gettext('No fit')} ({names}): {reason}"))
    return found


def _life_table(table: list[Interval], unit: str) -> list[Block]:
    def cells(one: Estimate, scale: float = 1) -> list[Block]:
        low, high = (wording.rounded(scale * (side or 0)) for side in (one.lower, one.upper))
        return [blocks.rounded(scale * one.value), blocks.cell(f"{low} … {high}")]

    spans = [f"{wording.amount(row.start_hours)} – {wording.amount(row.end_hours)}" for row in table]
    counts = [
        [
            span,
            *(blocks.amount(round(x, 1)) for x in (row.at_risk, row.failures, row.survivors)),
            *cells(row.reliability, 100),
            *cells(row.fraction_failed, 100),
        ]
        for span, row in zip(spans, table, strict=True)
    ]
    scale = rate_units.scale()
    rates = [
        [span, *cells(row.density, scale), *cells(row.hazard, scale)] for span, row in zip(spans, table, strict=True)
    ]
    per, bounds = wording.shown_rate_unit(unit), _("Bounds")
    return [
        blocks.heading(_("Life table")),
        blocks.table(
            (time_label(unit), _("At risk"), _("Failures"), _("Survivors"), "R, %", bounds, "F, %", bounds),
            counts,
            "s" + "n" * 7,
        ),
        blocks.table(
            (time_label(unit), f"{_('Density')}, {per}", bounds, f"{_('Hazard')}, {per}", bounds), rates, "snnnn"
        ),
        blocks.text(
            _("A failure whose interval spans several rows is shared out among them by their lengths."), "small"
        ),
    ]
