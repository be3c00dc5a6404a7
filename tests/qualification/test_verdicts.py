"""T2 and T3 on stored tests, and the ways round them."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from common.errors import Refused
from lots.models import Specification
from lots.services.controls import mark_controls
from lots.services.corrections import correct_test
from lots.services.specifications import create_revision
from qualification.overview import overview
from qualification.programmes import programme_of, rows_of
from reports.content.data import data_report
from tests.bench import ago
from tests.qualification.procedures import TOTAL, discount, procedure, restart, take_back


def row(specification):
    return rows_of([specification])[0]


def verdict(specification):
    return row(specification).verdict


def revise(bench, specification, **values):
    kept = ("procedure", "temperature_c", "load", "duration_hours", "parameters", "criteria", "criterion", "levels")
    kept += ("lots_required", "specimens_per_lot", "failures_allowed")
    values = {name: getattr(specification, name) for name in kept} | {"reason": "New coating"} | values
    return create_revision(actor=bench.engineer, component_type=specification.component_type, **values)


def measured(bench, specification, last, **values):
    test = bench.start(specification, len(last), **values)
    bench.read(test, 0, [100] * len(last))
    bench.read(test, 1000, last)
    return test


def test_the_api_names_what_is_lacking_until_three_lots_of_77_are_approved(bench, api):
    one = procedure(bench)
    url = f"/api/v1/specifications/{one.pk}/verdict/"
    short = [bench.counted(one, size) for size in (77, 77, 76)][-1]
    found = api.get(url).json()
    assert (found["verdict"], found["lacking"]) == ("incomplete", [f"Lot {short.lot} has 76 of 77 specimens."])
    last = bench.counted(one, 1, lot=short.lot, approve=False)
    assert api.get(url).json()["awaiting_approval"] == [last.pk]
    bench.approve(last)
    assert [api.get(url).json()[name] for name in ("verdict", "specimens", "lacking")] == ["passed", 231, []]
    bench.count(bench.start(one, 5, temperature_c=150), TOTAL, hours=100)
    assert [api.get(url).json()[name] for name in ("verdict", "failures")] == ["failed", 1]
    assert api.get(f"/api/v1/specifications/{bench.specification().pk}/verdict/").status_code == 400


def test_only_specimens_that_really_ran_the_duration_at_its_conditions_count(bench):
    one = procedure(bench, lots=1, readout_window_hours=[24, 72])
    bench.counted(one, 77, hours=975)
    bench.counted(one, 77, temperature_c=40)
    bench.counted(one, 77, purpose="determination")
    bench.counted(one, 77, {"0.5%": 4}, lot=bench.lot(one, made_on=ago(20)))
    assert (verdict(one), row(one).judgement.specimens) == ("incomplete", 0)
    bench.counted(one, 77, hours=998)
    assert verdict(one) == "passed"


def test_controls_and_specimens_that_were_dead_or_left_early_are_not_counted(bench):
    one = procedure(bench, lots=1, specimens=3)
    test = bench.start(one, 6)
    mark_controls(actor=bench.engineer, test=test, mark=["6"])
    for hours, cells in ((0, [100] * 4 + ["open", 100]), (1000, [100] * 3 + [None] * 2 + [150]), (1100, [100] * 2)):
        bench.read(test, hours, cells)
    bench.approve(bench.finish(test, approve=False), removal_reason="Sectioned")
    found = row(one)
    assert (found.verdict, found.judgement.specimens) == ("passed", 3)
    assert [(left.why, left.failures) for left in found.left_out] == [("at_start", 1)]


def test_a_reopened_test_keeps_its_failure_until_the_correction_is_approved(bench):
    one = procedure(bench, lots=1)
    test = bench.count(bench.reopen(bench.counted(one, 77, TOTAL)), reason="Recount")
    assert verdict(one) == "failed"
    bench.approve(test)
    assert (verdict(one), [(left.why, left.reason) for left in row(one).left_out]) == (
        "passed",
        [("corrected", "Recount")],
    )
    bench.reopen(test)
    assert verdict(one) == "incomplete"
    bench.count(test, TOTAL, reason="Recount")
    assert verdict(one) == "failed"


def test_a_failure_that_is_left_out_stays_listed(bench):
    one = procedure(bench, lots=1)
    voided, excluded, changed = (bench.counted(one, 77, TOTAL) for _ in range(3))
    bench.void(bench.reopen(voided))
    bench.exclude(excluded.lot)
    correct_test(actor=bench.engineer, test=bench.reopen(changed), purpose="determination", reason="Only a trial")
    assert verdict(one) == "failed"
    bench.approve(changed)
    assert (verdict(one), [left.why for left in row(one).left_out]) == (
        "incomplete",
        ["voided", "excluded", "determination"],
    )


def test_a_new_revision_starts_afresh_but_hides_no_failure(bench, pages):
    first = procedure(bench, lots=1)
    failed = bench.counted(first, 77, TOTAL)
    second = revise(bench, first)
    bench.counted(second, 77)
    programme = programme_of(first.component_type)
    assert (programme.verdict, [old.verdict for old in programme.earlier]) == ("passed", ["failed"])
    assert (
        reverse("verdict", args=[first.pk])
        in pages.get(reverse("programme-panel", args=[first.component_type_id])).text
    )
    Specification.objects.filter(pk=first.pk).update(lots_required=None, specimens_per_lot=None, failures_allowed=None)
    assert [(left.test, left.failures) for left in programme_of(first.component_type).uncounted] == [(failed, 1)]


def test_a_second_attempt_follows_a_failure_and_rests_on_new_tests_only(bench):
    one = procedure(bench, lots=1)
    with pytest.raises(Refused, match="has not failed"):
        restart(bench, one)
    bench.counted(one, 77, TOTAL, on=ago(200))
    with pytest.raises(Refused, match="before the failure"):
        restart(bench, one, ago(210))
    bench.counted(one, 77, on=ago(140))
    with pytest.raises(Refused, match="belongs to the failed attempt"):
        restart(bench, one, ago(195))
    with pytest.raises(Refused, match="future"):
        restart(bench, one, ago(-1))
    record = restart(bench, one, ago(100))
    bench.counted(one, 77, on=ago(90))
    assert verdict(one) == "incomplete"
    bench.counted(one, 77)
    assert [attempt.judgement.verdict for attempt in row(one).rounds] == ["failed", "passed"]

    take_back(bench, record)
    assert (verdict(one), row(one).attempts[0].retracted.reason) == ("failed", "Signed too soon")
    with pytest.raises(Refused, match="already retracted"):
        take_back(bench, record)
    restart(bench, one, ago(100))
    assert verdict(one) == "passed"


def test_an_earlier_start_date_does_not_move_a_failure_into_the_closed_attempt(bench):
    one = procedure(bench, lots=1)
    bench.counted(one, 77, TOTAL, on=ago(200))
    first = restart(bench, one, ago(100))
    test = bench.count(bench.start(one, 77), TOTAL)
    correct_test(actor=bench.technician, test=test, started_on=ago(150), reason="A slip")
    assert verdict(one) == "failed"
    restart(bench, one)
    with pytest.raises(Refused, match="later attempt first"):
        take_back(bench, first)


def test_a_discounted_failure_takes_its_specimen_with_it(bench):
    one = procedure(bench, lots=1)
    test = bench.counted(one, 78, {"total": 2})
    with pytest.raises(Refused, match="from 1 to 2"):
        discount(bench, test, count=3)
    record = discount(bench, test, count=2)
    assert (verdict(one), row(one).judgement.specimens) == ("incomplete", 76)
    with pytest.raises(Refused, match="no failure left"):
        discount(bench, test)
    bench.counted(one, 1, lot=test.lot)
    assert verdict(one) == "passed"
    take_back(bench, record)
    assert (verdict(one), len(row(one).discounts)) == ("failed", 1)


def test_a_discount_covers_only_the_failure_that_it_was_signed_for(bench):
    one = procedure(bench, lots=1, specimens=2)
    test = measured(bench, one, [100, 150, 100])
    with pytest.raises(Refused, match="has not failed"):
        discount(bench, test, serial="1")
    discount(bench, test, serial="2")
    assert row(one).judgement.failures == 0
    bench.read(test, 1000, [100, 100, 100], reason="Misread")
    assert row(one).discounts[0].is_outdated
    bench.read(test, 1100, [100, 150, 100])
    assert verdict(one) == "failed"


def tasks(specification):
    return sorted((task.kind, task.text) for task in overview().by_type[specification.component_type_id].tasks)


def test_due_work_follows_a_programme_once_it_is_begun(bench):
    damp = procedure(bench, lots=2)
    storage = revise(bench, damp, procedure="Storage", lots_required=1)
    lot = bench.lot(damp)
    assert tasks(damp) == []
    test = bench.counted(damp, 70, lot=lot, approve=False)
    assert tasks(damp) == [
        ("approval", f"{test} (Damp heat), lot {lot}, awaits approval."),
        ("programme_test", "Damp heat lacks specimens. Still to start: 84."),
        ("programme_test", "Storage lacks specimens. Still to start: 77."),
    ]
    bench.approve(bench.count(test, TOTAL, reason="Recount"))
    bench.counted(storage, 77, lot=lot)
    assert [kind for kind, _text in tasks(damp)] == ["failed_procedure"]
    assert overview().by_type[damp.component_type_id].standings[0].programme == "failed"
    restart(bench, damp)
    assert tasks(damp) == [("programme_test", "Damp heat lacks specimens. Still to start: 154.")]


def test_a_stress_test_does_not_stand_in_for_the_periodic_endurance_test(bench):
    endurance = bench.specification()
    counts = {"lots_required": 1, "specimens_per_lot": 77, "failures_allowed": 0, "levels": []}
    test = bench.counted(revise(bench, revise(bench, endurance, procedure="Damp heat", **counts)), 77)
    assert tasks(endurance) == [("periodic_test", "Every lot is to be tested (S6). Lots without a test: 1.")]
    bench.counted(endurance, lot=test.lot)
    assert tasks(endurance) == []


def test_queries_do_not_grow_with_procedures_lots_or_types(bench, pages):
    one = procedure(bench)

    def grow(specification):
        discount(bench, bench.counted(specification, 77, {"total": 2}))
        bench.finish(measured(bench, specification, [100, 150]))
        restart(bench, specification)
        bench.start(specification)
        counts = []
        for url in (reverse("programme-panel", args=[one.component_type_id]), reverse("verdict", args=[one.pk]), "/"):
            with CaptureQueriesContext(connection) as queries:
                assert pages.get(url).status_code == 200
            counts.append(len(queries))
        return counts

    few = grow(one)
    bench.counted(procedure(bench), 77)
    assert grow(revise(bench, one, procedure="Storage")) == few


def test_another_procedure_at_the_same_conditions_adds_nothing_to_a_data_report(bench):
    endurance = bench.specification()
    lot = bench.counted(endurance).lot
    before = data_report(endurance, None, None, "2%").figures
    bench.counted(revise(bench, endurance, procedure="Storage", levels=endurance.levels), 77, TOTAL, lot=lot)
    assert data_report(endurance, None, None, "2%").figures == before
