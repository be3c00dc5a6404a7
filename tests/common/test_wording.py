import pytest
from django import forms

from common import wording
from common.forms.fields import parse_number
from common.hashing import digest


def test_rates_and_levels_read_as_on_a_data_sheet():
    assert wording.rate(2.3e-6) == "2.30×10⁻⁶/h"
    assert wording.level(1e-6) == "1×10⁻⁶/h\u00a0(P)"
    assert wording.level(1e-6, "cycles") == "1×10⁻⁶/cycle"


@pytest.mark.parametrize(
    ("text", "value"), [("0,5", 0.5), ("0.5", 0.5), ("−2", -2), ("1 000,25", 1000.25), ("1e-6", 1e-6)]
)
def test_a_number_field_takes_a_comma_or_a_point(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["1,000", "nan", "1e999", "1.2.3", "1_0"])
def test_a_number_field_refuses_what_is_doubtful(text):
    with pytest.raises(forms.ValidationError):
        parse_number(text)


def test_a_hash_does_not_depend_on_how_a_database_returns_json():
    assert digest({"a": 1e22, "b": -0.0}) == digest({"b": 0, "a": 10**22})
    assert digest({"a": 1}) != digest({"a": 2})
