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

Row = dict[str, Any]

# A further kind of limit joins `RARE`, which each row folds away, and the two conversions below.
USUAL = {
    "change_low": NumberField(label=_("Lowest change, %"), required=False),
    "change_high": NumberField(label=_("Highest change, %"), required=False),
    "value_low": NumberField(label=_("Lowest value"), required=False),
    "value_high": NumberField(label=_("Highest value"), required=False),
}
RARE = {
    "plus": NumberField(
        label=_("Amount allowed on top of the change"),
        required=False,
        help_text=_("In the parameter’s unit: 0.01 for ±(0.1% + 0.01 Ω)."),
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


def limit_of(row: Row) -> dict[str, Any]:
    return {
        "change_percent": [row["change_low"], row["change_high"]],
        "plus": row["plus"],
        "value": [row["value_low"], row["value_high"]],
    }


def _row_of(limit: Mapping[str, Any]) -> Row:
    (low, high), (least, most) = (limit.get(name, (None, None)) for name in ("change_percent", "value"))
    return {"change_low": low, "change_high": high, "value_low": least, "value_high": most, "plus": limit.get("plus")}


def stored_groups(criteria: Sequence[Mapping[str, Any]]) -> list[list[Row]]:
    return [
        [{"name": one["name"], "parameter": name, **_row_of(limit)} for name, limit in one["limits"].items()]
        for one in criteria
        if one["limits"]
    ]


def posted_groups(data: Mapping[str, Any]) -> list[list[Row]]:
    """As typed. Only a group's first row has the name."""
    count = len({key.split("-")[1] for key in data if key.startswith("criteria-")})
    groups: list[list[Row]] = []
    for at in range(min(count, MOST_ROWS)):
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
