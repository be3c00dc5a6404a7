import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from common.forms.fields import NumberListField


@pytest.mark.parametrize(
    ("language", "text", "numbers"),
    [
        ("en", "0, 500, 1000", [0, 500, 1000]),
        ("en", "0,5; 2", [0.5, 2]),
        ("hu", "0,5 2 4", [0.5, 2, 4]),
        ("hu", "1,250\n2,500", [1.25, 2.5]),
    ],
)
def test_a_list_of_numbers(language, text, numbers):
    with translation.override(language):
        assert NumberListField().clean(text) == numbers


@pytest.mark.parametrize("language", ["en", "hu"])
@pytest.mark.parametrize("text", ["500,1000", "0,500", "0,168,504", "0, 500,1000"])
def test_numbers_joined_by_commas_are_no_fraction(language, text):
    with translation.override(language), pytest.raises(ValidationError):
        NumberListField().clean(text)
