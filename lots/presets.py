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
