"""Form fields for numbers and dates as people type them."""

import re
from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from common import wording
from common.characters import clean_text
from relstats.checks import LARGEST

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_SPACED = re.compile(r"[+-]?\d{1,3}(\s\d{3})+([.,]\d+)?")


def parse_number(text: str) -> float:
    """Takes a decimal comma or point, but not where the mark could as well separate thousands."""
    text = text.strip().replace("−", "-")
    if _SPACED.fullmatch(text):
        text = "".join(text.split())
    foreign = "," if wording.decimal_mark() == "." else "."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{foreign}]\d{{3}}", text):
        raise forms.ValidationError(
            _("“%(text)s” could be %(whole)s or %(fraction)s. Type the one that you mean."),
            params={
                "text": text,
                "whole": text.replace(foreign, ""),
                "fraction": text.replace(foreign, wording.decimal_mark()),
            },
        )
    if not _NUMBER.fullmatch(text) or abs(value := float(text.replace(",", "."))) > LARGEST:
        raise forms.ValidationError(_("“%(text)s” is not a number."), params={"text": text[:40]})
    return value


class NumberField(forms.FloatField):
    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("widget", forms.TextInput(attrs={"class": "number", "autocomplete": "off"}))
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        return wording.typed(value) if isinstance(value, int | float) else value

    def to_python(self, value: Any) -> Any:
        if isinstance(value, int | float):
            return float(value)
        return parse_number(value) if value and value.strip() else None


class NumberListField(forms.CharField):
    """Numbers apart by spaces or semicolons, or by a comma and a space."""

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(wording.typed, value)) if isinstance(value, list | tuple) else value

    def clean(self, value: Any) -> list[float]:
        text = super().clean(value)
        parts = re.split(r"\s*;\s*|,\s+|\s*\n\s*", text)
        # 500,1000 is no fraction, and in English neither is 0,168.
        joined = r"\S*\d,\d\S*" if wording.decimal_mark() == "." else r"\S*\d,(?:\d+0\b|\d+,\d)\S*"
        doubtful = [part for part in text.split() if re.fullmatch(joined, part[:60])]
        if doubtful and not re.search(r"[;\n]", text):
            raise forms.ValidationError(
                _("“%(text)s” could be one number or several. Put semicolons between numbers, no mark in thousands."),
                params={"text": doubtful[0][:40]},
            )
        if len(parts) == 1:
            parts = parts[0].split()
            if any(re.fullmatch(r"0\d\d", part) for part in parts):
                raise forms.ValidationError(_("Put a semicolon between the numbers."))
        return [parse_number(part) for part in parts if part]


class DateField(forms.DateField):
    def __init__(self, **kwargs: Any) -> None:
        attrs = {"type": "date", "min": "1900-01-01", "max": "2999-12-31"}
        kwargs.setdefault("widget", forms.DateInput(format="%Y-%m-%d", attrs=attrs))
        super().__init__(input_formats=["%Y-%m-%d"], **kwargs)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 1900 <= value.year <= 2999:
            raise forms.ValidationError(_("Check the year."))


class TextField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        kwargs["widget"] = forms.Textarea(attrs={"rows": 3})
        kwargs.setdefault("max_length", 10_000)
        super().__init__(**kwargs)

    def to_python(self, value: Any) -> Any:
        return super().to_python(clean_text(value.replace("\r\n", "\n")) if isinstance(value, str) else value)
