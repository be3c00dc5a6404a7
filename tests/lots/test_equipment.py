"""When equipment is in calibration, what tests are told, and how a mistake in the register is put right."""

import pytest
from django.core.exceptions import PermissionDenied

from common import wording
from common.errors import Conflict, Refused
from common.models import AuditEvent
from lots import equipment_use
from lots.equipment import calibration_warning, due_calibrations, record_of, warnings_for
from lots.models import Calibration, EnduranceTest
from lots.services import equipment as services
from reports.content.equipment import equipment_blocks
from tests.bench import ago


def add(bench, name="Bridge", kind="instrument", **values):
    return services.register_equipment(actor=bench.technician, name=name, kind=kind, **values)


def calibrate(bench, one, days_ago, until_ago=None, **values):
    """Without `until_ago`, it failed."""
    result = {"failed": True} if until_ago is None else {"due_on": ago(until_ago)}
    values = {"actor": bench.technician} | result | values
    return services.record_calibration(equipment=one, calibrated_on=ago(days_ago), **values)


def measured(bench, instrument, approve=False, **values):
    """Read 60 and 10 days ago, and ended 5 days ago."""
    test = bench.start(**values)
    for hours, days in ((0, 60), (1000, 10)):
        bench.read(test, hours, [100, 100, 100], measured_on=ago(days), instrument=instrument)
    return bench.finish(test, approve=approve)


def printed(*tests):
    return [block["text"] for block in equipment_blocks(tests) if block.get("tone") == "warning"]


def test_it_is_valid_from_its_calibration_through_the_last_day(bench):
    bridge = add(bench)
    assert "no calibration" in calibration_warning(bridge, ago(0))
    calibrate(bench, bridge, 100, 50)
    calibrate(bench, bridge, 20, -300)
    valid = [days for days in (101, 100, 50, 49, 21, 20, 0) if not calibration_warning(bridge, ago(days))]
    assert valid == [100, 50, 20, 0]
    assert wording.day(ago(50)) in calibration_warning(bridge, ago(49))


def test_a_failure_ends_a_calibration_early_and_a_pass_on_the_same_day_begins_the_next(bench):
    bridge = add(bench)
    calibrate(bench, bridge, 100, -200)
    failure = calibrate(bench, bridge, 8)
    assert not calibration_warning(bridge, ago(9)) and "failed" in calibration_warning(bridge, ago(8))
    calibrate(bench, bridge, 8, -300)
    services.correct_calibration(actor=bench.technician, calibration=failure, certificate="K-1", reason="Left out")
    assert not calibration_warning(bridge, ago(8))


def test_a_failure_puts_in_doubt_what_was_measured_since_the_last_good_calibration(bench):
    bridge = add(bench)
    calibrate(bench, bridge, 100, -200)
    calibrate(bench, bridge, 30, -300)
    test = measured(bench, bridge, approve=True)
    assert warnings_for(test) == printed(test) == []
    calibrate(bench, bridge, 2)
    (warning,) = warnings_for(test)
    assert "at 1000\u00a0h" in warning and "failed its next calibration" in warning
    assert printed(test) == [f"{test}: {warning}"]


def test_an_oven_that_lapses_in_the_middle_of_a_test_is_named_with_the_days(bench):
    oven = add(bench, "Oven", "oven")
    calibrate(bench, oven, 300, 40)
    calibrate(bench, oven, 30, -300)
    (warning,) = warnings_for(bench.start(oven=oven))
    assert f"from {wording.day(ago(39))} to {wording.day(ago(31))}" in warning
    assert warnings_for(bench.start(oven=oven, started_on=ago(30))) == []


def test_an_undated_readout_goes_by_its_tests_span(bench):
    bridge, test = add(bench), bench.start()
    calibrate(bench, bridge, 100, 20)
    bench.read(test, 0, [100] * 3, instrument=bridge)
    bench.read(test, 500, [100] * 3, instrument=bridge, measured_on=ago(30))
    assert "have no date" in warnings_for(test)[0]
    assert [one.hours for one in equipment_use.readouts_since(bridge, ago(29))] == [0]
    assert warnings_for(bench.finish(test, ago(20), approve=False)) == []
    assert [equipment_use.readouts_since(bridge, ago(days)).count() for days in (30, 20, 19)] == [2, 1, 0]


def test_places_are_counted_among_tests_that_are_in_the_oven_together(bench):
    oven = add(bench, "Oven", "oven", places=100)
    calibrate(bench, oven, 300, -60)
    first = bench.counted(bench.specification(), 100, on=ago(20), oven=oven)
    second = bench.start(specimens=60, oven=oven, started_on=ago(20))
    bench.start(specimens=40, oven=oven, started_on=ago(10))
    assert warnings_for(first) == warnings_for(second) == []
    twin = bench.start(specimens=1, oven=oven, started_on=ago(3))
    assert "101 specimens" in warnings_for(second)[0] and warnings_for(first) == []
    bench.void(twin)
    assert warnings_for(second) == []
    stays = [(stay.test.specimens, stay.until) for stay in equipment_use.contents(oven)]
    assert stays == [(60, ago(20 - 42)), (40, ago(10 - 42))]


def test_what_falls_due_by_a_day(bench):
    names = ("expired", "soon", "later", "failed", "retired")
    equipment = {name: add(bench, name) for name in names}
    for name, until_ago in zip(names, (5, -7, -8, -100, 5), strict=True):
        calibrate(bench, equipment[name], 300, until_ago)
    calibrate(bench, equipment["failed"], 2)
    services.change_equipment(actor=bench.technician, equipment=equipment["retired"], retired=True, reason="Sold")
    due = [(one.name, day) for one, day in due_calibrations(ago(-7))]
    assert due == [("expired", ago(5)), ("failed", ago(2)), ("soon", ago(-7))]


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"calibrated_on": ago(-1), "due_on": ago(-9)}, "calibrated_on"),
        ({"due_on": None}, "due_on"),
        ({"due_on": ago(6)}, "due_on"),
        ({"due_on": ago(-4000)}, "due_on"),
        ({"failed": True}, "due_on"),
        ({"file": ("scan.pdf", bytes(20_000_001))}, "file"),
        ({"calibrated_on": ago(90)}, ""),
    ],
    ids=["future", "no due date", "due before", "mistyped year", "failed yet valid", "large file", "twice"],
)
def test_a_calibration_that_cannot_be_is_refused(bench, values, field):
    bridge = add(bench)
    calibrate(bench, bridge, 90, -9)
    values = {"calibrated_on": ago(5), "due_on": ago(-300)} | values
    with pytest.raises(Refused) as refusal:
        services.record_calibration(actor=bench.technician, equipment=bridge, **values)
    assert ([one.field for one in refusal.value.problems], Calibration.objects.count()) == ([field], 1)


def test_a_name_is_corrected_with_a_reason_and_a_kind_only_while_unused(bench):
    bridge, spare = add(bench, "Brdige"), add(bench, "Spare")
    measured(bench, bridge)
    for values in ({"name": "Bridge"}, {"name": " SPARE", "reason": "A slip"}, {"kind": "oven", "reason": "A slip"}):
        with pytest.raises(Refused):
            services.change_equipment(actor=bench.technician, equipment=bridge, **values)
    services.change_equipment(actor=bench.technician, equipment=bridge, name="Bridge", reason="A slip")
    event = AuditEvent.objects.first()
    assert (event.before, event.after, event.reason) == ({"name": "Brdige"}, {"name": "Bridge"}, "A slip")
    assert services.change_equipment(actor=bench.technician, equipment=spare, kind="oven", reason="A slip").is_oven


def test_a_calibration_is_corrected_voided_and_restored_and_every_row_stays(bench):
    bridge, who = add(bench), {"actor": bench.technician, "reason": "A slip"}
    first = calibrate(bench, bridge, 100, 50, file=("scan.pdf", b"%PDF"))
    second = services.correct_calibration(calibration=first, due_on=ago(-200), **who)
    assert second.file == first.file and not calibration_warning(bridge, ago(0))
    with pytest.raises(Conflict):
        services.void_calibration(calibration=first, **who)
    voided = services.void_calibration(calibration=second, **who)
    assert calibration_warning(bridge, ago(0))
    restored = services.restore_calibration(calibration=voided, **who)
    assert record_of(bridge).standing == [restored] and Calibration.objects.count() == 4


@pytest.mark.parametrize("way", ["longer", "backdated", "failure voided", "failure passed", "pass before failure"])
@pytest.mark.parametrize("reopened", [False, True])
def test_no_warning_leaves_approved_results_unseen(bench, way, reopened):
    bridge = add(bench)
    row = calibrate(bench, bridge, 100, -200 if "failure" in way else 20)
    row = calibrate(bench, bridge, 2) if "failure" in way else row
    test = measured(bench, bridge, approve=True)
    if reopened:
        bench.reopen(test)
    act = {
        "longer": lambda **who: services.correct_calibration(calibration=row, due_on=ago(-9), **who),
        "backdated": lambda **who: calibrate(bench, bridge, 15, -300, **who),
        "failure voided": lambda **who: services.void_calibration(calibration=row, **who),
        "failure passed": lambda **who: services.correct_calibration(
            calibration=row, failed=False, due_on=ago(-9), **who
        ),
        "pass before failure": lambda **who: calibrate(bench, bridge, 4, -300, **who),
    }[way]
    with pytest.raises(PermissionDenied, match=str(test)):
        act(actor=bench.technician, reason="Misread")
    with pytest.raises(Refused):
        act(actor=bench.engineer, reason=" ")
    assert warnings_for(test)
    act(actor=bench.engineer, reason="Misread")
    (told,) = printed(test)
    assert warnings_for(test) == [] and told.startswith(f"{test}: a warning about Bridge went") and "Misread" in told


def test_a_technician_records_and_corrects_what_takes_no_warning_from_approved_results(bench):
    bridge = add(bench)
    old = calibrate(bench, bridge, 100, 20)
    test = measured(bench, bridge, approve=True)
    new = calibrate(bench, bridge, 3, -300)
    services.correct_calibration(actor=bench.technician, calibration=new, due_on=ago(-360), reason="Misread")
    services.correct_calibration(actor=bench.technician, calibration=old, certificate="K-9", reason="Left out")
    assert printed(test) == [f"{test}: {warnings_for(test)[0]}"]


def test_a_report_lists_the_calibrations_that_bear_on_its_tests(bench, django_assert_max_num_queries):
    bridge, oven = add(bench), add(bench, "Oven", "oven", description="To 150 °C")
    for one, days, until, number in ((bridge, 500, 99, "old"), (bridge, 100, -9, "K-1"), (bridge, 2, -99, "later")):
        calibrate(bench, one, days, until, certificate=number)
    first, second = measured(bench, bridge, oven=oven), measured(bench, bridge)
    tests = list(EnduranceTest.objects.select_related("specification"))
    with django_assert_max_num_queries(3):
        _heading, table, warning = equipment_blocks(tests)
    assert [[cell["text"] for cell in row] for row in table["rows"]] == [
        ["Oven (oven), To 150 °C", str(first), "–", "–", "–"],
        ["Bridge (instrument)", f"{first}, {second}", wording.day(ago(100)), wording.day(ago(-9)), "K-1"],
    ]
    assert "no calibration on record" in warning["text"]


def test_a_test_without_equipment_prints_nothing_and_costs_one_query(bench, django_assert_num_queries):
    test = measured(bench, None)
    with django_assert_num_queries(1):
        assert warnings_for(test) == []
    assert equipment_blocks([test]) == []
