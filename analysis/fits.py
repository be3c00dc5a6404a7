"""Life fits in words, numbers and pictures, for the calculator and the analyses alike."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from analysis.charts import Line, line_chart
from analysis.declaration import share
from common import blocks, wording
from common.blocks import Block
from relstats.life.adequacy import LackOfFit, Reach
from relstats.life.constant_rate import NEARLY_CONSTANT, ConstantRate
from relstats.life.data import LifeData
from relstats.life.fitting import Estimate, Fit
from relstats.life.location_scale import ExtremeValue
from relstats.life.table import life_table

LAW_NAMES: Mapping[str, StrOrPromise] = {
    "exponential": _("exponential"),
    "weibull": "Weibull",
    "lognormal": _("lognormal"),
    "normal": _("normal"),
    "dn": "DN",
}
PARAMETERS: Mapping[str, StrOrPromise] = {
    "ea_ev": _("Activation energy, eV"),
    "exponent": _("Exponent"),
    "scale": _("Scale"),
    "shape": _("Shape"),
    "sigma": _("Deviation of the logarithm"),
    "mean": _("Mean"),
    "deviation": _("Standard deviation"),
    "cv": _("Coefficient of variation"),
    "b1": _("B1 life"),
    "b10": _("B10 life"),
    "b50": _("Median life"),
}
B_LIVES = {"b1": 0.01, "b10": 0.1, "b50": 0.5}
MOST_PLOTTED = 6
LEAST_FRACTION = 1e-8
TIMES = ("scale", "mean", *B_LIVES)


def estimates(
    fit: Fit, confidence: float, at: Sequence[float] = (), effects: Sequence[str] = ()
) -> dict[str, Estimate]:
    """`effects` names the slope of each stress."""
    found = {name: fit.effect(index, confidence) for index, name in enumerate(effects)}
    found |= {name: fit.parameter(name, confidence, at) for name in fit.parameters(at)}
    return found | {name: fit.b_life(fraction, confidence, at) for name, fraction in B_LIVES.items()}


def fit_data(fit: Fit, found: Mapping[str, Estimate]) -> dict[str, Any]:
    values = {name: one.value for name, one in found.items()} | {"log_likelihood": fit.log_likelihood, "aic": fit.aic}
    return {"fitted": True, **values, "bounds": {name: [one.lower, one.upper] for name, one in found.items()}}


def estimate_cells(one: Estimate) -> list[Block]:
    unbounded = blocks.cell(_("unbounded"))
    return [unbounded if value is None else blocks.rounded(value) for value in (one.value, one.lower, one.upper)]


def estimates_table(found: Mapping[str, Estimate], labels: Mapping[str, StrOrPromise] = PARAMETERS) -> Block:
    rows = [[labels[name], *estimate_cells(one)] for name, one in found.items()]
    return blocks.table((_("Quantity"), _("Estimate"), _("Lower bound"), _("Upper bound")), rows, "snnn")


def bounded(one: Estimate, show: Callable[[float], str] = wording.rounded) -> str:
    """Such as 2.1 (1.4 … 3.0)."""
    sides = (gettext("unbounded") if side is None else show(side) for side in (one.value, one.lower, one.upper))
    return "{} ({} … {})".format(*sides)


def constant_rate_text(found: ConstantRate) -> str:
    text = {
        "tenable": gettext("A constant failure rate is tenable."),
        "cannot tell": gettext("These data cannot tell whether the failure rate is constant."),
        "rises": gettext("The failure rate is not constant: it rises with age."),
        "falls": gettext("The failure rate is not constant: it falls with age, as early failures die out."),
    }[found.verdict]
    if found.shape is None:
        return text
    figures = gettext(
        "The Weibull shape is %(shape)s at 90%%; for a constant rate that interval must hold 1 and lie within "
        "%(least)s to %(most)s."
    )
    least, most = map(wording.number, NEARLY_CONSTANT)
    return f"{text} {figures % {'shape': bounded(found.shape), 'least': least, 'most': most}}"


def lack_of_fit_data(test: LackOfFit | None) -> dict[str, Any]:
    objections = [wording.translate(one) for one in test.objections] if test else []
    return {"lack_of_fit_p": test.p_value if test else None, "withheld": bool(objections), "objections": objections}


def lack_of_fit_text(test: LackOfFit | None) -> str:
    """For a fit with stresses."""
    if test is None:
        return gettext(
            "These data cannot test the stress model, so it is assumed. A test needs several failures at each of "
            "more stresses than the model needs: three, if one stress varies."
        )
    text = gettext(
        "The stress model against a free scale at each stress: likelihood ratio %(ratio)s, degrees of freedom "
        "%(freedom)s, p = %(p)s. Under 0.05 the model does not fit."
    )
    return text % {
        "ratio": wording.rounded(test.statistic),
        "freedom": test.freedom,
        "p": wording.rounded(test.p_value, 2),
    }


def reach_data(reach: Reach, found: Mapping[str, Estimate], hours: float | None = None) -> dict[str, Any]:
    """`times` has each life, and the `hours` asked for, over the longest time on test."""
    times = {name: found[name].value for name in TIMES if name in found} | ({"hours": hours} if hours else {})
    return {
        "longest_hours": reach.longest_hours,
        "times": {name: reach.times(value) for name, value in times.items()},
        "factor": asdict(reach.factor) if reach.factor else None,
    }


def _multiple(reach: Reach, hours: float) -> str:
    return wording.rounded(float(f"{reach.times(hours):.2g}"), 2)


def beyond_text(reach: Reach, hours: float) -> str:
    """A few words to follow a time that lies beyond the data, or nothing."""
    if reach.times(hours) < 1.05:
        return ""
    return gettext("%(times)s times the longest time on test") % {"times": _multiple(reach, hours)}


def reach_notes(
    reach: Reach, found: Mapping[str, Estimate], hours: float | None = None, unit: str = "", *, listed: bool = True
) -> list[str]:
    """How far the lives and the `hours` asked for lie beyond the data, in time and in stress.

    They need not be `listed` where each has its `beyond_text`.
    """
    times = [(PARAMETERS[name], found[name].value) for name in B_LIVES if name in found]
    times += [(gettext("Time asked for"), hours)] if hours else []
    far = [f"{label}: {_multiple(reach, x)}×" for label, x in times if beyond_text(reach, x)]
    notes = []
    if far:
        text = gettext(
            "The data end at %(longest)s. A figure beyond that holds only if the law goes on unchanged, which its "
            "bounds take for granted."
        )
        longest = wording.hours(reach.longest_hours, unit) if unit else wording.amount(reach.longest_hours)
        texts = [text % {"longest": longest}]
        if reach.is_shortened:
            texts.append(gettext("Time under milder conditions is counted at what it is worth under these."))
        if listed:
            texts.append(gettext("As multiples of the longest time: %(figures)s.") % {"figures": "; ".join(far)})
        notes.append(" ".join(texts))
    if reach.factor:
        text = gettext(
            "These conditions lie outside those at which anything failed. The lives are those at the nearest such "
            "stress times a fitted factor of %(factor)s, whose uncertainty is in the bounds."
        )
        notes.append(text % {"factor": bounded(reach.factor)})
    return notes


def fraction_text(one: Estimate) -> str:
    return bounded(one, tail_share)


def tail_share(value: float) -> str:
    """No life test tells one far tail from another."""
    return f"<{wording.NBSP}{wording.percent(LEAST_FRACTION)}" if value < LEAST_FRACTION else share(value)


def _paper(failed: Sequence[float], low: float = 1) -> dict[str, Any]:
    """The axis of Weibull paper that holds these fractions, and reaches down to `low` at least."""
    paper = ExtremeValue.quantile
    low, high = min(min([*failed, 0.3]) / 5, low), min(max([*failed, 0.01]) * 3, 0.9995)
    ticks = [one for one in (1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.99) if low <= one <= high]
    labels = [wording.number(100 * one) for one in ticks]
    return {"y_ticks": (paper(np.array(ticks)), labels), "y_range": (paper(low), paper(high))}


def stress_plot(
    fit: Fit,
    groups: Sequence[tuple[str, Sequence[float], LifeData]],
    use: tuple[str, Sequence[float]] | None,
    time_label: StrOrPromise,
) -> Block:
    """The probability plot of a stress model. A group is a stress's name, covariates and own data."""
    paper, points, failed = ExtremeValue.quantile, [], []
    names: list[tuple[str, Sequence[float]]] = []
    for name, at, data in (group for group in groups if group[2].failures):
        marked = [row for row in life_table(data) if row.failures > 1e-9 and 0 < row.reliability.value < 1]
        failed += (own := [row.fraction_failed.value for row in marked])
        points.append(Line([row.end_hours for row in marked], paper(np.array(own)), name, "points", like=len(names)))
        names.append(("" if marked else name, at))
    if use and all(list(at) != list(use[1]) for _name, at in names):
        names.append(use)
    fractions = np.array([1e-7, *np.geomspace(1e-6, 0.1, 30), *np.linspace(0.12, 0.9995, 30)])
    axis = _paper([*failed, 0.3], 0.008)
    fractions = fractions[paper(fractions) > axis["y_range"][0] - 0.4]
    fractions = fractions[paper(fractions) < axis["y_range"][1] + 0.1]
    lines = [
        Line([fit.model.quantile(fit.theta, x, np.array(at)) for x in fractions], paper(fractions), name, like=index)
        for index, (name, at) in enumerate(names)
    ]
    return line_chart(
        [*points, *lines],
        time_label,
        _("Failed, %"),
        _("Probability plot: the points of each stress should follow its line, which is the stress model’s."),
        log="x",
        beyond=(fit.model.data.longest_hours, gettext("extrapolated")),
        **axis,
    )


def plots(data: LifeData, fitted: Sequence[Fit], time_label: StrOrPromise) -> list[Block]:
    """The probability plot on Weibull paper and the hazard plot, each with the life table and the fits."""
    table = life_table(data)
    marked = [row for row in table if row.failures > 1e-9 and 0 < row.reliability.value < 1]
    ends = [row.end_hours for row in table]
    times = np.geomspace(ends[0] / 3, ends[-1] * 2, 120)
    curves = [(str(LAW_NAMES[fit.law]), *fit.curves(times)) for fit in fitted]
    paper, failed = ExtremeValue.quantile, np.array([row.fraction_failed.value for row in marked])
    observed = gettext("life table")
    with np.errstate(all="ignore"):
        probability = [Line(times, paper(fraction), name) for name, fraction, _hazard in curves]
    probability.append(Line([row.end_hours for row in marked], paper(failed), observed, "points", like=2))
    hazards = [Line(times, hazard, name) for name, _fraction, hazard in curves]
    seen = [row for row in table if row.hazard.value > 0]
    hazards.append(
        Line(
            [(row.start_hours + row.end_hours) / 2 for row in seen],
            [row.hazard.value for row in seen],
            observed,
            "points",
            like=2,
        )
    )
    span = (min(row.hazard.value for row in seen) / 10, max(row.hazard.value for row in seen) * 10)
    return [
        line_chart(
            probability,
            time_label,
            _("Failed, %"),
            _("Probability plot: a Weibull law is a straight line."),
            log="x",
            **_paper(failed.tolist()),
            beyond=(ends[-1], gettext("extrapolated")),
        ),
        line_chart(
            hazards,
            time_label,
            _("Hazard"),
            _("Hazard plot: a constant rate is level."),
            log="xy",
            y_range=span,
            beyond=(ends[-1], gettext("extrapolated")),
        ),
    ]
