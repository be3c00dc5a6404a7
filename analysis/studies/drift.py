"""The drift model fitted to recorded readouts (D1, D6)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.charts import Line, line_chart
from analysis.declaration import Answer, Input, Output, calculation, share
from analysis.scope import Member, Scope, listed
from analysis.studies import drift_doubts, drift_limits, inputs, paths
from analysis.studies.drift_limits import DriftLimit
from common import blocks, wording
from common.blocks import Block
from common.charts import rate_axis
from common.errors import Refused
from lots.charts import Quantity, time_label
from lots.samples import CombinedSample, combined_samples
from relstats import checks
from relstats.drift_fit import DriftFit, fit_drift

Z_90 = 1.6448536269514722


@calculation(
    "drift",
    _("Drift"),
    _("How many parts will drift beyond a limit, and when? The readings’ lognormal spread is carried on in time."),
    "",
    [
        inputs.PARAMETER,
        Input("limits", _("Limits, up to four"), kind="numbers", required=False),
        inputs.LIMIT_ON,
        inputs.DIRECTION,
        Input("hours", _("Forecast up to the age"), required=False),
        Input("gamma", _("Fraction failed at the γ-life"), 0.05, required=False),
        Input(
            "path",
            _("Trend of each specimen"),
            "linear",
            "choice",
            required=False,
            choices={"linear": _("linear"), "power": _("power law")},
        ),
    ],
    [
        Output(name, kind="data")
        for name in ("model", "limits", "crossings", "warnings", "withheld", "objections", "time_reach", "back_test")
    ],
)
def drift(
    scope: Scope,
    parameter: str = "",
    limits: Sequence[float] = (),
    limit_on: str = "change",
    direction: inputs.Direction = "both",
    hours: float | None = None,
    gamma: float = 0.05,
    path: str = "linear",
) -> Answer:
    left_out, scope = list(scope.unsound_notes()), replace(scope, members=scope.with_lives())
    parameter, members = scope.parameter(parameter), scope.with_readings()
    sample, *others = combined_samples(((member.test, member.through) for member in members), at_real_hours=True)
    own = [one.limits[parameter] for one in sample.grading.criteria if parameter in one.limits]
    only_values = own and not limits and not any(stage.is_relative for limit in own for stage in limit.stages)
    quantity = Quantity(parameter, scope.specification.units[parameter], limit_on == "change" and not only_values)
    sides = drift_limits.asked(limits, limit_on, direction)
    fit = _fit(sample, quantity)
    horizon = checks.positive("hours", hours) if hours is not None else 10 * fit.hours[-1]
    staged = not sides and any(limit.later for limit in own)
    own = [limit.at(horizon) for limit in own]
    sides = sides or drift_limits.specified(own, quantity, direction, sample.grading.readings)
    chosen = [DriftLimit(quantity, one, fit.model.mean_slope >= 0) for one in sides]
    study = Study(fit, quantity, chosen, horizon, gamma, scope.specification.unit)
    warnings = [*scope.notes(), *left_out]
    if staged:
        text = gettext("The specification’s limits change with time. Those at %(hours)s are used throughout.")
        warnings.append(text % {"hours": wording.hours(horizon, scope.specification.unit)})
    if others:
        warnings.append(
            gettext("Left out, since they ran at other conditions or were entered in another form: %(tests)s.")
            % {"tests": listed([t for one in others for t in one.tests])}
        )
    if pulled := sum(_pulled(member) for member in members if member.test in sample.tests):
        text = gettext(
            "Specimens taken out after failing: %(count)s. Their own lines are carried on, so the model is "
            "optimistic if they were speeding up."
        )
        warnings.append(text % {"count": pulled})
    objections = [wording.translate(one) for one in fit.objections]
    warnings += [*drift_doubts.hotter_tests(scope, sample), *drift_doubts.widening(fit)]
    if len(fit.hours) < 3:
        warnings.append(gettext("With so few readouts it cannot be seen whether the drift is linear."))
    outlooks = [study.outlook(limit) for limit in chosen]
    crossings = paths.crossings(scope, sample, quantity, chosen, study.horizon, path == "power")

    def explain() -> list[Block]:
        unit = study.unit
        note = gettext(
            "Specimens: %(count)s, of %(tests)s. Bounds are at 90%%. The error of a reading, %(noise)s of the value, "
            "is left out of the forecast. Total failures add %(rate)s under every limit."
        )
        values = {
            "count": fit.specimens,
            "tests": listed(sample.tests),
            "noise": wording.rounded(round(100 * fit.noise, 9), 2) + "%",
            "rate": wording.rate(fit.model.total_rate, unit),
        }
        top = [
            blocks.text(" ".join([study.headline(outlooks[0], sample.conditions), *objections]), "answer"),
            blocks.text(drift_doubts.reach(fit, study.horizon, unit)),
            *(blocks.text(warning, "warning") for warning in warnings),
        ]
        figures = [study.table(outlooks), blocks.text(note % values, "small")]
        checks = [*drift_doubts.back_test(fit, quantity, unit), study.fit_chart()]
        specimens = paths.table(scope, crossings, chosen, study.horizon)
        if not objections:
            charts = [*study.charts_against_time(), *study.charts_against_limit()]
            return [*top, *figures, *charts, *checks, *specimens]
        instead = gettext("The analysis “Forecast” fits a power of time in place of a line, and may give an answer.")
        caution = gettext("These figures rest on a model that the data does not bear out. Do not quote them.")
        marked = [blocks.heading(gettext("What the model would give")), blocks.text(caution, "warning")]
        return [*top, *[blocks.text(instead)] * (not fit.is_linear), *checks, *marked, *figures, *specimens]

    model = vars(fit.model) | {
        "parameter": parameter,
        "as_ratio": quantity.as_change,
        "is_linear": fit.is_linear,
        "is_lognormal": fit.is_lognormal,
        "noise": fit.noise,
    }
    found = {
        "model": model,
        "limits": outlooks,
        "crossings": crossings,
        "warnings": [*warnings, *objections],
        "withheld": bool(objections),
        "objections": objections,
        "time_reach": float(horizon / fit.hours[-1]),
        "back_test": drift_doubts.back_test_data(fit, quantity),
    }
    return Answer(found, explain)


def _pulled(member: Member) -> int:
    grading = member.grading()
    return len(grading.removed()) - len(grading.removed_good(0))


def _fit(sample: CombinedSample, quantity: Quantity) -> DriftFit:
    grading = sample.grading
    readings = grading.readings
    if readings.as_change and not quantity.as_change:
        raise Refused(gettext("Only changes in percent were recorded."), field="limit_on")
    values = quantity.of(readings)[:, grading.in_sample]
    last = grading.tally(len(grading.criteria) - 1)
    dead = int(
        (
            np.logical_or.reduce([(one.marks > 0).any(axis=0) for one in readings.series.values()]) & grading.in_sample
        ).sum()
    )
    rate = dead / last.nominal_hours if last.nominal_hours else 0.0
    return fit_drift(
        np.array(readings.hours), 1 + values / 100 if quantity.as_change else values, quantity.as_change, rate
    )


@dataclass(frozen=True)
class Study:
    fit: DriftFit
    quantity: Quantity
    limits: Sequence[DriftLimit]
    horizon: float
    gamma: float
    unit: str

    def outlook(self, limit: DriftLimit) -> dict[str, Any]:
        model, sides = self.fit.model, limit.modelled
        fraction, hazard = model.at(sides, self.horizon)
        bands = self.fit.outer_bands(sides, np.array([self.horizon]))
        found: dict[str, Any] = {"limit": limit.size, "sides": list(limit.sides), "hours": float(self.horizon)}
        found |= {"fraction_failed": fraction, "hazard": hazard, "initial_hazard": model.at(sides, 0)[1]}
        more = {
            f"{name}_band": np.nan_to_num(band[:, 0]).tolist()
            for name, band in zip(("fraction_failed", "hazard"), bands, strict=True)
        }
        return found | more | {"gamma_life": model.gamma_life(sides, self.gamma)}

    def headline(self, outlook: dict[str, Any], conditions: str) -> str:
        words = {
            "parameter": self.quantity.parameter,
            "conditions": conditions,
            "limit": self.limits[0].name,
            "hours": wording.hours(self.horizon, self.unit),
        }
        if self.fit.objections:
            text = gettext(
                "At %(conditions)s and the limit %(limit)s on %(parameter)s, no figure can be given for %(hours)s."
            )
            return text % words
        text = gettext(
            "At %(conditions)s and the limit %(limit)s on %(parameter)s, the model has %(share)s failed by %(hours)s "
            "(90%% bounds: %(bounds)s)."
        )
        return text % (words | {"share": _share(outlook["fraction_failed"]), "bounds": _bounds(outlook)})

    def table(self, outlooks: Sequence[dict[str, Any]]) -> Block:
        at = wording.hours(self.horizon, self.unit)
        header = (
            _("Limit"),
            _("Initial hazard"),
            f"{_('Hazard')}, {at}",
            f"{_('Fraction failed')}, {at}",
            _("Bounds"),
            f"{_('γ-life')}, {wording.percent(self.gamma)}",
        )
        rows = [
            (
                limit.name,
                *(
                    blocks.rate(one[name], self.unit) if _noticeable(one[name]) else _("negligible")
                    for name in ("initial_hazard", "hazard")
                ),
                _share(one["fraction_failed"]),
                _bounds(one),
                _("never reached")
                if one["gamma_life"] is None
                else wording.hours(float(f"{one['gamma_life']:.3g}"), self.unit),
            )
            for limit, one in zip(self.limits, outlooks, strict=True)
        ]
        return blocks.table(header, rows, "snnnnn")

    def fit_chart(self) -> Block:
        def shown(logs: Any) -> Any:
            return drift_doubts.as_read(logs, self.quantity)

        fit, model, lines = self.fit, self.fit.model, []
        times = np.linspace(0, fit.hours[-1], 50)
        # The points have the error of a reading, and a change has that of two.
        spread = np.hypot(model.spread(times)[0], fit.noise * np.sqrt(1 + self.quantity.as_change))
        for like, (z, label) in enumerate(((0, gettext("median")), (Z_90, "P95"), (-Z_90, "P5"))):
            modelled = model.mean + model.mean_slope * times + z * spread
            lines += [
                Line(times, shown(modelled), label, like=like),
                Line(fit.hours, shown(fit.means + z * fit.deviations), style="points", like=like),
            ]
        caption = _("The fit as lines, and each readout’s own mean and spread as points.")
        return line_chart(lines, time_label(self.unit), self.quantity.label, caption)

    def charts_against_time(self) -> list[Block]:
        times, found = np.linspace(0, self.horizon, 81)[1:], []
        curves = {
            limit.name: (self.fit.model.curves(limit.modelled, times), self.fit.outer_bands(limit.modelled, times))
            for limit in self.limits
        }
        for at, scale, label, caption in (
            (1, 1, rate_axis(self.unit, gettext("Hazard")), _("Hazard against time.")),
            (0, 100, gettext("Failed, %"), _("Fraction failed against time.")),
        ):
            lines = [
                Line(times, scale * own[at], name, band=scale * bands[at]) for name, (own, bands) in curves.items()
            ]
            top = max(float(np.nan_to_num([line.y for line in lines]).max()) * 3, 1e-9)
            beyond = (float(self.fit.hours[-1]), gettext("extrapolated"))
            found.append(
                line_chart(
                    lines, time_label(self.unit), label, caption, log="y", beyond=beyond, y_range=(top / 1e7, top)
                )
            )
        return found

    def charts_against_limit(self) -> list[Block]:
        wider = 2 if self.quantity.as_change else 1.2
        own = [limit.size for limit in self.limits if limit.size > 0] or [1.0]
        sizes = np.geomspace(min(own) / wider, max(own) * wider, 30).tolist()
        moved = {size: self.limits[0].resized(size).modelled for size in sizes}
        moved = {size: (low, high) for size, (low, high) in moved.items() if low is None or high is None or low < high}
        hazards = [_noticeable(self.fit.model.at(sides, 0)[1]) for sides in moved.values()]
        lives, sizes = [self.fit.model.gamma_life(sides, self.gamma) for sides in moved.values()], list(moved)
        limit_on = "change" if self.quantity.as_change else "value"
        label = inputs.limit_label(self.quantity.parameter, self.quantity.unit, limit_on)
        life_label, both = f"{_('γ-life')}, {wording.unit_symbol(self.unit)}", not self.quantity.as_change
        life = line_chart([Line(sizes, lives)], label, life_label, _("γ-life against the limit."), half=both)
        if not both:
            # No part has changed at the start, so no limit on the change has an initial hazard of its own.
            return [life]
        axis, caption = rate_axis(self.unit, gettext("Initial hazard")), _("Initial hazard against the limit.")
        return [line_chart([Line(sizes, hazards)], label, axis, caption, log="y", half=True), life]


def _share(fraction: float) -> str:
    return share(_noticeable(fraction))


def _bounds(outlook: dict[str, Any]) -> str:
    return " … ".join(map(_share, outlook["fraction_failed_band"]))


def _noticeable(value: float) -> float:
    """No sample says anything of a tail this far out."""
    return value if value > 1e-20 else 0.0
