"""A stretch's result beside what its test and lot say, as it stands or as it was last approved (U5)."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from common.hashing import plain
from lots.models import EnduranceTest, LastApproval, Result
from lots.outcomes import REACH_COLUMNS, RESULT_COLUMNS, STRETCH_COLUMNS
from relstats.stresses import Stress

Row = dict[str, Any]

_OF_RESULT = (*RESULT_COLUMNS, *REACH_COLUMNS)
_OF_STRETCH = (*STRETCH_COLUMNS, "through_hours")
_OF_TEST = (
    *("purpose", "at_nominal", "factor_id", "temperature_c", "load", "humidity_percent", "low_temperature_c"),
    *("hours", "specimens", "started_on", "finished_on", "likeness"),
)
_DATES = ("ended_on", "read_on", "started_on", "finished_on")
_OF_LOT = ("number", "made_on", "size", "rejected_on")
_COLUMNS = {
    **{name: name for name in _OF_RESULT},
    **{name: f"stretch__{name}" for name in (*_OF_STRETCH, "test", "approved_by")},
    **{name: f"stretch__test__{name}" for name in (*_OF_TEST, "specification", "lot", "voided")},
    **{name: f"stretch__test__lot__{name}" for name in _OF_LOT},
    "key": "stretch",
}


def stress_of(row: Row) -> Stress:
    """Figures kept by release 1.0 have no low temperature."""
    return Stress(row["temperature_c"], row["load"], row["humidity_percent"], row.get("low_temperature_c"))


def present_rows(results: QuerySet[Result]) -> Iterator[Row]:
    for values in results.order_by("stretch").values_list(*_COLUMNS.values()):
        row = dict(zip(_COLUMNS, values, strict=True))
        row["approved"], row["reopened"] = row["approved_by"] is not None, False
        yield row


def as_approved(test: EnduranceTest) -> Iterator[LastApproval]:
    """What to keep of each approved stretch, before it is reopened."""
    for stretch in test.stretches.exclude(approved_by=None):
        figures = {name: getattr(stretch, name) for name in _OF_STRETCH}
        figures |= {name: getattr(test, name) for name in _OF_TEST}
        yield LastApproval(
            stretch=stretch,
            specification_id=test.specification_id,
            lot_id=test.lot_id,
            figures=plain(figures),
            results=plain(list(stretch.results.values(*_OF_RESULT))),
        )


def kept_rows() -> list[Row]:
    """Of every reopened stretch. There are few, and those of other types matter for H2."""
    newer = LastApproval.objects.filter(stretch=OuterRef("stretch"), pk__gt=OuterRef("pk"))
    holding = LastApproval.objects.filter(~Exists(newer), stretch__approved_by=None)
    columns = {name: name for name in ("figures", "results", "specification", "lot")}
    columns |= {name: f"lot__{name}" for name in _OF_LOT}
    columns |= {"key": "stretch", "test": "stretch__test", "voided": "stretch__test__voided"}
    found = []
    for values in holding.values_list(*columns.values()):
        row = dict(zip(columns, values, strict=True))
        row |= row.pop("figures") | {"approved": True, "reopened": True}
        row |= {name: row[name] and date.fromisoformat(row[name]) for name in _DATES}
        found += [row | result for result in row.pop("results")]
    return found
