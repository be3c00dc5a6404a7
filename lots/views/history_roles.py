"""The roles that the preview of a summary sheet offers for each column."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import wording
from lots.history_plan import HistoryPlan
from lots.reader.history import FAILURES, criterion_key
from lots.reader.history.records import ALL_FAILURES, ROLES, WITHIN
from lots.reader.opening.table import letter, quoted

LABELS = {
    "type": gettext_lazy("Type"),
    "lot": gettext_lazy("Lot"),
    "date_code": gettext_lazy("Date code (YYWW)"),
    "lot_size": gettext_lazy("Lot size"),
    "made_on": gettext_lazy("Made on"),
    "started_on": gettext_lazy("Started on"),
    "finished_on": gettext_lazy("Ended on"),
    "read_on": gettext_lazy("Date of a readout"),
    "specimens": gettext_lazy("Specimens"),
    "hours": gettext_lazy("Time on test"),
    "thousands": gettext_lazy("Thousands of hours"),
    "purpose": gettext_lazy("Purpose"),
    "temperature_c": gettext_lazy("Temperature"),
    "load": gettext_lazy("Load"),
    "equipment": gettext_lazy("Equipment"),
    "reference": gettext_lazy("Reference"),
    "notes": gettext_lazy("Notes"),
    "mode": gettext_lazy("Total failures of one kind"),
    "failed": gettext_lazy("Failures of any kind"),
    "sum": gettext_lazy("Sum of the row"),
    "good": gettext_lazy("Good parts"),
    "ignore": gettext_lazy("Not read"),
    ALL_FAILURES: gettext_lazy("Failures under every criterion"),
}


def role_label(role: str) -> str:
    if role in LABELS:
        return str(LABELS[role])
    if role.startswith(WITHIN):
        return _("Parts within %(limit)s") % {"limit": role.removeprefix(WITHIN)}
    if role.startswith(FAILURES):
        name = role.removeprefix(FAILURES)
        key = criterion_key(name)
        named = {"criterion": key if key.endswith("%") else name}
        return _("Total failures") if key == "total" else _("Failures: %(criterion)s") % named
    return role


def column_choices(plan: HistoryPlan, width: int, chosen: Mapping[str, str]) -> list[dict[str, Any]]:
    """A role that was only guessed is the empty choice, so that reading again does not fix it."""
    header = plan.history.header
    limits = [name for name in plan.criteria if name.endswith("%") and name == criterion_key(name)]
    roles = [*ROLES[:-1], *(FAILURES + name for name in plan.criteria), *(WITHIN + name for name in limits), "ignore"]
    columns = []
    for at in range(width):
        given = chosen.get(letter(at), "")
        role, why, name = "ignore", "", ""
        if header and at < len(header.roles):
            role, why, name = header.roles[at], wording.translate(header.reasons[at]), quoted(header.cells[at])
        choices = {"": _("as guessed") if given else role_label(role)}
        choices |= {one: role_label(one) for one in [*roles, given] if one}
        columns.append({"letter": letter(at), "header": name, "choices": choices, "given": given, "why": why})
    return columns
