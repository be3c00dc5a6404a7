"""The main pages at a factory's size, against a tenth of it."""

import gc
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from copy import copy
from datetime import date
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

from django.db import connection, transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from benchmarks.laboratory import fetch, open_laboratory
from benchmarks.timing import report, side_by_side
from common.commands import progress
from common.models import User
from lots import models
from lots.models.lots import new_stamp
from lots.services import approval, endurance
from lots.services.counts import record_counts
from qualification import overview
from qualification.models import Decision, Qualification
from qualification.overview import store
from qualification.overview.keeper import keeping
from reliability_site.demo.laboratory import Laboratory, ago
from relstats.outlook import DAY

COPIED = (
    *(models.ComponentType, models.Specification, models.Lot, models.EnduranceTest, models.Sample),
    *(models.CountVersion, models.Stretch, models.Result, Qualification, Decision),
)
# Every id of the first type is below this, so that a copy's ids are the first type's plus a multiple of it.
SPACING = 1000
ROUNDS = 5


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
    # The lapse is the hardest new day: all types are alike, so that every row of the register changes on it.
    lapse = held.decisions.latest("on").valid_until + DAY
    days = {"the next day": timezone.localdate() + DAY, "the day that every level lapses": lapse}
    storing = []
    for database in databases:
        use(database)
        storing += side_by_side(store.refresh, repeats=1, warm_up=False)
    works: dict[str, Callable[[], float]] = {name: partial(later_visit, browser, urls) for name, urls in pages.items()}
    works["home, first visit after a start"] = in_a_new_process
    works |= {f"home, first visit {name}": partial(first_visit, browser, "home", day) for name, day in days.items()}
    # To sort and search, the register loads a stored row for every type once a day, so this grows with them.
    loading = "register, first visit the next day"
    works[loading] = partial(first_visit, browser, "register", days["the next day"])
    print("With 1,000 types and 50,000 tests / with a tenth:")
    for name, work in works.items():
        seconds = []
        for database in databases * ROUNDS:
            use(database)
            seconds.append(work())
        report(name, median(seconds[::2]), median(seconds[1::2]), at_most=None if name == loading else 2)
    report("storing every type, once after an upgrade or a restore", *storing)


def use(database: Path | str) -> None:
    connection.close()
    connection.settings_dict["NAME"] = database
    overview.forget()


def later_visit(browser: Client, urls: list[str]) -> float:
    return side_by_side(partial(fetch, browser, *urls), repeats=5)[0]


def first_visit(browser: Client, page: str, day: date) -> float:
    """Nothing is stored for the new day beforehand, and the process remembers nothing."""

    def visit() -> None:
        overview.forget()
        fetch(browser, reverse(page))

    with patch("django.utils.timezone.localdate", return_value=day):
        return side_by_side(visit, repeats=5, warm_up=False)[0]


def in_a_new_process() -> float:
    database = connection.settings_dict["NAME"]
    code = "import django, sys; django.setup(); from benchmarks.pages import start; start(sys.argv[1])"
    return float(subprocess.run([sys.executable, "-c", code, database], check=True, stdout=subprocess.PIPE).stdout)


def start(database: str) -> None:
    """Prints the seconds from the start's own work on the overview to the end of the first visit.

    Another page goes first, untimed: loading the code takes as long at any size, and would flatter the ratio.
    """
    use(database)
    browser = Client()
    browser.force_login(User.objects.get())
    fetch(browser, reverse("glossary"))
    gc.collect()
    began = time.perf_counter()
    with keeping():
        fetch(browser, reverse("home"))
        print(time.perf_counter() - began)
