import re

import pytest
from django.urls import reverse

from common.errors import Refused
from lots.presets import PRESETS
from lots.services.specifications import create_revision
from qualification.dossiers import find_qualification, load_dossier
from qualification.explain import preview_notes
from qualification.models import Decision, Qualification
from qualification.previews import preview_decision
from qualification.progress import Progress
from qualification.services.decisions import review_corrections
from tests.bench import ago


def progress(qualification):
    return Progress(load_dossier(qualification), ago(0))


def test_a_preview_records_nothing_and_names_each_test_that_does_not_count(bench, api):
    one = bench.specification()
    bench.counted(one, 90)
    bench.counted(one, purpose="determination")
    bench.counted(one, temperature_c=125)
    preview = api.post("/api/v1/decisions/preview/", {"specification": one.pk, "kind": "initial"}).json()
    assert [row["use"] for row in preview["evidence"]] == ["counts", "determination", "no_factor"]
    assert preview["notes"] == ["Still needed: 113 more specimens for 1000\u00a0h without a failure."]
    assert not Qualification.objects.exists()


def test_evidence_that_changed_after_the_preview_records_nothing_and_shows_the_new_one(bench, pages):
    one = bench.specification()
    bench.counted(one)
    url = reverse("decide", args=[one.pk])
    seen = pages.get(url).context["form"].initial["seen"]
    bench.counted(one, 10, {"total": 3})
    response = pages.post(url, {"seen": seen})
    assert "The evidence changed" in response.text and "Sign and record: refused" in response.text
    assert not Decision.objects.exists()
    pages.post(url, {"seen": response.context["form"]["seen"].value()})
    assert Decision.objects.get().outcome == "refused"


def test_qualifying_again_needs_a_corrective_action(bench):
    one = bench.qualified(70).qualification.specification
    with pytest.raises(Refused, match="Give a reason"):
        bench.decide(one, "withdrawal", ago(60))
    bench.decide(one, "withdrawal", ago(60), reason="Process moved")
    bench.counted(one)
    with pytest.raises(Refused, match="corrective action"):
        bench.decide(one)
    assert bench.decide(one, corrective_action="Note 7").outcome == "granted"


@pytest.mark.parametrize(("days", "late"), [(30, False), (31, True)])
def test_a_decision_entered_over_30_days_late_is_marked(bench, days, late):
    assert bench.qualified(days).is_late is late


def test_a_late_decision_needs_a_reason(bench):
    one = bench.specification()
    bench.counted(one, on=ago(50))
    with pytest.raises(Refused, match="30 days late"):
        bench.decide(one, on=ago(40), late_reason="")


def test_one_type_holds_a_qualification_for_each_criterion_and_parameter(bench):
    one = bench.specification("transistor", duration_hours=100_000)
    test = bench.start(one, started_on=ago(4200))
    for hours, gain in ((0, 100), (100_000, 30)):
        bench.read(test, hours, [gain] * 3, "hFE")
        bench.read(test, hours, [1] * 3, "ICBO")
    bench.finish(test)
    subjects = ({}, {"parameter": "ICBO"}, {"criterion": "total"})
    assert [bench.decide(one, **subject).outcome for subject in subjects] == ["refused", "granted", "granted"]


def test_an_isolated_lot_is_qualified_on_its_own_test_without_a_period(bench):
    one = bench.specification(production="isolated")
    good, small = bench.counted(one), bench.counted(one, 10)
    assert bench.decide(one, lot=good.lot).valid_until is None
    with pytest.raises(Refused, match="not yet enough"):
        bench.decide(one, lot=small.lot)
    with pytest.raises(Refused, match="no maintenance"):
        bench.decide(one, "maintenance", lot=good.lot)


def test_evidence_never_crosses_revisions(bench):
    owner = bench.counted(bench.specification()).lot.component_type
    second = create_revision(actor=bench.engineer, component_type=owner, reason="New film", **PRESETS["resistor"])
    assert load_dossier(find_qualification(second)).pieces == []


def test_a_maintenance_preview_says_when_an_extension_is_to_be_had(bench, api):
    one = bench.qualified().qualification.specification
    bench.counted(one, 4000)
    preview = api.post("/api/v1/decisions/preview/", {"specification": one.pk, "kind": "maintenance"}).json()
    assert (preview["outcome"], preview["extension_to"]) == ("maintained", 1e-6)


def test_stretches_of_one_long_test_serve_one_decision_each(bench):
    one = bench.specification()
    test = bench.start(one, 210, started_on=ago(120))
    for hours, days in ((0, 120), (1000, 70), (2000, 20)):
        bench.read(test, hours, [100] * 210, measured_on=ago(days))
    bench.approve(test, through_hours=1000)
    bench.decide(one, on=ago(69))
    bench.approve(test, through_hours=2000)
    assert bench.decide(one, "maintenance").figures["verdict"]["exposure_hours"] == 210_000


def test_a_correction_changes_no_decision_but_flags_it_until_it_is_reviewed(bench, pages):
    decision = bench.qualified()
    qualification = decision.qualification
    test = bench.reopen(qualification.specification.tests.get())
    review = {"actor": bench.engineer, "qualification": qualification, "conclusion": "Still within the plan"}
    with pytest.raises(Refused, match="approved again"):
        review_corrections(**review)
    bench.approve(bench.count(test, {"2%": 1}, reason="Recount"))
    assert "0 → 1" in pages.get(qualification.get_absolute_url()).text
    assert Decision.objects.get().figures["verdict"]["failures"] == 0
    review_corrections(**review)
    assert (progress(qualification).corrections(), progress(qualification).state) == ([], "initial")
    bench.approve(bench.count(bench.reopen(test), {"2%": 2}, reason="Recount"))
    assert len(progress(qualification).corrections()) == 1


def test_the_page_gives_the_state_on_any_past_date(bench, pages):
    url = bench.qualified(400).qualification.get_absolute_url()
    states = [pages.get(url, {"on": ago(days)}).context["progress"].state for days in (401, 400, 0)]
    assert states == ["none", "initial", "withdrawn"]


def test_ending_a_test_does_not_hide_the_failures_that_it_had_shown_by_a_past_date(bench):
    one = bench.specification()
    bench.counted(one, on=ago(30))
    failing = bench.start(one, 5)
    for hours, value, days in ((0, 100, 60), (500, 110, 15)):
        bench.read(failing, hours, [value] * 5, measured_on=ago(days))
    bench.finish(failing, ago(0), approve=False)
    with pytest.raises(Refused, match="already entered in a running test"):
        bench.decide(one, on=ago(1))
    assert bench.decide(one, on=ago(16)).outcome == "granted"


def test_noting_the_rooms_humidity_does_not_take_a_test_out_of_the_evidence(bench):
    one = bench.specification()
    tests = [bench.counted(one, humidity_percent=percent) for percent in (45, 85)]
    assert [test.at_nominal for test in tests] == [True, False]


def test_an_absurd_exposure_breaks_no_page(bench, pages):
    test = bench.finish(bench.count(bench.start(bench.specification(unit="cycles"), 2_000_000), hours=1e15))
    assert pages.get(bench.decide(test.specification).qualification.get_absolute_url()).status_code == 200


@pytest.mark.parametrize("failed", [0, 20])
def test_a_preview_says_when_failed_specimens_make_the_exposure_optimistic(bench, failed):
    one = bench.counted(bench.specification(), by_band={"total": failed}).specification
    notes = " ".join(preview_notes(preview_decision(find_qualification(one), "initial", ago(0))))
    assert ("conservative count is 190,000" in notes, "optimistic" in notes) == (bool(failed), bool(failed))


def badges(page):
    return re.findall(r'class="badge (\w+)"><span[^>]*>.</span> ([^<]*)', page.text)


def test_a_fresh_grant_shows_progress_and_no_warning(bench, pages):
    page = pages.get(bench.qualified().qualification.get_absolute_url())
    assert badges(page)[:3] == [("good", "initial"), *[("busy", "collecting evidence")] * 2]
    assert "Exposure reached: 5%" in page.text and "210,000 component-hours" in page.text


@pytest.mark.parametrize(
    ("failed", "badge"), [(0, ("ready", "can be maintained")), (9, ("warn", "would be withdrawn"))]
)
def test_an_unsigned_step_does_not_look_signed(bench, pages, failed, badge):
    qualification = bench.qualified().qualification
    bench.counted(qualification.specification, by_band={"total": failed})
    assert badges(pages.get(qualification.get_absolute_url()))[1] == badge
    assert badges(pages.get(qualification.decide_url)) == [badge]
