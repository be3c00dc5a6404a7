"""Starting points for a specification. They are typical values, not any standard's."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from relstats.criteria import percent_ladder

_COMMON: dict[str, Any] = {
    "load": 100,
    "load_tolerance": 5,
    "duration_hours": 1000,
    "readout_hours": [0, 500, 1000],
    "levels": [
        {"rate_per_hour": rate, "acceptance_number": 1, "maintenance_acceptance_number": 1, "period_months": months}
        for rate, months in ((1e-5, 6), (1e-6, 12), (1e-7, 24))
    ],
}

LABELS = {"resistor": _("Metal-film resistor"), "capacitor": _("Capacitor"), "transistor": _("Transistor")}
PRESETS: dict[str, dict[str, Any]] = {
    "resistor": _COMMON
    | {
        "temperature_c": 70,
        "load_unit": "% Pn",
        "parameters": [{"name": "R", "unit": "Ω"}],
        "criteria": [criterion.as_data() for criterion in percent_ladder([0.5, 2, 4], ["R"])],
        "criterion": "2%",
    },
    "capacitor": _COMMON
    | {
        "temperature_c": 85,
        "load_unit": "% Un",
        "parameters": [{"name": "C", "unit": "µF"}, {"name": "tan δ", "unit": ""}],
        "criteria": [
            {"name": "10%", "limits": {"C": {"change_percent": [-10, 10]}, "tan δ": {"change_percent": [None, 50]}}},
            {"name": "20%", "limits": {"C": {"change_percent": [-20, 20]}, "tan δ": {"change_percent": [None, 100]}}},
            {"name": "total", "limits": {}},
        ],
        "criterion": "20%",
    },
    "transistor": _COMMON
    | {
        "temperature_c": 25,
        "temperature_tolerance_c": 5,
        "load_unit": "% Ptot",
        "parameters": [{"name": "hFE", "unit": ""}, {"name": "ICBO", "unit": "nA"}],
        "criteria": [
            {"name": "20%", "limits": {"hFE": {"change_percent": [-20, 20]}, "ICBO": {"value": [None, 50]}}},
            {"name": "50%", "limits": {"hFE": {"change_percent": [-50, 50]}, "ICBO": {"value": [None, 500]}}},
            {"name": "total", "limits": {}},
        ],
        "criterion": "50%",
    },
}


def _procedures(common: dict[str, Any], *each: dict[str, Any]) -> list[dict[str, Any]]:
    counted = {"specimens_per_lot": 77, "failures_allowed": 0, "duration_hours": 1000, "readout_hours": [0, 1000]}
    return [counted | common | one for one in each]


def _drift(leakage_percent: int) -> list[dict[str, Any]]:
    """A change of +400% is five times the initial value."""
    limits: dict[str, Any] = {name: {"change_percent": [-20, 20]} for name in ("RDS(on)", "VGS(th)")}
    limits["IDSS"] = {"change_percent": [None, leakage_percent]}
    return [{"name": "20%", "limits": limits}, {"name": "total", "limits": {}}]


_CYCLING = {"procedure": _("Temperature cycling"), "unit": "cycles", "low_temperature_c": -55, "load": 0}
_DAMP_HEAT = {"procedure": _("Damp heat under bias"), "temperature_c": 85, "humidity_percent": 85}

PROGRAMME_LABELS = {
    "passive": _("Passive, AEC-Q200-style"),
    "discrete": _("Discrete semiconductor, AEC-Q101-style"),
}
# A procedure's name is stored in the language of whoever makes the type.
PROGRAMMES: dict[str, list[dict[str, Any]]] = {
    "passive": _procedures(
        {
            "lots_required": 1,
            "temperature_c": 125,
            "load_unit": "% Pn",
            "parameters": [{"name": "R", "unit": "Ω"}],
            "criteria": [criterion.as_data() for criterion in percent_ladder([2], ["R"])],
        },
        {"procedure": _("High-temperature storage"), "load": 0},
        _CYCLING,
        _DAMP_HEAT | {"load": 10, "load_tolerance": 1},
        {"procedure": _("Operating life"), "load": 100, "load_tolerance": 5},
    ),
    "discrete": _procedures(
        {
            "lots_required": 3,
            "temperature_c": 150,
            "load_unit": "% VDS",
            "parameters": [
                {"name": "RDS(on)", "unit": "mΩ"},
                {"name": "VGS(th)", "unit": "V"},
                {"name": "IDSS", "unit": "nA"},
            ],
            "criteria": _drift(400),
        },
        {"procedure": _("High-temperature reverse bias"), "load": 100, "load_tolerance": 5},
        {"procedure": _("High-temperature gate bias"), "load": 100, "load_tolerance": 5, "load_unit": "% VGS"},
        _DAMP_HEAT | {"load": 80, "load_tolerance": 5, "criteria": _drift(900)},
        _CYCLING,
    ),
}
