"""T1: a type's procedures, and the programme presets."""

import pytest
from django.urls import reverse

from common.errors import Refused
from common.models import AuditEvent
from lots.history_plan import plan_history
from lots.models import ComponentType, EnduranceTest, Equipment, Specification
from lots.presets import PRESETS
from lots.services.factors import add_factor
from lots.services.programmes import copy_type, create_programme_type, start_programme
from lots.services.specifications import SPECIFICATION_FIELDS, create_revision
from qualification.dossiers import load_dossier
from qualification.setbacks import setbacks
from tests.bench import ago

pytestmark = pytest.mark.django_db


def test_the_passive_preset_asks_one_lot_of_77_in_four_procedures(bench):
    made = create_programme_type(actor=bench.engineer, programme="passive", name="P")
    assert [(one.procedure, one.unit, one.low_temperature_c, one.humidity_percent) for one in made.procedures()] == [
        ("High-temperature storage", "hours", None, None),
        ("Temperature cycling", "cycles", -55, None),
        ("Damp heat under bias", "hours", None, 85),
        ("Operating life", "hours", None, None),
    ]
    counts = {(x.lots_required, x.specimens_per_lot, x.failures_allowed, x.duration_hours) for x in made.procedures()}
    assert counts == {(1, 77, 0, 1000)}
    assert made.newest() is None
    assert made.newest("Temperature cycling").temperature_c == 125


def test_the_discrete_preset_allows_five_times_the_leakage_and_ten_after_moisture(bench):
    made = create_programme_type(actor=bench.engineer, programme="discrete", name="D")
    assert [one.criteria[0]["limits"]["IDSS"]["change_percent"][1] for one in made.procedures()] == [400, 400, 900, 400]
    assert {(one.lots_required, one.criterion) for one in made.procedures()} == {(3, "20%")}


def revise(bench, beside, procedure="Damp heat", **values):
    values = PRESETS["resistor"] | {"procedure": procedure, "reason": "A change"} | values
    return create_revision(actor=bench.engineer, component_type=beside.component_type, **values)


def passive_lot(bench, **values):
    made = create_programme_type(actor=bench.engineer, programme="passive", name="P")
    return bench.lot(made.procedures()[0], **values)


def start(bench, lot, **values):
    return start_programme(actor=bench.technician, lot=lot, **{"started_on": ago(50)} | values)


def test_each_procedure_has_its_own_newest_revision_and_the_endurance_test_comes_first(bench):
    first = bench.specification(procedure="Storage")
    damp, endurance, storage = revise(bench, first), revise(bench, first, ""), revise(bench, first, "Storage")
    owner = first.component_type
    assert owner.procedures() == [endurance, storage, damp]
    assert (owner.newest(), owner.newest("Storage"), owner.newest("Other")) == (endurance, storage, None)


def test_a_copy_has_every_procedure_but_no_evidence_and_no_factor(bench, api):
    first = bench.specification(maker="Maker")
    revise(bench, first, duration_hours=500, readout_hours=[])
    damp = revise(bench, first, humidity_percent=85)
    factor = {"temperature_c": 125, "load": 100, "value": 8, "standing": "verified", "reference": "A study"}
    add_factor(actor=bench.engineer, specification=first, **factor)
    bench.counted(first)
    url = f"/api/v1/types/{first.component_type_id}/copy/"
    made = ComponentType.objects.get(pk=api.post(url, {"name": "Twin"}, format="json").json()["id"])
    assert made.maker == "Maker" and not made.lots.exists()
    for old, new in zip((first, damp), made.specifications.all(), strict=True):
        assert all(getattr(old, name) == getattr(new, name) for name in SPECIFICATION_FIELDS)
        assert (new.revision, new.is_frozen, new.factors.count()) == (1, False, 0)
    assert AuditEvent.objects.filter(reason=f"Copied from {damp}.").exists()
    assert api.post(url, {"name": "Twin"}, format="json").status_code == 400


def test_a_copy_that_fails_at_one_procedure_leaves_nothing(bench):
    first = bench.specification()
    Specification.objects.filter(pk=revise(bench, first).pk).update(criterion="gone")
    with pytest.raises(Refused, match=r"^Damp heat: "):
        copy_type(actor=bench.engineer, component_type=first.component_type, name="Twin")
    assert ComponentType.objects.count() == 1


def test_all_procedures_start_at_once_on_specimens_of_their_own_and_only_once(bench):
    lot, serials = passive_lot(bench, size=308), [f"E{number}" for number in range(308)]
    tests = start(bench, lot, serials=serials)
    assert [one.specification for one in tests] == lot.component_type.procedures()
    assert [serial for one in tests for serial in one.sample.serials] == serials
    assert {(one.specimens, one.purpose, one.at_nominal) for one in tests} == {(77, "compliance", True)}
    with pytest.raises(Refused, match="already has a test for every procedure"):
        start(bench, lot)
    bench.void(tests[1])
    with pytest.raises(Refused, match=f"Already in {tests[0]}: E76"):
        start(bench, lot, serials=serials[76:153])
    assert [one.specification for one in start(bench, lot, serials=serials[77:154])] == [tests[1].specification]


def test_a_refused_start_starts_nothing(bench):
    lot = passive_lot(bench, size=307, made_on=ago(60))
    one, two = ({"specification": each} for each in lot.component_type.procedures()[:2])
    bridge = Equipment.objects.create(name="Bridge", kind="instrument")
    for values, why in (
        ({}, "308 in all. The lot has only 307"),
        ({"started_on": ago(61)}, "made only on"),
        ({"tests": []}, "at least one"),
        ({"tests": [one, one]}, "listed twice"),
        ({"tests": [one, {"specification": bench.specification()}]}, "not the newest revision"),
        ({"tests": [one, two | {"oven": bridge}]}, "Temperature cycling: Bridge is not an oven"),
        ({"tests": [one], "serials": ["1", "2"]}, "take 77 specimens, but 2"),
        ({"tests": [one | {"specimens": 1}, two | {"specimens": 1}], "serials": ["1", "1"]}, "more than once"),
    ):
        with pytest.raises(Refused, match=why):
            start(bench, lot, **values)
    assert not EnduranceTest.objects.exists()


def test_the_api_goes_from_a_preset_to_started_tests(bench, api):
    made = api.post("/api/v1/types/from-programme/", {"name": "D", "programme": "discrete"}, format="json")
    lot = bench.lot(Specification.objects.filter(component_type=made.json()["id"]).first())
    url = f"/api/v1/lots/{lot.pk}/start-programme/"
    assert [one["specimens"] for one in api.post(url, {}, format="json").json()] == [77] * 4
    assert api.post(url, {}, format="json").status_code == 400
    assert api.get("/api/v1/tests/", {"procedure": "Temperature cycling"}).json()["count"] == 1
    assert api.get("/api/v1/specifications/", {"procedure": "Temperature cycling"}).json()["count"] == 1


def test_the_page_starts_the_ticked_procedures_and_then_offers_the_rest(bench, pages):
    lot = passive_lot(bench)
    first, *rest = lot.component_type.procedures()
    url = reverse("programme-start", args=[lot.pk])
    assert url in pages.get(lot.get_absolute_url()).text
    pages.post(url, {"started_on": ago(1), f"start_{first.pk}": "on", f"specimens_{first.pk}": 80})
    assert [(one.specification, one.specimens) for one in lot.tests.all()] == [(first, 80)]
    assert pages.get(url).context["form"].procedures == rest


def test_someone_with_only_an_endurance_test_meets_no_procedure(bench, pages):
    test = bench.start()
    for url in (test.lot.get_absolute_url(), reverse("tests"), reverse("tests") + "?export=csv"):
        assert b"Procedure" not in b"".join(pages.get(url)) and b"all procedures" not in b"".join(pages.get(url))
    revise(bench, test.specification)
    assert b"Endurance test" in b"".join(pages.get(reverse("tests"), {"export": "csv"}))


def test_a_summary_sheet_holds_endurance_tests_only(bench):
    first = bench.specification(name="Both")
    revise(bench, first)
    damp = revise(bench, first)
    bench.specification(name="Named", procedure="Storage")
    on = ago(5)
    bench.counted(damp, 77, on=on, lot=bench.lot(damp, number="A"))
    sheet = f"type,lot,started,finished,specimens,hours,failures\nBoth,A,{ago(47)},{on},77,1000,0\n"
    (planned,) = plan_history(sheet.encode(), {}).tests
    assert (planned.specification, planned.known) == (first, False)
    (problem,) = plan_history(sheet.replace("Both", "Named").encode(), {"preset": "resistor"}).problems
    assert "has only other procedures" in problem


def test_a_certificate_tells_another_procedures_failures_but_judges_no_level_by_them(bench):
    held = bench.qualified().qualification
    bench.counted(revise(bench, held.specification), by_band={"total": 9})
    found = setbacks(load_dossier(held), held.specification.terms.levels[0], (), ago(0))
    assert [(one.kind, one.cause, one.procedure, one.failures) for one in found] == [
        ("left_out", "other_procedure", "Damp heat", 9)
    ]


def test_lists_and_search_name_the_procedure_and_give_a_counted_tests_failures(bench, pages):
    lot = passive_lot(bench)
    storage, cycling, *_rest = start(bench, lot, reference="Q-17")
    bench.count(storage, {"total": 2})
    rows = b"".join(pages.get(reverse("tests"), {"search": "storage", "export": "csv"})).decode().splitlines()
    assert len(rows) == 2 and "High-temperature storage" in rows[1] and "failures: 2" in rows[1]
    assert f"lot {lot}, Temperature cycling" in pages.get(reverse("search"), {"q": "Q-17"}).text
    assert pages.get(cycling.specification.component_type.get_absolute_url()).text.count("failures: ") == 1
    assert "Stress programme: failed" in pages.get(reverse("register")).text
