"""Procedures, counts, windows and uneven tolerances in the services, the API and words (S9, T1, T2)."""

import pytest

from common.errors import Refused
from lots import describe
from lots.differences import changed_terms
from lots.models import Specification
from lots.presets import PRESETS
from lots.services.specifications import add_procedure, change_specification, create_revision

COUNTED = {"lots_required": 3, "specimens_per_lot": 77, "failures_allowed": 0}
STORAGE = {
    "procedure": "Storage",
    "temperature_c": 150,
    "duration_hours": 1000,
    "parameters": [{"name": "R", "unit": "Ω"}],
    "criteria": [{"name": "1%", "limits": {"R": {"change_percent": [-1, 1]}}}],
    **COUNTED,
}


@pytest.fixture
def revise(bench):
    owner = bench.specification().component_type
    return lambda service=create_revision, **more: service(actor=bench.engineer, component_type=owner, **STORAGE | more)


def refused_fields(call, **values):
    with pytest.raises(Refused) as caught:
        call(**values)
    return [problem.field for problem in caught.value.problems]


def test_a_counted_procedure_needs_no_level_and_no_load(bench, api):
    terms = {"low_temperature_c": -55, "temperature_tolerance_below_c": 0, "readout_window_hours": [24, 72]}
    body = STORAGE | terms | {"component_type": bench.specification().component_type_id}
    answer = api.post("/api/v1/specifications/", body, format="json").json()
    assert {name: answer[name] for name in body} == body
    assert (answer["revision"], answer["load"], answer["levels"]) == (1, 0, [])
    facts = dict(describe.specification_facts(Specification.objects.get(pk=answer["id"])))
    assert facts["Nominal conditions"].replace("\xa0", " ").endswith("55 +2/−0 °C and 150 +2/−0 °C, no load")
    assert facts["Readout window"] == "−24/+72\xa0h"
    assert facts["Judged by count"] == "3 lots of 77 specimens each; failures allowed in all: 0"


def test_terms_that_make_no_sense_are_refused_at_their_field(revise):
    for field, wrong in (
        ("failures_allowed", {"failures_allowed": None}),
        ("failures_allowed", {"failures_allowed": 231}),
        ("lots_required", {"lots_required": 0}),
        ("low_temperature_c", {"low_temperature_c": 150}),
        ("duty_cycle_percent", {"duty_cycle_percent": 101}),
        ("readout_window_hours", {"readout_window_hours": [24]}),
        ("readout_window_hours", {"readout_window_hours": [-24, 72]}),
        ("readout_window_hours", {"readout_window_hours": [1000, 0]}),
        ("load", dict.fromkeys(COUNTED) | {"procedure": ""}),
    ):
        assert refused_fields(revise, **wrong) == [field]


def test_another_spelling_is_the_same_procedure(revise):
    revise(procedure="  Damp \t heat ")
    for revision, name in enumerate(("damp heat", "DAMP-HEAT", "Damp\u200b\xa0heat."), 2):
        one = revise(procedure=name, reason="Again")
        assert (one.procedure, one.revision) == ("Damp heat", revision)
    assert revise(procedure="endurance test", reason="Again").procedure == ""
    assert [revise(procedure=name).revision for name in ("Storage 55", "Storage −55", "Storage 5.5")] == [1, 1, 1]
    assert refused_fields(revise, service=add_procedure, procedure="damp heat", reason="Again") == ["procedure"]


def test_a_revision_cannot_leave_or_join_another_record(bench, revise):
    def rename(one, procedure):
        return change_specification(actor=bench.engineer, specification=one, procedure=procedure)

    first = rename(revise(procedure="storage"), "Storage")
    assert (first.procedure, first.revision) == ("Storage", 1)
    assert refused_fields(rename, one=revise(procedure="Cycling"), procedure="STORAGE") == ["procedure"]
    assert refused_fields(rename, one=first, procedure="") == ["procedure"]
    assert refused_fields(rename, one=revise(reason="Again"), procedure="Storage 2") == ["procedure"]


def test_failures_do_not_leave_the_programme_with_its_counts(bench):
    def correct(by_band, **terms):
        one = bench.specification(procedure="Life", **COUNTED)
        bench.counted(one, by_band=by_band, approve=False)
        return change_specification(actor=bench.engineer, specification=one, reason="Slip", **terms)

    assert refused_fields(correct, by_band={"total": 1}, **dict.fromkeys(COUNTED)) == ["lots_required"]
    assert correct({"total": 1}, lots_required=1, levels=[]).tests.get().purpose == "compliance"
    assert not correct({}, **dict.fromkeys(COUNTED)).is_counted


NEW_TERMS = [
    COUNTED,
    {"procedure": "Life"},
    {"low_temperature_c": -55},
    {"duty_cycle_percent": 75},
    {"readout_window_hours": [24, 72]},
    {"temperature_tolerance_below_c": 0},
    {"load_tolerance_below": 1},
]


def test_an_approved_test_freezes_the_new_terms(bench):
    amend = {"actor": bench.engineer, "specification": bench.counted(bench.specification()).specification}
    for terms in NEW_TERMS:
        assert set(refused_fields(change_specification, **amend, reason="Slip", **terms)) == set(terms)


@pytest.mark.parametrize("terms", NEW_TERMS)
def test_a_correction_of_a_new_term_is_told(terms):
    values = PRESETS["resistor"]
    assert len(changed_terms(Specification(**values), Specification(**values | terms))) == 1
