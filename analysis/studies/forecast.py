"""The drift forecast on recorded tests, at all their stresses (D5, D6)."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import forecasting
from analysis.declaration import Answer, Input, Output, calculation
from analysis.forecasting.figures import HOURS_A_YEAR
from analysis.studies import inputs
from analysis.studies.forecast_readings import load_changes
from analysis.studies.forecast_scope import ForecastScope, conditions_at, is_same, levels
from common import blocks, wording
from common.blocks import Block
from common.errors import Refused
from lots.models import Entry
from relstats import checks
from relstats.forecast import fit_drift
from relstats.messages import InputError

USUAL_YEARS = 10
MOST_YEARS = 1000
# The inputs for the stresses, and the fields of a test that hold them.
STRESSES = {"use_celsius": "temperature_c", "use_load": "load"}
# The names that a data report's order has for the inputs.
FORECAST_INPUTS = {
    "forecast_parameter": "parameter",
    "forecast_celsius": "use_celsius",
    "forecast_load": "use_load",
    "forecast_years": "years",
    "forecast_limit": "limit",
    "forecast_change_in": "change_in",
    "forecast_gamma": "gamma",
}
CHANGES_IN = {"specified": _("as specified"), "percent": _("percent"), "unit": _("the parameter’s unit")}


@calculation(
    "forecast",
    _("Forecast"),
    _(
        "How far will parts have drifted after years in use? One power of time is fitted to the readings at all "
        "their temperatures and loads. It needs neither a failure nor a factor."
    ),
    "",
    [
        inputs.PARAMETER,
        Input("use_celsius", _("Use temperature, °C"), required=False),
        Input("use_load", _("Load in use"), required=False),
        Input("years", _("Years"), USUAL_YEARS, required=False),
        Input("limit", _("Tolerance, ±"), required=False),
        Input("change_in", _("Change in"), "specified", "choice", required=False, choices=CHANGES_IN),
        Input("gamma", _("Fraction failed at the γ-life"), 0.05, required=False),
    ],
    [
        *forecasting.outputs(),
        *(Output(name) for name in ("use_celsius", "use_load", "hours", "limit", "gamma")),
        *(Output(name, kind="text") for name in ("parameter", "unit")),
        *(Output(name, kind="data") for name in ("tests", "left_out", "specimens", "warnings")),
    ],
)
def forecast(
    scope: ForecastScope,
    parameter: str = "",
    use_celsius: float | None = None,
    use_load: float | None = None,
    years: float = USUAL_YEARS,
    limit: float | None = None,
    change_in: str = "specified",
    gamma: float = 0.05,
) -> Answer:
    one, parameter = scope.specification, scope.parameter(parameter)
    if checks.positive("years", years) > MOST_YEARS:
        raise Refused(gettext("Enter years, not hours: at most %(most)s.") % {"most": MOST_YEARS}, field="years")
    percent = _in_percent(scope, parameter) if change_in == "specified" else change_in == "percent"
    scope, hours = scope.usable(percent), years * HOURS_A_YEAR
    celsius, load = _stress(scope, "use_celsius", use_celsius), _stress(scope, "use_load", use_load)
    changes = load_changes(scope, parameter, percent)
    warnings = [*scope.notes(), *changes.notes()]
    try:
        model = fit_drift(changes.data)
    except InputError as error:
        raise Refused(" ".join([str(Refused.of(error)), *warnings])) from error
    if limit is None and percent:
        limit = _specified_limit(scope, parameter, hours, model.unit > 0)
    units = {"unit": "%" if percent else one.units[parameter]}
    units["load_text"] = f"%(load)s{wording.NBSP}{one.load_unit.replace('%', '%%')}"
    varied_load = abs(load) if model.load_exponent else None
    outlook = forecasting.Outlook.of(model, hours, celsius, varied_load, limit, gamma, **units)
    objections = (*outlook.forecast.objections, *changes.objections())
    outlook = replace(outlook, forecast=replace(outlook.forecast, objections=objections))
    if limit is not None:
        warnings += changes.against(limit, model.unit > 0)

    def explain() -> list[Block]:
        note = gettext("This is the change of %(parameter)s from its initial value, at %(conditions)s.")
        note %= {"parameter": parameter, "conditions": conditions_at(scope, celsius, load)}
        if limit is None:
            note += " " + gettext("Give a tolerance to see the fraction beyond it, and the γ-life.")
        return [
            *forecasting.headline(outlook),
            blocks.text(note),
            *(blocks.text(warning, "warning") for warning in warnings),
            *forecasting.details(outlook),
            blocks.heading(_("Tests in the forecast")),
            _tests_table(scope),
        ]

    values: dict[str, Any] = {"parameter": parameter, "unit": outlook.unit, "hours": float(hours)}
    values |= {"use_celsius": celsius, "use_load": load, "limit": limit, "gamma": gamma, "warnings": warnings}
    values["tests"] = [test.pk for test in scope.tests]
    values["left_out"] = {why: [test.pk for test in tests] for why, tests in scope.left_out.items() if tests}
    values["specimens"] = {"fitted": changes.data.specimens, **changes.remarks}
    return Answer(outlook.values() | values, explain)


def _in_percent(scope: ForecastScope, parameter: str) -> bool:
    """As the specification limits the parameter. A level in decibels is a ratio already."""
    one = scope.specification
    if scope.tests and all(test.entry == Entry.CHANGES for test in scope.tests):
        return True
    limits = [stage for step in one.ladder if parameter in step.limits for stage in step.limits[parameter].stages]
    return any(limit.is_relative for limit in limits) and not one.units[parameter].lower().startswith("db")


def _stress(scope: ForecastScope, name: str, asked: float | None) -> float:
    """One that was varied is nominal unless it is asked for. Any other can only be as it was tested."""
    one, stress = scope.specification, STRESSES[name]
    tested = sorted(set(levels(scope, stress)))
    if len({abs(value) for value in tested} if name == "use_load" else tested) > 1:
        return float(getattr(one, stress) if asked is None else asked)
    if asked is not None and not is_same(one, stress, asked, tested[0]):
        text = gettext(
            "The readings are all from %(tested)s, so a forecast holds only there. Another value needs tests at two "
            "or more."
        )
        shown = f"{wording.number(tested[0])}{wording.NBSP}{'°C' if name == 'use_celsius' else one.load_unit}"
        raise Refused(" ".join([text % {"tested": shown}, *scope.notes()]), field=name)
    return tested[0]


def _specified_limit(scope: ForecastScope, parameter: str, hours: float, rises: bool) -> float | None:
    """The criterion's percent limit on the side of the drift, where that is all that the limit says of a change."""
    limit = scope.specification.ladder[scope.criterion(scope.criterion_name)].limits.get(parameter)
    if limit is None or (limit := limit.stage_at(hours)).plus or limit.at_least:
        return None
    return abs(limit.change_percent[rises] or 0) or None


def _tests_table(scope: ForecastScope) -> Block:
    settings = zip(levels(scope, "temperature_c"), levels(scope, "load"), strict=True)
    rows = [
        (
            blocks.cell(member.test, url=member.test.get_absolute_url()),
            member.test.lot.number,
            conditions_at(scope, *setting),
            member.test.specimens,
            wording.hours(min(member.test.hours, member.through)),
        )
        for member, setting in zip(scope.members, settings, strict=True)
    ]
    return blocks.table((_("Test"), _("Lot"), _("Counted at"), _("Specimens"), _("Duration")), rows, "sstnn")
