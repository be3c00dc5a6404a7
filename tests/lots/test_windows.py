"""S9 and T1 on the side of a test: tolerances, windows, cycling and procedures."""

import json
from copy import deepcopy

import pytest
from django.urls import reverse

from common.errors import Refused
from lots.models import Disclosure
from lots.services import approval, endurance
from lots.services.corrections import correct_test
from lots.services.factors import add_factor
from lots.services.programmes import create_programme_type
from lots.summary import Summary
from qualification.previews import replayed
from qualification.programmes.services import discount_failure
from reports.content.endurance import endurance_report
from tests.bench import ago

WINDOW = {"readout_window_hours": [24, 72]}


def procedures(bench, name="Chip"):
    made = create_programme_type(actor=bench.engineer, name=name, programme="passive")
    return {one.procedure: one for one in made.procedures()}


@pytest.fixture
def passive(bench):
    return procedures(bench)


def printed(test):
    return json.dumps(endurance_report(test).blocks, ensure_ascii=False, default=str).replace("\xa0", " ")


@pytest.mark.parametrize(("values", "hours", "granted"), [(WINDOW, 998, True), (WINDOW, 975, False), ({}, 998, False)])
def test_a_last_readout_in_the_window_earns_the_hours_really_run(bench, values, hours, granted):
    specification = bench.specification(**values)
    test = bench.counted(specification, 300, hours=hours)
    summary = Summary(test)
    assert summary.verdict.exposure_hours == (300 * hours if granted else 0)
    assert any("outside the window" in one for one in summary.warnings) is (hours == 975)
    if granted:
        decision = bench.decide(specification)
        assert (decision.outcome, replayed(decision)["figures"]) == ("granted", decision.figures)


def test_a_readout_in_the_window_is_the_planned_one_and_can_be_approved(bench, api):
    test = bench.start(bench.specification(**WINDOW))
    bench.read(test, 0, [100, 101, 102])
    plan = bench.upload(test, "serial,0 h,470 h\n1,100,100.1\n2,101,101.1\n3,102,102.1\n")
    assert [one for one in plan.warnings if "outside the window" in one]
    assert test.next_readout_hours == 500
    for hours, warned in ((570, 1), (998, 1), (1100, 2)):
        if hours == 1100:
            test.refresh_from_db()
            assert (test.next_readout_hours, approval.approvable_readouts(test)) == (None, [998])
        sent = {"hours": hours, "readings": {"R": {"1": 100, "2": 101, "3": 102}}}
        answer = api.post(f"/api/v1/tests/{test.pk}/readouts/", sent, format="json").json()
        assert sum("outside the window" in one for one in answer["warnings"]) == warned
    assert list(test.readouts.values_list("planned_hours", flat=True)) == [0, None, 500, 1000, None]


def test_an_uneven_tolerance_decides_what_is_nominal(bench):
    specification = bench.specification(temperature_tolerance_c=15, temperature_tolerance_below_c=5)
    values = {"actor": bench.engineer, "specification": specification, "value": 4, "standing": "agreed", "load": 100}
    with pytest.raises(Refused, match="overlap"):
        add_factor(temperature_c=90, reference="Contract", **values)
    add_factor(temperature_c=100, reference="Contract", **values)
    found = [bench.start(specification, temperature_c=at).credited_factor for at in (64, 65, 85, 94, 95, 115)]
    assert found == [None, 1, 1, None, 4, 4]


def test_a_cycling_test_has_two_temperatures_and_no_calendar(bench, passive):
    cycling = passive["Temperature cycling"]
    test = bench.finish(bench.count(bench.start(cycling, 77, started_on=ago(6))))
    assert (test.purpose, test.level_per_hour, test.at_nominal) == ("compliance", None, True)
    assert test.conditions.replace("\xa0", " ") == "−55 to 125 °C, no load"
    assert Summary(test).warnings == []
    assert not bench.start(cycling, low_temperature_c=-40).at_nominal
    for specification, low in ((cycling, 125), (passive["Operating life"], -55)):
        with pytest.raises(Refused) as refusal:
            bench.start(specification, low_temperature_c=low)
        assert "lower" in str(refusal.value)
    values = {"actor": bench.engineer, "specification": cycling, "temperature_c": 150, "load": 0}
    with pytest.raises(Refused, match="cycling"):
        add_factor(model={"arrhenius": {"ea_ev": 0.7}}, standing="informative", **values)
    add_factor(value=2, standing="agreed", reference="Contract", **values)
    assert [bench.start(cycling, temperature_c=150, low_temperature_c=at).credited_factor for at in (-55, 0)] == [
        2,
        None,
    ]


def test_forms_ask_only_for_the_conditions_that_there_are(bench, passive, pages):
    def start_page(specification):
        return reverse("test-start", args=[bench.lot(specification).pk], query={"specification": specification.pk})

    plain = pages.get(start_page(bench.specification())).context["form"].fields
    assert "low_temperature_c" not in plain
    assert {"load", "humidity_percent", "criterion"} <= set(plain)
    cycling = passive["Temperature cycling"]
    url = start_page(cycling)
    assert not {"load", "humidity_percent", "level_per_hour"} & set(pages.get(url).context["form"].fields)
    sent = {"purpose": "compliance", "specimens": 77, "started_on": ago(3), "planned_hours": "0; 1000"}
    page = pages.post(url, sent | {"temperature_c": 125, "low_temperature_c": -55}, follow=True)
    assert cycling.tests.get().at_nominal
    assert "judged by count" in page.text


def test_the_api_starts_a_procedure_by_its_name(bench, passive, api):
    sent = {"lot": bench.lot(passive["Operating life"]).pk, "started_on": ago(1)}
    for more in ({}, {"procedure": "Salt fog"}, {"procedure": "", "specification": passive["Operating life"].pk}):
        assert api.post("/api/v1/tests/", sent | more, format="json").status_code == 400
    for name in ("Temperature cycling", "Operating life"):
        answer = api.post("/api/v1/tests/", sent | {"procedure": name}, format="json").json()
        assert (answer["procedure"], answer["specimens"], answer["warnings"]) == (name, 77, [])
    moved = api.patch(f"/api/v1/tests/{answer['id']}/", {"procedure": "Temperature cycling", "reason": "Slip"}, "json")
    assert (moved.json()["low_temperature_c"], moved.json()["at_nominal"]) == (-55, True)


def test_a_moved_test_keeps_its_procedure_unless_that_is_corrected(bench, passive):
    test = bench.count(bench.start(passive["Operating life"], 77), {"total": 1})
    values = {"actor": bench.engineer, "test": test, "reason": "Mixed up"}
    with pytest.raises(Refused, match="no procedure"):
        correct_test(lot=bench.lot(bench.specification()), **values)
    other = procedures(bench, "Other chip")
    test = correct_test(lot=bench.lot(other["Operating life"]), **values)
    assert test.specification == other["Operating life"]

    test = correct_test(procedure="High-temperature storage", **values | {"test": test})
    assert (test.load, test.at_nominal) == (100, False)
    assert Disclosure.objects.get(specification=other["Operating life"], lost__total=1).public
    assert ["procedure", "Operating life", "High-temperature storage"] in Disclosure.objects.last().changes


def test_a_counted_test_leads_with_counts(bench, passive, pages):
    test = bench.count(bench.start(passive["Operating life"], 77), {"total": 1}, hours=500)
    assert "only its failed specimens count" in pages.get(reverse("test-end", args=[test.pk])).text
    test = bench.approve(endurance.end_test(actor=bench.technician, test=test, on=ago(1)))
    for shown in (pages.get(test.get_absolute_url()).text, printed(test)):
        assert "1 of 77 specimens failed" in shown
        assert "only its failed specimens count" in shown
        assert "Upper bound" not in shown
        assert "Preview a decision" not in shown
    assert "handling damage" not in printed(test)
    sent = {"found_hours": 500, "count": 1, "analysis": "FA-7", "reason": "Cracked by tweezers"}
    discount_failure(actor=bench.engineer, test=test, **sent)
    assert "FA-7: Cracked by tweezers" in printed(test)


def test_the_report_gives_the_limit_that_applied_and_the_ratings(bench, pages):
    limit = {
        "rated": {"high": {"factor": 0.01, "of": ["C", "V"]}},
        "later": [{"after_hours": 1000, "value": [None, 200]}],
    }
    specification = bench.specification(
        parameters=[{"name": "I", "unit": "µA"}],
        criteria=[{"name": "leak", "limits": {"I": deepcopy(limit)}}, {"name": "total", "limits": {}}],
        criterion="leak",
        readout_hours=[0, 1000, 2000],
        **WINDOW,
    )
    test = bench.start(specification, lot=bench.lot(specification, ratings={"C": 470, "V": 25}), started_on=ago(100))
    for hours in (0, 1040, 2000):
        bench.read(test, hours, [10, 11, 12], "I")
    tables = [one for one in endurance_report(test).blocks if "Readouts" in str(one.get("header"))]
    rows = [[cell["text"].replace("\xa0", " ") for cell in row[1:]] for row in tables[0]["rows"]]
    assert rows == [["0; 1040 h", "I ≤ 117.5 µA"], ["2000 h", "I ≤ 200 µA"]]
    assert "C = 470; V = 25" in printed(test)
    assert "The readout at 1040 h was planned for 1000 h" in str(endurance_report(test).blocks).replace("\\xa0", " ")
    assert "C = 470; V = 25" in pages.get(test.get_absolute_url()).text
    for far_off in (500, 2500):
        with pytest.raises(Refused, match="other limits"):
            bench.read(test, far_off, [10, 11, 12], "I", planned_hours=2000 if far_off == 500 else 1000)
    bench.read(test, 500, [10, 11, 12], "I", planned_hours=600)
    assert test.readouts.get(hours=500).planned_hours == 600


@pytest.mark.parametrize(("values", "due"), [(WINDOW, None), ({}, 1000)])
def test_counts_in_the_window_leave_no_readout_due(bench, values, due):
    assert bench.count(bench.start(bench.specification(**values)), hours=998).next_readout_hours == due
