"""Inputs that several analyses have. A choice without choices gets them from the specification."""

from typing import Literal

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.declaration import Input
from common import wording
from common.errors import Refused
from relstats.criteria import Limit, percent_limit

Direction = Literal["up", "down", "both"]

CRITERION = Input("criterion", _("Criterion"), kind="choice", required=False)
PARAMETER = Input("parameter", _("Parameter"), kind="choice", required=False)
LIMIT_ON = Input(
    "limit_on",
    _("A limit on"),
    "change",
    "choice",
    required=False,
    choices={"change": _("the change, in percent"), "value": _("the value")},
)
DIRECTION = Input(
    "direction",
    _("Direction"),
    "both",
    "choice",
    required=False,
    choices={"both": _("both ways"), "up": _("upward"), "down": _("downward")},
)
CONFIDENCE = Input("confidence", _("Confidence"), 0.9, required=False)


def as_limit(size: float, limit_on: str, direction: Direction, field: str) -> Limit:
    if limit_on == "change":
        if not size > 0:
            raise Refused(gettext("Enter a number greater than zero."), field=field)
        return percent_limit(size, direction)
    if direction == "both":
        raise Refused(gettext("A limit on the value is either upward or downward."), field="direction")
    return Limit(value=(None, size) if direction == "up" else (size, None))


def limit_label(parameter: str, unit: str, limit_on: str) -> str:
    unit = "%" if limit_on == "change" else unit
    return gettext("Limit on %(parameter)s") % {"parameter": parameter} + (f", {unit}" if unit else "")


def limit_name(size: float, unit: str, limit_on: str, direction: Direction) -> str:
    if limit_on == "change":
        return {"both": "±", "up": "+", "down": "−"}[direction] + wording.number(size) + "%"
    return f"{'≤' if direction == 'up' else '≥'} {wording.number(size)} {unit}".strip()
