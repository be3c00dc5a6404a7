"""The data report's XLSX for 1,000 tests with a million readings, against a tenth of it."""

import sys
from copy import copy
from functools import partial
from typing import Any

from django.conf import settings
from django.db import transaction
from django.test import Client

from benchmarks.grade import peak_megabytes
from benchmarks.laboratory import open_laboratory
from benchmarks.timing import report, side_by_side
from lots import models
from reliability_site.demo.laboratory import Laboratory

COPIED = (
    *(models.Lot, models.EnduranceTest, models.Sample, models.Readout, models.ReadingVersion),
    *(models.Stretch, models.Result, models.Failure),
)
# Every id of the first test is below this, so that a copy's ids are the first test's plus a multiple of it.
SPACING = 1000


@transaction.atomic
def types_with(lab: Laboratory, *counts: int) -> list[models.Specification]:
    """A type for each count, with so many copies of a test of 100 specimens at 10 readouts."""
    terms = {"readout_hours": [*range(0, 900, 100), 1000]}
    first, *found = (lab.new_type(f"Type {count}", "resistor", "Metal film", "", **terms) for count in (1, *counts))
    lab.run(first, 5, 100)
    owners = [one for one, count in zip(found, counts, strict=True) for _ in range(count)]
    for model in COPIED:
        originals = list(model._default_manager.all())
        for number, owner in enumerate(owners, 1):
            model._default_manager.bulk_create([_copy(row, number, owner) for row in originals])
    return found


def _copy(original: Any, number: int, owner: models.Specification) -> Any:
    row = copy(original)
    row._state.fields_cache = {}
    for field in row._meta.concrete_fields:
        if field.primary_key or field.related_model in COPIED:
            setattr(row, field.attname, getattr(row, field.attname) + number * SPACING)
    if isinstance(row, models.Lot):
        row.component_type_id, row.number = owner.component_type_id, f"L{number}"
    if isinstance(row, models.EnduranceTest):
        # Known for copies, the tests would add no hours and no parameter data.
        row.specification_id, row.likeness, row.oven_id = owner.pk, str(number), None
    return row


def download(browser: Client, specification: int) -> None:
    response: Any = browser.get("/api/v1/reports/draft/", {"kind": "data", "subject": specification, "format": "xlsx"})
    assert response.status_code == 200 and sum(map(len, response.streaming_content))


def run() -> None:
    lab, browser = open_laboratory()
    subjects = [one.pk for one in types_with(lab, 1000, 100)]
    large, small = side_by_side(*(partial(download, browser, pk) for pk in subjects), repeats=3, warm_up=False)
    command = [sys.executable, "-m", "reliability_site", "report", "draft", "-o", str(settings.HOME / "draft.xlsx")]
    peaks = " / ".join(str(peak_megabytes([*command, "data", str(pk)])) for pk in subjects)
    report(f"a data report's XLSX, 1,000 tests / 100 ({peaks} MB)", large, small, at_most=11)
