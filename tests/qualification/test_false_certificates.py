"""Ways to a certificate that the evidence does not support, each beside an honest case that gets one."""

from functools import partial

import pytest

from common.services.installation import change_settings
from tests.bench import ago
from tests.qualification.client import Lab

NO_SETBACKS = "None: no refusal"


@pytest.fixture
def new_lab(api, users):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")
    return partial(Lab, api)


@pytest.fixture
def lab(new_lab):
    return new_lab()


def both(name, false, honest):
    return pytest.mark.parametrize((name, "honest"), [(false, False), (honest, True)], ids=["false", "honest"])


def assert_granted_only_if(honest, lab, otherwise="insufficient"):
    assert lab.decide() == ("granted" if honest else otherwise)
    assert bool(lab.issue()) == honest


def assert_stands_only_if(honest, lab, report, otherwise):
    status, (row,) = lab.status(), lab.get("register/")["results"]
    assert status["suspended_for"] == row["suspended_for"] == (None if honest else otherwise)
    assert status["withdrawal_due"] != honest
    assert (lab.check(report) == "suspended") != honest
    assert bool(lab.issue()) == honest


def readings(specimens, first=1000):
    rows = (f"{at},{first + at / 100:.2f},{first + 0.5 + at / 100:.2f}" for at in range(1, specimens + 1))
    return "\n".join(["serial,0 h,1000 h", *rows])


def objections(lab, test):
    return [one["flaw"] for one in lab.get(f"tests/{test}/results/")["objections"]]


@both("row", (1000, None, 40), (1008, None, 0))
def test_the_granting_test_is_corrected_and_reviewed(lab, row, honest):
    test, report = lab.qualify(), lab.issue()
    lab.reopen(test)
    lab.count(test, row)
    lab.post(f"tests/{test}/approve/")
    lab.post(f"qualifications/{lab.status()['qualification']}/review/", conclusion="No effect")
    assert_stands_only_if(honest, lab, report, "withdrawal_due")
    if honest:
        assert lab.prints(lab.issue(), "as they now stand")


@both("another_lot", False, True)
def test_a_lot_of_the_grant_is_excluded(lab, another_lot, honest):
    test = lab.start()
    lab.post(f"tests/{test}/counts/", by_band=True, readouts=[{"hours": 1000, "failures": {"0.5%": 1}}])
    lab.finish(test)
    if another_lot:
        lab.test()
    assert lab.decide(on=10) == "granted"
    report = lab.issue()
    lab.exclude(test)
    assert_stands_only_if(honest, lab, report, "unsupported")


@both("dead", 100, 0)
def test_dead_specimens_run_on_after_a_lapse(lab, dead, honest):
    lab.qualify(on=220)
    test = lab.start(started=100)
    lab.count(test, (1000, 55, dead))
    lab.post(f"tests/{test}/approve/", through_hours=1000)
    lab.count(test, (1000, 55, dead), (2000, 10, dead))
    lab.finish(test, 10)
    assert_granted_only_if(honest, lab)


def test_dead_specimens_run_on_after_a_refusal(lab):
    test = lab.start(started=150)
    lab.count(test, (1000, 105, 100))
    lab.post(f"tests/{test}/approve/", through_hours=1000)
    assert lab.decide(on=100) == "refused"
    lab.count(test, (1000, 105, 100), (2000, 60, 100))
    lab.finish(test, 60)
    pooled = lab.get("pool/", specification=lab.specification)["pooled"]
    assert [one["equivalent_exposure"] for one in pooled] == [100_000, 0]
    assert_granted_only_if(False, lab)
    lab.test()
    assert_granted_only_if(True, lab)


@both("failures", 500, 1)
def test_a_determination_test_follows_the_grant(lab, failures, honest):
    lab.qualify()
    report = lab.issue()
    lab.test(failures, 1000, ended=2, purpose="determination")
    assert_stands_only_if(honest, lab, report, "withdrawal_due")


@both("failures", 60, 0)
def test_a_running_test_shows_failures(lab, failures, honest):
    lab.qualify()
    report = lab.issue()
    lab.count(lab.start(started=30), (500, 5, failures))
    assert_stands_only_if(honest, lab, report, "pending")


def test_a_failed_test_counts_while_it_is_reopened(lab):
    lab.qualify()
    report, test = lab.issue(), lab.test(40, ended=2)
    lab.reopen(test)
    assert_stands_only_if(False, lab, report, "withdrawal_due")
    lab.count(test, (1000, None, 0))
    assert_stands_only_if(False, lab, report, "withdrawal_due")
    lab.post(f"tests/{test}/approve/")
    assert_stands_only_if(True, lab, report, None)


@both("days", 42, 417)
def test_ten_thousand_hours_are_typed(lab, days, honest):
    test = lab.start(10, started=15 + days)
    lab.count(test, (10_000, 15, 0))
    assert objections(lab, test) == ([] if honest else ["calendar"])
    lab.finish(test)
    assert_granted_only_if(honest, lab)


@both("made", 5, 57)
def test_a_test_ends_before_its_lot_was_made(lab, made, honest):
    test = lab.test(lot=lab.lot(made))
    assert objections(lab, test) == ([] if honest else ["before_lot"])
    assert_granted_only_if(honest, lab)


@both("second", readings(50), readings(50, first=1001))
def test_one_file_is_uploaded_into_two_tests(lab, second, honest):
    for text in (readings(50), second):
        test = lab.start(50)
        answer = lab.upload(test, text)
        lab.finish(test)
    assert ("Was one file used for both tests" in str(answer)) != honest
    assert objections(lab, test) == ([] if honest else ["same_readings"])
    assert_granted_only_if(honest, lab)


@both("celsius", 25, 175)
def test_a_factor_of_a_thousand_is_agreed(lab, celsius, honest):
    assert lab.factor(temperature_c=celsius, value=1000).status_code == (201 if honest else 400)
    lab.test(specimens=1, temperature_c=celsius)
    assert_granted_only_if(honest, lab)
    if honest:
        assert lab.prints(lab.issue(), "Agreement 7")


@both("ea_ev", 7, 0.7)
def test_the_activation_energy_loses_its_decimal_point(lab, ea_ev, honest):
    assert lab.factor(temperature_c=125, model={"arrhenius": {"ea_ev": ea_ev}}).status_code == (201 if honest else 400)
    lab.test(specimens=4, temperature_c=125)
    assert_granted_only_if(honest, lab)


@both("failed", (1, 2), (8, 30))
def test_a_fitted_factor_is_saved_as_verified(lab, failed, honest):
    for celsius, failures in zip((70, 125), failed, strict=True):
        test = lab.start(1000 if honest else 100, temperature_c=celsius, purpose="determination")
        lab.post(
            f"tests/{test}/counts/",
            by_band=True,
            readouts=[{"hours": 500 * step, "failures": {"0.5%": step * failures}} for step in (1, 2)],
        )
        lab.finish(test)
    (found,) = lab.post("analyses/acceleration/", specification=lab.specification, criterion="0.5%")["factors"]
    assert found["value"] > 1 and (found["interval"][0] > 1) == found["can_be_saved"] == honest
    assert lab.factor(**found["request"]).status_code == (201 if honest else 400)
    lab.test(specimens=80, temperature_c=125)
    assert_granted_only_if(honest, lab)


@both("failures", 60, 0)
def test_specimens_fail_at_a_milder_temperature(lab, failures, honest):
    lab.test(failures, temperature_c=55)
    lab.test()
    assert_granted_only_if(honest, lab, "refused")


@both("failures", 60, 0)
def test_a_new_revision_hides_no_bad_record(lab, failures, honest):
    bad = lab.test(failures, ended=100)
    lab.revise()
    lab.qualify()
    report = lab.issue()
    assert lab.prints(report, f"In T-{bad}, 60 of 100 specimens failed") != honest
    assert lab.prints(report, "would have refused the level") != honest
    assert lab.prints(report, NO_SETBACKS) == honest


@both("same_lot", True, False)
def test_a_refused_isolated_lot_is_tested_again(new_lab, same_lot, honest):
    lab = new_lab(production="isolated")
    lab.subject["lot"] = lab.lot()
    lab.test(40, 300, ended=100, lot=lab.subject["lot"])
    assert lab.decide(on=99) == "refused"
    if not same_lot:
        lab.subject["lot"] = lab.lot()
    lab.test(0, 300, lot=lab.subject["lot"])
    assert_granted_only_if(honest, lab, "refused")
    if honest:
        assert lab.prints(lab.issue(), "was refused")


@both("leavers", 999, 400)
def test_specimens_leave_early(lab, leavers, honest):
    test = lab.start(1000, serials=[f"S{at}" for at in range(1000)])
    for hours, specimens in ((0, 1000), (100, 1000), (1000, 1000 - leavers)):
        lab.post(f"tests/{test}/readouts/", hours=hours, readings={"R": {f"S{at}": 1000 for at in range(specimens)}})
    lab.finish(test, removal_reason="The oven was needed")
    assert_granted_only_if(honest, lab)
    if honest:
        assert lab.prints(lab.issue(), "Removed specimens 400")


@both("started", 150, 99)
def test_a_good_test_is_left_running_until_a_refusal_has_passed(lab, started, honest):
    good = lab.start(started=started)
    lab.test(40, ended=101)
    assert lab.decide(on=100) == "refused"
    lab.count(good, (1000, None, 0))
    lab.finish(good)
    assert_granted_only_if(honest, lab)
    if honest:
        assert lab.prints(lab.issue(), "was refused")


@pytest.mark.parametrize("ended_late", [False, True])
@both("age", 7300, 40)
def test_an_old_test_is_offered_for_maintenance(lab, age, ended_late, honest):
    lab.qualify(on=200)
    test = lab.start(started=age + 42)
    lab.count(test, (1000, age, 0))
    lab.finish(test, 30 if ended_late else age)
    assert lab.decide("maintenance", on=25) == ("maintained" if honest else "insufficient")
    assert bool(lab.issue()) == honest


def test_a_certificate_falls_with_an_annulled_decision_or_a_voided_test(lab):
    test, report = lab.qualify(), lab.issue()
    lab.post(f"tests/{test}/void/", reason="Entered twice", no_real_result=True)
    assert_stands_only_if(False, lab, report, "unsupported")
    lab.post(f"tests/{test}/restore/", reason="The other one was the twin")
    assert_stands_only_if(True, lab, report, None)
    (decision,) = lab.get("decisions/", until=ago(0))["results"]
    lab.post(f"decisions/{decision['id']}/annul/", reason="Signed for the wrong day")
    assert (lab.check(report), lab.issue()) == ("withdrawn", None)
    assert lab.decide() == "granted"
    assert lab.prints(lab.issue(), "was annulled")
