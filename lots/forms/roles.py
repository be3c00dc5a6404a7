"""The reader's options in a preview's address, and the choices on its sheet that change them."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common import wording
from common.forms.fields import NumberField

COLUMN_ROLES = {
    "serial": _("Specimen"),
    "value": _("Readings"),
    "specimen": _("One specimen’s readings"),
    "control": _("Control specimen"),
    "hours": _("Time"),
    "parameter": _("Parameter"),
    "unit": _("Unit"),
    "ignore": _("Left out"),
}
ROW_ROLES = {"data": _("Readings"), "control": _("Control specimen"), "header": _("Header"), "ignore": _("Left out")}
ROW_FIELD = re.compile(r"row-([1-9][0-9]{0,8})")


def as_query(options: Mapping[str, Any]) -> dict[str, str]:
    """The fields that the options' forms read back as these options."""
    query: dict[str, str] = {}
    for name, value in options.items():
        if name in ("columns", "rows"):
            query |= {f"{name[:-1]}-{key}": role for key, role in value.items()}
        elif name == "scans":
            query[name] = "; ".join(map(wording.typed, value))
        elif name == "controls":
            query[name] = "\n".join(value)
        elif value is not None and value is not False:
            query[name] = wording.typed(value) if isinstance(value, float) else "on" if value is True else str(value)
    return {name: value for name, value in query.items() if value}


def taken_apart(assignment: str) -> tuple[str, str, str]:
    """A column's role, time and parameter, as their fields show them."""
    what, _colon, parameter = (part.strip() for part in assignment.partition(":"))
    if re.fullmatch(r"-?[0-9]{1,15}([.,][0-9]{1,20})?(e[-+][0-9]{2})?", what):
        return "value", wording.typed(float(what.replace(",", "."))), parameter
    return what, "", parameter


class Choices:
    """A sheet's fields come back filled in. Only those that differ from what was shown become options.

    `query` is the address's fields with those folded in, and `errors` are by the name of the field.
    """

    def __init__(self, sent: Mapping[str, Any]) -> None:
        self.sent = {name: str(sent[name]).replace("\0", "") for name in sent}
        self.query = dict(self.sent)
        self.errors: dict[str, str] = {}
        for name, value in self.sent.items():
            if name.startswith("role-"):
                self._column(name.removeprefix("role-"))
            elif (row := ROW_FIELD.fullmatch(name)) and value == "header":
                self.query |= {name: "", "header_row": row[1]}
        self._times([name for name in self.sent if name.startswith("time-")])

    def _column(self, letter: str) -> None:
        role, at, parameter = (self.sent.get(f"{name}-{letter}", "") for name in ("role", "at", "of"))
        if (role, at, parameter) == taken_apart(self.sent.get(f"was-{letter}", "")):
            return
        if role not in ("value", "specimen", "control"):
            parameter = ""
        elif role == "value" and at.strip():
            if (hours := self._time(f"at-{letter}")) is None:
                return
            role = f"{Decimal(repr(round(abs(hours), 9))).normalize():f}"
        self.query[f"column-{letter}"] = f"{role}:{parameter}" if parameter else role

    def _times(self, names: list[str]) -> None:
        """One for each of several files."""
        typed = [self.sent[name].strip() for name in names]
        if not any(typed):
            self.query |= {"scans": ""} if names else {}
        elif ";".join(typed) != self.sent.get("was-times"):
            times = [self._time(name) for name in names]
            self.query["scans"] = "" if None in times else "; ".join(map(wording.typed, times))

    def _time(self, name: str) -> float | None:
        try:
            return float(NumberField(min_value=0, max_value=1e14).clean(self.sent[name]))
        except forms.ValidationError as error:
            self.errors[name] = error.messages[0]
            return None
