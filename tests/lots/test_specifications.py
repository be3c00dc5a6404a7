import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from common.errors import Refused
from lots.differences import differences
from lots.forms.presets import as_posted
from lots.forms.specifications import SpecificationForm
from lots.models import ComponentType
from lots.presets import PRESETS
from lots.services.factors import add_factor
from lots.services.specifications import change_specification, create_revision
from lots.summary import Summary

LEVEL = {"rate_per_hour": 1e-8, "acceptance_number": 0, "maintenance_acceptance_number": 0, "period_months": 24}
HOT = {"temperature_c": 125, "load": 100, "reference": "Study 4"}


def test_a_refused_specification_leaves_no_type_behind(bench):
    with pytest.raises(Refused, match="not one of the criteria"):
        bench.specification(criterion="3%")
    assert not ComponentType.objects.exists()


def test_a_technician_cannot_change_a_specification(bench):
    with pytest.raises(PermissionDenied):
        change_specification(actor=bench.technician, specification=bench.specification(), wording="x")


def test_an_approved_test_freezes_all_but_wording_and_further_levels(bench):
    one = bench.counted(bench.specification()).specification
    amend = {"actor": bench.engineer, "specification": one, "reason": "Customer"}
    assert len(change_specification(**amend, wording="New", levels=[*one.levels, LEVEL]).levels) == 4
    for change in ({"duration_hours": 500}, {"levels": [LEVEL]}):
        with pytest.raises(Refused, match="frozen"):
            change_specification(**amend, **change)


def test_two_revisions_show_only_what_differs(bench, pages):
    first = bench.specification()
    values = PRESETS["resistor"] | {"temperature_c": 85}
    second = create_revision(actor=bench.engineer, component_type=first.component_type, reason="Hotter", **values)
    assert [row["term"] for row in differences(first, second)] == ["Nominal conditions"]
    assert "85 ± 2" in pages.get(reverse("differences", args=[second.pk, first.pk])).text


def test_the_api_gives_what_each_level_needs(bench, api):
    needs = api.get(f"/api/v1/specifications/{bench.specification().pk}/needs/").json()
    assert (needs[0]["specimens"], round(needs[0]["exposure"])) == (203, 202_231)


def test_the_api_refuses_a_misspelt_field(bench, api):
    response = api.patch(f"/api/v1/specifications/{bench.specification().pk}/", {"duration": 5})
    assert (response.status_code, response.json()["problems"][0]["field"]) == (400, "duration")


def test_a_factor_applies_to_tests_already_run_at_its_conditions(bench):
    one = bench.specification()
    test = bench.counted(one, 10, temperature_c=124)
    assert Summary(test).verdict is None
    add_factor(actor=bench.engineer, specification=one, model={"halving": {"interval_c": 11}}, standing="agreed", **HOT)
    test.refresh_from_db()
    assert (Summary(test).equivalent_hours, Summary(test).verdict.exposure_hours) == (32_000, 320_000)


def test_a_counting_factor_is_not_displaced_unasked(bench):
    arguments = {"actor": bench.engineer, "specification": bench.specification(), **HOT}
    add_factor(value=10, standing="informative", **arguments)
    add_factor(value=12, standing="verified", **arguments)
    with pytest.raises(Refused, match="already has the factor"):
        add_factor(value=40, standing="verified", **arguments)


@pytest.mark.parametrize("standing", ["informative", "verified"])
def test_a_further_factor_never_displaces_one_that_counts(bench, standing):
    one = bench.specification()
    hot = {"actor": bench.engineer, "specification": one, "temperature_c": 125, "load": 100, "reference": "Study"}
    add_factor(**hot, value=10, standing="verified")
    before = bench.start(one, temperature_c=125, humidity_percent=75)
    add_factor(**hot, value=30, humidity_percent=78, standing=standing)
    before.refresh_from_db()
    assert (before.credited_factor, bench.start(one, temperature_c=125, humidity_percent=75).credited_factor) == (
        10,
        10,
    )


def typed(preset="resistor", **more):
    return as_posted(SpecificationForm(initial=PRESETS[preset])) | {"name": "New", "preset": preset} | more


def test_a_preset_keeps_what_was_typed(pages):
    body = typed(duration_hours="2000", more="preset:capacitor")
    form = pages.post(reverse("type-new"), body).context["form"]
    names = ("name", "duration_hours", "temperature_c", "criterion", "criteria-3-parameter")
    assert [form[name].value() for name in names] == ["New", "2000", "85", "20%", "tan δ"]
    form = pages.post(reverse("type-new"), body | {"criteria-0-change_high": "0.3"}).context["form"]
    assert [form[name].value() for name in ("criteria-0-change_high", "parameters-0-name")] == ["0.3", "R"]


def test_a_folded_part_opens_where_something_is_wrong(pages):
    for wrong, opened in (({"sampling": "fixed"}, "terms"), ({"levels-1-rate_per_hour": "1e-5"}, "levels")):
        parts = pages.post(reverse("type-new"), typed(**wrong)).context["form"].parts()
        assert [name for name, part in parts.items() if part.open] == [opened]


def test_one_criterion_for_each_parameter_is_advised_against_and_merged(bench, api, pages):
    apart = [{"name": name, "limits": {name: {"value": [None, 5]}}} for name in ("C", "tan δ")]
    one = bench.specification("capacitor", criteria=[*apart, {"name": "total"}], criterion="")
    assert "form a ladder" in api.get(f"/api/v1/specifications/{one.pk}/").json()["advice"][0]
    assert "form a ladder" not in api.get(f"/api/v1/specifications/{bench.specification('capacitor').pk}/").text
    url = reverse("specification-edit", args=[one.pk])
    merged = pages.post(url, as_posted(pages.get(url).context["form"]) | {"more": "merge:"}).context["form"]
    assert pages.post(url, as_posted(merged)).status_code == 302
    one.refresh_from_db()
    assert (one.criterion_names, list(one.ladder[0].limits)) == (["out of limits", "total"], ["C", "tan δ"])


def test_the_page_asks_how_tests_ran_when_the_nominal_conditions_change(bench, pages):
    test = bench.start()
    url, body = reverse("specification-edit", args=[test.specification_id]), typed(temperature_c="85", reason="A slip")
    assert list(pages.post(url, body).context["form"].errors) == ["tests_follow"]
    assert pages.post(url, body | {"tests_follow": "yes"}).status_code == 302
    test.refresh_from_db()
    assert (test.temperature_c, test.at_nominal) == (85, True)


def test_a_correction_sent_after_the_approval_is_refused_not_dropped(bench, pages):
    url = reverse("specification-edit", args=[bench.counted(bench.specification()).specification_id])
    assert "frozen" in pages.post(url, typed(duration_hours="500", reason="A slip")).text
