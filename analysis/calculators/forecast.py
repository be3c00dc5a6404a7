"""The drift forecast, on changes that are typed or pasted (D5, D6)."""

import random
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import forecasting
from analysis.calculators import inputs
from analysis.declaration import Answer, Input, Output, calculation
from common import blocks, wording
from common.blocks import Block
from relstats import checks
from relstats.forecast import DriftData, fit_drift
from relstats.messages import InputError, Message

Rows = list[dict[str, Any]]
STRESS = _("stress %(load)s")


def _simulated() -> Rows:
    """p = 0.5, and each 25 °C doubles the change."""
    pick, rows = random.Random(1), []
    for number, (celsius, level) in enumerate([(100, 0.2)] * 5 + [(125, 0.4)] * 5 + [(150, 0.8)] * 5, 1):
        own = level * pick.lognormvariate(0, 0.25)
        for hours in (168, 500, 1000, 2000):
            change = round(own * (hours / 1000) ** 0.5 + pick.normalvariate(0, 0.005), 3)
            rows.append({"specimen": f"R{number}", "hours": hours, "change_percent": change, "celsius": celsius})
    return rows


def _after_the_start(data: Rows) -> Rows:
    """A row at 0 h says nothing, so it needs no stress."""
    for row in data:
        if row["hours"] < 0 or (row["hours"] == 0 and row["change_percent"]):
            text = Message(
                "Specimen %(name)s at %(hours)s h: times start at 0 h, and the change is zero then.",
                name=row["specimen"],
                hours=row["hours"],
            )
            raise InputError(text, field="data")
    return [row for row in data if row["hours"]]


def _stress(rows: Rows, name: str, wanted: float | None) -> tuple[list[float] | None, float | None]:
    """Each row's stress, and that of the forecast: the lowest tested unless another is wanted."""
    given = [row[name] for row in rows if name in row]
    if given and len(given) < len(rows):
        row = next(row for row in rows if name not in row)
        text = Message(
            "Specimen %(name)s at %(hours)s h lacks a stress. Give it in every row, or in none.",
            name=row["specimen"],
            hours=row["hours"],
        )
        raise InputError(text, field="data")
    if rows and not given and wanted is not None:
        text = Message("The rows do not give this stress. Add it to them, or leave this empty.")
        raise InputError(text, field=f"use_{name}")
    return given or None, min(given, default=None) if wanted is None else wanted


@calculation(
    "drift-forecast",
    _("Drift forecast"),
    _(
        "How far the parts will have drifted after years in use, from their changes in tests at one or more "
        "stresses. It needs no failure."
    ),
    "Δ = B·(t·AF)^p + e,  ln B ~ N(μ, σ²),  ln AF = Ea/k·(1/T₀ − 1/T) + n·ln(S/S₀)",
    [
        Input(
            "use_celsius",
            _("Temperature in use"),
            55,
            unit="°C",
            required=False,
            help=_("If empty, the lowest tested."),
        ),
        Input("use_stress", _("Other stress in use"), required=False, help=_("If empty, the lowest tested.")),
        inputs.hours(87_600, help=_("Ten years are 87600 h.")),
        Input(
            "limit_percent",
            _("Limit of the change"),
            1,
            unit="%",
            required=False,
            help=_("It applies on the side to which the parts drift."),
        ),
        Input("gamma", _("Fraction failed at the γ-life"), 0.05, required=False),
        inputs.confidence(0.9, required=False),
        Input(
            "data",
            _("Changes from the initial value"),
            _simulated(),
            "rows",
            help=_("A first line of column names may give another order. The example is simulated."),
            most_rows=20_000,
            parts=[
                Input("specimen", _("Specimen"), kind="text"),
                Input("hours", _("Time"), unit="h"),
                Input("change_percent", _("Change"), unit="%"),
                Input("celsius", _("Temperature"), unit="°C", required=False),
                Input("stress", _("Other stress"), required=False),
            ],
        ),
    ],
    [
        *forecasting.outputs("median_percent"),
        Output("use_celsius", _("Temperature in use")),
        Output("use_stress", _("Other stress in use")),
        inputs.SPECIMENS_OUT,
    ],
)
def drift_forecast(
    data: Rows,
    hours: float,
    use_celsius: float | None = None,
    use_stress: float | None = None,
    limit_percent: float | None = None,
    gamma: float = 0.05,
    confidence: float = 0.9,
) -> Answer:
    limit = None if limit_percent is None else checks.positive("limit_percent", abs(limit_percent))
    rows = _after_the_start(data)
    (celsius, use_celsius), (stress, use_stress) = (
        _stress(rows, "celsius", use_celsius),
        _stress(rows, "stress", use_stress),
    )
    names, times, changes = ([row[name] for row in rows] for name in ("specimen", "hours", "change_percent"))
    readings = DriftData.of_rows(names, times, changes, celsius, stress)
    model = fit_drift(readings, confidence)
    if limit_percent and limit_percent < 0 < model.unit:
        raise InputError(Message("The parts drift upwards, and this limit lies below zero."), field="limit_percent")
    try:
        outlook = forecasting.Outlook.of(model, hours, use_celsius, use_stress, limit, gamma, load_text=STRESS)
    except InputError as error:
        error.field = "use_stress" if error.field == "use_load" else error.field
        raise

    def summary() -> Block:
        counts = {"specimens": wording.amount(readings.specimens), "readings": wording.amount(len(rows))}
        text = gettext("%(readings)s readings of %(specimens)s specimens") % counts
        found = forecasting.summary(outlook)
        return found | {"rows": found["rows"] + blocks.facts([(_("Data"), text)])["rows"]}

    values = {"use_celsius": use_celsius, "use_stress": use_stress, "specimens": readings.specimens}
    return Answer(outlook.values("median_percent") | values, lambda: forecasting.details(outlook), summary=summary)
