"""Reliability for my tolerance: the stored readings, graded again under another limit."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.charts import Line, line_chart
from analysis.declaration import Answer, Input, Output, calculation
from analysis.leading import leading
from analysis.scope import Member, Scope, listed
from analysis.studies import inputs
from common import blocks, wording
from common.blocks import Block
from common.charts import rate_axis
from lots import describe, records
from lots.summary import Rates
from relstats.controls import without_controls
from relstats.criteria import TOTAL, Criterion, Limit
from relstats.grading import grade
from relstats.readings import Readings
from relstats.tally import added

LEADING = ("exposure", "observed", "upper_60", "upper_90")
ROUND_PERCENTS = [step * 10.0**power for power in range(-4, 4) for step in (1, 1.5, 2, 3, 5, 7)]


def _regraded(member: Member, readings: Readings, parameter: str, limits: Sequence[Limit]) -> np.ndarray:
    """For each limit: the failures, and the nominal and conservative exposure."""
    last = max(at for at in readings.hours if at <= member.through)
    cuts = member.test.stretches.values_list("through_hours", flat=True)
    # Stretch by stretch, since a specimen that failed in one adds nothing to the next (H3).
    ends = [*(at for at in cuts if at and member.after <= at < last), last]
    rows = []
    for limit in limits:
        ladder = (Criterion("limit", {parameter: limit}), Criterion(TOTAL))
        tallies = [(grade(readings.through(end), ladder, unfinished=True).tally(0), end) for end in ends]
        stretches = [added(now, then, end, start) for (then, start), (now, end) in pairwise(tallies)]
        stretches += [tallies[0][0]] * (member.after < 0)
        figures = np.sum([[t.failures, t.nominal_hours, t.conservative_hours] for t in stretches], axis=0)
        rows.append(figures * (1, member.credit, member.credit))
    return np.array(rows)


def _other_limits(limit: float, limit_on: str, first: Readings, parameter: str) -> list[float]:
    if limit_on == "change":
        return [float(f"{one:.2g}") for one in ROUND_PERCENTS if limit / 10.1 <= one <= limit * 10.1]
    values = first.series[parameter].exact
    values = np.r_[values[np.isfinite(values)], limit]
    return [float(f"{one:.5g}") for one in np.linspace(values.min(), values.max(), 13)]


@calculation(
    "tolerance",
    _("Reliability for my tolerance"),
    _("The stored readings are graded again against a limit of your choice. Nothing stored changes."),
    "",
    [Input("limit", _("Limit"), 1, required=False), inputs.LIMIT_ON, inputs.DIRECTION, inputs.PARAMETER],
    [
        Output("failures", kind="count"),
        *(
            Output(name)
            for name in (
                "limit",
                "exposure",
                "nominal_exposure",
                "conservative_exposure",
                "observed",
                "upper_60",
                "upper_90",
            )
        ),
        *(Output(f"leading_{name}") for name in LEADING),
        *(Output(name, kind="data") for name in ("leads", "curve", "tests", "warnings")),
    ],
)
def tolerance(
    scope: Scope, limit: float = 1, limit_on: str = "change", direction: inputs.Direction = "both", parameter: str = ""
) -> Answer:
    one, members, parameter = scope.specification, scope.with_readings(), scope.parameter(parameter)
    chosen = inputs.as_limit(limit, limit_on, direction, "limit")
    sizes: list[float] = []
    sums: Any = 0
    for member in members:
        readings = without_controls(records.load_readings(member.test).readings)
        sizes = sizes or sorted({limit, *_other_limits(limit, limit_on, readings, parameter)})
        sums = sums + _regraded(
            member, readings, parameter, [inputs.as_limit(x, limit_on, direction, "limit") for x in sizes]
        )
    unit = one.units[parameter]
    curve = {
        size: Rates(
            inputs.limit_name(size, unit, limit_on, direction),
            round(failures),
            nominal,
            conservative,
            one.exposure_rule,
            one.unit,
        )
        for size, (failures, nominal, conservative) in zip(sizes, sums.tolist(), strict=True)
    }
    names = ("failures", "exposure", "nominal_exposure", "conservative_exposure", "observed", "upper_60", "upper_90")
    led = {size: leading(row) for size, row in curve.items()}
    data: dict[float, dict[str, Any]] = {
        size: {"limit": size, "leads": led[size].rule}
        | {name: row.as_data()[name] for name in names}
        | {f"leading_{name}": led[size].as_data()[name] for name in LEADING}
        for size, row in curve.items()
    }
    row, warnings = led[limit], list(scope.notes())
    if row.optimistic:
        text = gettext("This is the conservative count. The nominal one, which is optimistic, gives %(bound)s (G8).")
        warnings.append(text % {"bound": row.other_rule.upper_60})

    def explain() -> list[Block]:
        answer = _headline(row) % {
            "limit": describe.limit_text(parameter, chosen, unit),
            "conditions": scope.conditions,
            "bound": row.upper_60,
            "failures": row.failures,
            "exposure": wording.exposure(row.exposure_hours, one.unit),
        }
        lines = [
            Line(sizes, [data[size][f"leading_{key}"] for size in sizes], label)
            for key, label in (("upper_60", gettext("Upper bound, 60%")), ("upper_90", gettext("Upper bound, 90%")))
        ]
        lines.append(Line([limit], [data[limit]["leading_upper_60"]], gettext("your limit"), "points"))
        note = gettext("Total failures count under every limit; other parameters’ limits do not. Tests: %(tests)s.")
        exact = _("As in the pool, acceleration factors are taken as exact.")
        label, log = inputs.limit_label(parameter, unit, limit_on), "xy" if limit_on == "change" else "y"
        return [
            blocks.text(answer, "answer"),
            *(blocks.text(warning, "warning") for warning in warnings),
            line_chart(lines, label, rate_axis(one.unit), _("The bound against the limit."), log=log),
            *_table(list(led.values()), one.unit),
            blocks.text(note % {"tests": listed([member.test for member in members])}, "small"),
            *[blocks.text(exact, "small")] * any(member.factor != 1 for member in members),
        ]

    more = {"curve": list(data.values()), "tests": [member.test.pk for member in members], "warnings": warnings}
    return Answer(data[limit] | more, explain)


def _headline(row: Rates) -> str:
    if row.exposure_hours:
        return gettext(
            "In a circuit that needs %(limit)s, the failure rate at %(conditions)s is at most %(bound)s, with 60%% "
            "confidence. Failures: %(failures)s; exposure: %(exposure)s."
        )
    if row.nominal_hours:
        return gettext(
            "In a circuit that needs %(limit)s, the failure rate at %(conditions)s has no upper bound: no specimen "
            "was still good at the first readout. Failures: %(failures)s."
        )
    return gettext(
        "In a circuit that needs %(limit)s, the failure rate at %(conditions)s has no upper bound: these tests add "
        "no hours (Q1). Failures: %(failures)s."
    )


def _table(rows: Sequence[Rates], unit: str) -> list[Block]:
    both = any(row.optimistic for row in rows)
    header = [
        _("Limit"),
        _("Failures"),
        wording.exposure_unit(unit).capitalize(),
        _("Observed rate"),
        _("Upper bound, 60%"),
        _("Upper bound, 90%"),
        *[_("Nominal count, 60%")] * both,
    ]
    cells = [
        [row.criterion, row.failures, row.exposure, row.observed, row.upper_60, row.upper_90]
        + [row.other_rule.upper_60 if row.optimistic else ""] * both
        for row in rows
    ]
    note = _(
        "Where the last column has a figure, so many failed that it is optimistic. That row and the curve then count "
        "each failed specimen only up to its last good readout (V5)."
    )
    return [blocks.table(header, cells, "snnnnn" + "n" * both), *[blocks.text(note, "small")] * both]
