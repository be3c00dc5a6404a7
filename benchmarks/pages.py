"""The main pages at a factory's size, against a tenth of it."""

import time
from collections.abc import Iterable
from copy import copy
from functools import partial
from typing import Any

from django.db import connection, transaction
from django.urls import reverse

from benchmarks.laboratory import fetch, open_laboratory
from benchmarks.timing import report, side_by_side
from common.commands import progress
from lots import models
from lots.models.lots import new_stamp
from lots.services import approval, endurance
from lots.services.counts import record_counts
from qualification import overview
from qualification.models import Decision, Qualification
from reliability_site.demo.laboratory import Laboratory, ago

COPIED = (
    *(models.ComponentType, models.Specification, models.Lot, models.EnduranceTest, models.Sample),
    *(models.CountVersion, models.Stretch, models.Result, Qualification, Decision),
)
# Every id of the first type is below this, so that a copy's ids are the first type's plus a multiple of it.
SPACING = 1000


def first_type(lab: Laboratory) -> Qualification:
    """20 lots and 50 tests over four years, with ten decisions, one test awaiting approval and one running."""
    one = lab.new_type("Type", "resistor", "Metal film", "0.25 W")
    lots = [lab.lot(one, 1600 - 75 * at) for at in range(20)]
    for at in range(50):
        days, signer = 1500 - 30 * at, lab.engineer
        test = endurance.start_test(actor=signer, lot=lots[at * 2 // 5], specimens=100, started_on=ago(days + 25))
        if at < 49:
            readout = {"hours": 1000, "failures": {"0.5%": at % 4, "2%": int(at % 10 == 9)}}
            record_counts(actor=signer, test=test, readouts=[readout], by_band=True)
            endurance.end_test(actor=signer, test=test, on=ago(days - 20))
        if at < 48:
            approval.approve_test(actor=signer, test=test)
        if at % 5 == 2:
            decision = lab.decide(one, "initial" if at == 2 else "maintenance", days - 21)
    return decision.qualification


@transaction.atomic
def copy_first_type(numbers: Iterable[int]) -> None:
    originals = {model: list(model._default_manager.filter(pk__lt=SPACING)) for model in COPIED}
    for number in progress(list(numbers), "simulating"):
        for model, rows in originals.items():
            model._default_manager.bulk_create([_shifted(row, number) for row in rows])


def _shifted(original: Any, number: int) -> Any:
    row, shift = copy(original), number * SPACING
    for field in row._meta.concrete_fields:
        if field.primary_key or field.related_model in COPIED:
            setattr(row, field.attname, getattr(row, field.attname) and getattr(row, field.attname) + shift)
    row._state.fields_cache = {}
    if isinstance(row, models.ComponentType):
        row.name, row.stamp = f"Type {number}", new_stamp()
    if isinstance(row, Decision):
        row.used = [key + shift for key in row.used]
        row.rested_on = {str(int(key) + shift): mark for key, mark in row.rested_on.items()}
    return row


def run() -> None:
    lab, browser = open_laboratory()
    held = first_type(lab)
    owner = held.specification.component_type_id
    pages = {name: [reverse(name)] for name in ("home", "register", "types", "lots", "tests")}
    pages["qualification"] = [reverse(name, args=[held.pk]) for name in ("qualification", "qualification-chart")]
    pages["pool"] = [reverse(name, args=[owner]) for name in ("pool", "pool-chart")]
    home = connection.settings_dict["NAME"].parent
    # The tenth is kept as a file of its own, so that the two sizes can be timed in turns.
    copy_first_type(range(1, 100))
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(home / "tenth.sqlite3")])
    copy_first_type(range(100, 1000))
    assert [model._default_manager.count() for model in COPIED[:4]] == [1000, 1000, 20_000, 50_000]
    databases = (connection.settings_dict["NAME"], home / "tenth.sqlite3")
    rounds: dict[str, list[list[float]]] = {name: [[], []] for name in ("first", *pages)}
    for turn in range(6):
        connection.close()
        connection.settings_dict["NAME"] = databases[turn % 2]
        overview.forget()
        start = time.perf_counter()
        fetch(browser, reverse("home"))
        rounds["first"][turn % 2].append(time.perf_counter() - start)
        for name, urls in pages.items():
            rounds[name][turn % 2] += side_by_side(partial(fetch, browser, *urls), repeats=5)
    first = rounds.pop("first")
    for name, (whole, tenth) in rounds.items():
        report(f"{name}, 1,000 types and 50,000 tests / a tenth", sorted(whole)[1], sorted(tenth)[1], at_most=2)
    report("home, the first visit of a day or after a start / a tenth", sorted(first[0])[1], sorted(first[1])[1])
