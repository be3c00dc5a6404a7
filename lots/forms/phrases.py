"""Fields that take a term as a data sheet words it: +15/−5, −24/+72 h, 0.01·C·V or 3 µA."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from common import wording
from common.forms.fields import parse_number

_SIGNS = str.maketrans("−–", "--")
_EVEN = re.compile(r"^(±|\+/?-)")
_QUOTED = r'"(?:[^"\\]|\\.)*"'
# A rating's name is put in quotes where it could be taken for a part of the phrase.
_PIECES = re.compile(rf"({_QUOTED}|[·⋅*×]|\sx\s|\s(?:or|vagy)\s)", re.IGNORECASE)
_GREATER = re.compile(r"[,\s(]+(whichever is (the )?(greater|larger)|amelyik (a )?nagyobb)\)?\.?$", re.IGNORECASE)
_AMOUNT = re.compile(r"([\d.,\s]*\d(?:[eE][+-]?\d+)?)\s*(.*)")


class PhraseField(forms.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=200, widget=forms.TextInput(attrs={"autocomplete": "off"}), **kwargs)


class SpreadField(PhraseField):
    """How far below and above: (None, 2) for 2 or ±2, and (5, 15) for +15/−5. One of `units` may follow."""

    def __init__(self, *, units: Sequence[str] = (), **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.units = units

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, list | tuple):
            return wording.typed(value) if isinstance(value, int | float) else value
        below, above = value
        return wording.typed(above) if below is None else f"+{wording.typed(above)}/−{wording.typed(below)}"

    def clean(self, value: Any) -> Any:
        typed = super().clean(value)
        if not typed:
            return None
        text = typed.translate(_SIGNS)
        text = next((text.removesuffix(unit) for unit in self.units if text.endswith(unit)), text)
        sides = [side.strip() for side in _EVEN.sub("", text).split("/")]
        signed = {side[0]: side[1:].strip() for side in sides if side.startswith(("+", "-"))}
        if len(sides) == 1 and not signed:
            return None, parse_number(sides[0])
        if len(sides) == 2 and not _EVEN.match(text) and len(signed) + (sides.count("0") == 1) == 2:
            below, above = (parse_number(signed.get(sign, "0")) for sign in "-+")
            if min(below, above) >= 0:
                return below, above
        raise forms.ValidationError(
            _("“%(text)s” is unclear. Give one number for both sides, or each side with its sign, as in +15/−5."),
            params={"text": typed[:40]},
        )


class WindowField(SpreadField):
    """S9: [before, after], or nothing."""

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, list | tuple):
            return value
        return f"−{wording.typed(value[0])}/+{wording.typed(value[1])}" if value else ""

    def clean(self, value: Any) -> Any:
        if (spread := super().clean(value)) is None:
            return []
        before, after = spread
        return [after if before is None else before, after]


class RatedField(PhraseField):
    """G12: one side of `rated`, with the `unit` that was typed after its amount, if any."""

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        names = [
            name
            if re.fullmatch(r"[^\W\d]\w*", name) and not _PIECES.search(f" {name} ")
            else json.dumps(name, ensure_ascii=False)
            for name in value["of"]
        ]
        product = "·".join([wording.typed(value["factor"]), *names])
        if value.get("at_least") is None:
            return product
        return _("%(one)s or %(other)s") % {"one": product, "other": wording.typed(value["at_least"])}

    def clean(self, value: Any) -> Any:
        typed = super().clean(value)
        if not typed:
            return None
        try:
            return _rated(_GREATER.sub("", typed))
        except ValueError as error:
            raise forms.ValidationError(
                _("“%(text)s” is unclear. Write a number times the ratings, as in 0.01*C*V or 3 µA."),
                params={"text": typed[:60]},
            ) from error


def _rated(text: str) -> dict[str, Any]:
    pieces = [piece.strip() for piece in _PIECES.split(text) if piece.strip()]
    amount: dict[str, Any] = {}
    if len(pieces) > 2 and pieces[-2].lower() in ("or", "vagy"):
        if not (match := _AMOUNT.fullmatch(pieces[-1])):
            raise ValueError(text)
        amount, pieces = {"at_least": parse_number(match[1]), "unit": match[2]}, pieces[:-2]
    signs, names = pieces[1::2], pieces[2::2]
    if not names or len(signs) != len(names) or any(sign not in "·⋅*×xX" for sign in signs):
        raise ValueError(text)
    if not all(re.fullmatch(rf"{_QUOTED}|[^\W\d]\w*", name) for name in names):
        raise ValueError(text)
    of = [json.loads(name) if name.startswith('"') else name for name in names]
    return {"factor": parse_number(pieces[0]), "of": of, **amount}
