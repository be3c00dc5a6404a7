"""The criteria of the specification form: a row for each limit, in groups under their criterion.

The page sends a criterion's name with its first row only. A post may as well repeat it in every row.
"""

from collections.abc import Mapping, MutableMapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.forms.base import MOST_ROWS
from common.forms.fields import NumberField
from lots.forms.phrases import RatedField
from lots.reader.language.units import unit_of

Row = dict[str, Any]

# A further kind of limit joins `RARE`, which each row folds away, and the two conversions below.
USUAL = {
    "change_low": NumberField(label=_("Lowest change, %"), required=False),
    "change_high": NumberField(label=_("Highest change, %"), required=False),
    "value_low": NumberField(label=_("Lowest value"), required=False),
    "value_high": NumberField(label=_("Highest value"), required=False),
}
RARE: dict[str, forms.Field] = {
    "after_hours": NumberField(
        label=_("Applies after"),
        required=False,
        help_text=_("Hours or cycles. At readouts later than this, the row replaces the earlier one."),
    ),
    "at_least": NumberField(
        label=_("Or this change, whichever is greater"),
        required=False,
        help_text=_("In the parameter’s unit: 1 for “100% or 1 µA”."),
    ),
    "plus": NumberField(
        label=_("Amount allowed on top of the change"),
        required=False,
        help_text=_("In the parameter’s unit: 0.01 for ±(0.1% + 0.01 Ω)."),
    ),
    "rated_high": RatedField(
        label=_("Highest value, from the lot’s ratings"), required=False, help_text=_("Such as 0.01*C*V or 3 µA.")
    ),
    "rated_low": RatedField(
        label=_("Lowest value, from the lot’s ratings"), required=False, help_text=_("Such as 0.8*C.")
    ),
}
COLUMNS: dict[str, forms.Field] = {
    "name": forms.CharField(label=_("Criterion"), max_length=40),
    "parameter": forms.CharField(
        label=_("Parameter"), max_length=40, widget=forms.TextInput(attrs={"list": "parameter-names"})
    ),
    **USUAL,
    **RARE,
}


def _limit_of(row: Row, unit: str, problems: list[str]) -> dict[str, Any]:
    rated = {side: dict(row[f"rated_{side}"]) for side in ("low", "high") if row[f"rated_{side}"]}
    for side in rated.values():
        if not _same_unit(typed := side.pop("unit", "") or unit, unit):
            message = gettext("%(name)s, %(parameter)s: give the limit in the parameter’s unit, not in “%(unit)s”.")
            problems.append(message % (row | {"unit": typed}))
    return {
        "change_percent": [row["change_low"], row["change_high"]],
        "plus": row["plus"],
        "at_least": row["at_least"],
        "value": [row["value_low"], row["value_high"]],
        "rated": rated,
    }


def _same_unit(typed: str, unit: str) -> bool:
    one, other = unit_of(typed), unit_of(unit)
    return typed == unit or bool(one and other and (one.base, one.power) == (other.base, other.power))


def criteria_of(rows: Sequence[Row], units: Mapping[str, str]) -> tuple[list[dict[str, Any]], list[str]]:
    """The criteria of the cleaned rows, and what is wrong with their arrangement."""
    criteria: dict[str, dict[str, Any]] = {row["name"]: {} for row in rows}
    problems: list[str] = []
    for row in sorted(rows, key=lambda row: row["after_hours"] is not None):
        limits, parameter = criteria[row["name"]], row["parameter"]
        limit = _limit_of(row, units.get(parameter, ""), problems)
        if row["after_hours"] is None and parameter in limits:
            message = gettext(
                "%(name)s has two rows for %(parameter)s. Put its limits in one, or say after what time the second "
                "applies."
            )
            problems.append(message % row)
        elif row["after_hours"] is None:
            limits[parameter] = limit
        elif parameter in limits:
            limits[parameter].setdefault("later", []).append({"after_hours": row["after_hours"], **limit})
        else:
            problems.append(gettext("%(name)s needs a row for %(parameter)s that applies from the start.") % row)
    return [{"name": name, "limits": limits} for name, limits in criteria.items()], problems


def _row_of(limit: Mapping[str, Any]) -> Row:
    (low, high), (least, most) = (limit.get(name, (None, None)) for name in ("change_percent", "value"))
    return {
        **{"change_low": low, "change_high": high, "value_low": least, "value_high": most},
        **{name: limit.get(name) for name in ("plus", "at_least", "after_hours")},
        **{f"rated_{side}": rated for side, rated in limit.get("rated", {}).items()},
    }


def stored_groups(criteria: Sequence[Mapping[str, Any]]) -> list[list[Row]]:
    """A later limit (G10) is a further row for its parameter."""
    return [
        [
            {"name": one["name"], "parameter": name, **_row_of(stage)}
            for name, limit in one["limits"].items()
            for stage in (limit, *limit.get("later", ()))
        ]
        for one in criteria
        if one["limits"]
    ]


def posted_rows(data: Mapping[str, Any]) -> int:
    return len({key.split("-")[1] for key in data if key.startswith("criteria-")})


def add_later_row(groups: Sequence[list[Row]], at: int) -> None:
    """Under the row of this number, a copy of it that waits for its time."""
    for group in groups:
        if at < len(group):
            group.insert(at + 1, group[at] | {"after_hours": ""})
            return
        at -= len(group)


def posted_groups(data: Mapping[str, Any]) -> list[list[Row]]:
    """As typed. Only a group's first row has the name."""
    groups: list[list[Row]] = []
    for at in range(min(posted_rows(data), MOST_ROWS)):
        row = {column: data.get(f"criteria-{at}-{column}", "") for column in COLUMNS}
        named = f"criteria-{at}-name" in data
        if groups and (not named or (row["name"] and row["name"] == groups[-1][0]["name"])):
            groups[-1].append(row)
        else:
            groups.append([row])
    return groups


def post_groups(data: MutableMapping[str, Any], groups: Sequence[Sequence[Row]]) -> None:
    """Replace the criteria in a post. A row without a limit gets no name either, so that it is passed over."""
    for key in [key for key in data if key.startswith("criteria-")]:
        del data[key]
    rows = [(group, row) for group in groups for row in group]
    for at, (group, row) in enumerate(rows):
        named = is_filled(row) or (row is group[0] and not any(map(is_filled, group)))
        for column in COLUMNS:
            data[f"criteria-{at}-{column}"] = row.get(column, "")
        data[f"criteria-{at}-name"] = group[0].get("name", "") if named else ""


def is_filled(row: Row) -> bool:
    return any(row.get(column) not in (None, "") for column in COLUMNS if column != "name")


def tidied(groups: Sequence[Sequence[Row]]) -> list[list[Row]]:
    """Empty rows go to the end of their group, so that its first row has a limit if any has."""
    return [
        [row | {"name": group[0].get("name", "")} for row in sorted(group, key=lambda row: not is_filled(row))]
        for group in groups
    ]


def merged_name() -> str:
    return gettext("out of limits")
