"""T1: a type's procedures, and the programme presets."""

import pytest

from lots.services.programmes import create_programme_type

pytestmark = pytest.mark.django_db


def test_the_passive_preset_asks_one_lot_of_77_in_four_procedures(engineer):
    made = create_programme_type(actor=engineer, programme="passive", name="P")
    assert [(one.procedure, one.unit, one.low_temperature_c, one.humidity_percent) for one in made.procedures()] == [
        ("High-temperature storage", "hours", None, None),
        ("Temperature cycling", "cycles", -55, None),
        ("Damp heat under bias", "hours", None, 85),
        ("Operating life", "hours", None, None),
    ]
    counts = {(x.lots_required, x.specimens_per_lot, x.failures_allowed, x.duration_hours) for x in made.procedures()}
    assert counts == {(1, 77, 0, 1000)}
    assert made.newest() is None
    assert made.newest("Temperature cycling").temperature_c == 125


def test_the_discrete_preset_allows_five_times_the_leakage_and_ten_after_moisture(engineer):
    made = create_programme_type(actor=engineer, programme="discrete", name="D")
    assert [one.criteria[0]["limits"]["IDSS"]["change_percent"][1] for one in made.procedures()] == [400, 400, 900, 400]
    assert {(one.lots_required, one.criterion) for one in made.procedures()} == {(3, "20%")}
