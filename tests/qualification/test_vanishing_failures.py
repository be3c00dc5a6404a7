"""T4: however a failure leaves a verdict, the programme still tells of it."""

from contextlib import suppress

import pytest

from common.errors import Refused
from lots.services.controls import mark_controls
from lots.services.corrections import correct_test
from lots.services.lot_corrections import correct_lot
from lots.services.programmes import copy_type
from lots.services.specifications import change_specification
from qualification.programmes import programme_of
from reports.content.programme_setbacks import warning
from tests.qualification.procedures import discount, procedure, restart
from tests.qualification.test_verdicts import measured, revise, verdict

NO_COUNTS = {"lots_required": None, "specimens_per_lot": None, "failures_allowed": None}


def ladder(percent, name="2%"):
    return [{"name": name, "limits": {"R": {"change_percent": [-percent, percent]}}}, {"name": "total", "limits": {}}]


class Ways:
    """Each method is one step against a failure that is entered, but not approved."""

    def __init__(self, bench, name="Damp heat"):
        self.bench, self.signed = bench, {"actor": bench.engineer, "reason": "A slip"}
        self.one = procedure(bench, lots=1, specimens=2, criteria=ladder(2), procedure=name)
        self.storage = revise(bench, self.one, procedure="Storage", criteria=ladder(10))
        self.test = measured(bench, self.one, [100, 100, 105])

    def change(self, **values):
        self.one = change_specification(specification=self.one, **self.signed, **values)

    def void(self):
        self.bench.void(self.test)

    def move(self):
        correct_test(test=self.test, specification=self.storage, **self.signed)

    def move_lot(self):
        other = copy_type(actor=self.bench.engineer, component_type=self.one.component_type, name="Other")
        correct_lot(lot=self.test.lot, component_type=other, **self.signed)

    def determine(self):
        correct_test(test=self.test, purpose="determination", **self.signed)

    def control(self):
        mark_controls(test=self.test, mark=["3"], **self.signed)

    def widen(self):
        self.change(criteria=ladder(10))

    def milder(self):
        self.change(criterion="total")

    def rename_criterion(self):
        self.change(criteria=ladder(2, "drift"))

    def rename(self):
        self.change(procedure="Humidity")

    def uncount(self):
        with suppress(Refused):
            self.change(**NO_COUNTS, levels=self.bench.specification().levels)

    def revise(self):
        revise(self.bench, self.one)

    def revise_uncounted(self):
        revise(self.bench, self.one, **NO_COUNTS)

    def discount(self):
        discount(self.bench, self.test, serial="3")

    def restart(self):
        restart(self.bench, self.one)

    def reread(self):
        self.bench.read(self.test, 1000, [100, 100, 100], reason="Misread")


def after(bench, steps, name="Damp heat"):
    ways = Ways(bench, name)
    assert verdict(ways.one) == "failed"
    for step in steps.split():
        getattr(ways, step)()
    return programme_of(ways.one.component_type)


@pytest.mark.parametrize(
    "steps",
    [
        "void", "void widen", "void milder", "move rename_criterion", "move milder", "move uncount", "move_lot rename",
        "determine widen", "control", "widen uncount", "milder", "revise_uncounted", "revise widen", "discount rename",
        "restart widen",
    ],
)  # fmt: skip
def test_the_reports_first_page_warns_of_the_failure_once(bench, steps):
    assert str(warning(after(bench, steps))).count(": 1.") == 1


def test_an_endurance_test_may_stop_being_counted_but_its_failure_stays_listed(bench):
    assert [one.failures for one in after(bench, "uncount", name="").uncounted] == [1]


@pytest.mark.parametrize(("steps", "counted"), [("rename_criterion", 1), ("reread", 0)])
def test_a_new_name_or_a_slip_mended_before_approval_leaves_nothing_out(bench, steps, counted):
    programme = after(bench, steps)
    assert (programme.rows[0].judgement.failures, warning(programme)) == (counted, [])
