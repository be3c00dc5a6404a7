"""K3, K4, K5 and K7."""

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from common.errors import Refused
from lots import records
from lots.evidence import Subject, load_pieces
from lots.models import Disclosure
from lots.services.factors import add_factor
from lots.services.lot_corrections import correct_lot, restore_lot, void_lot
from lots.services.specifications import change_specification
from qualification.pools import Pool
from reliability_site.search import search
from reliability_site.verification import findings, stages
from relstats.criteria import percent_ladder
from tests.bench import ago, failures

HOT = {"temperature_c": 125, "load": 100, "reference": "Study 4", "standing": "agreed"}


def ladder(*percents, parameter="R"):
    return [one.as_data() for one in percent_ladder(percents, [parameter])]


def measured(bench, one=None, **values):
    """Three specimens that change by 0.1%, 1% and 3%."""
    test = bench.start(one, **values)
    bench.read(test, 0, [1000] * 3)
    bench.read(test, 1000, [1001, 1010, 1030])
    return test


def correct(bench, test, **values):
    change_specification(actor=bench.engineer, specification=test.specification, **{"reason": "A slip"} | values)
    assert [text for stage in stages() for item in stage.items for text in findings(stage, item)] == []
    return type(test).objects.get(pk=test.pk)


def evidence(one):
    return [piece.evidence for piece in load_pieces([Subject(one, one.criterion)])[0]]


def test_a_corrected_limit_grades_the_tests_again_and_is_disclosed(bench):
    test = measured(bench)
    with pytest.raises(Refused, match="reason"):
        correct(bench, test, criteria=ladder(0.5, 3.5, 4), reason="")
    test = correct(bench, test, criteria=ladder(0.5, 3.5, 4))
    assert (failures(test), test.criterion) == ([2, 0, 0, 0], "3.5%")
    lost, changed = Disclosure.objects.all()
    assert lost.lost == {"3.5%": 1}
    assert ["Criterion", "2%: |ΔR| ≤ 2%", "3.5%: |ΔR| ≤ 3.5%"] in changed.changes


def test_nothing_is_disclosed_before_there_are_results(bench):
    test = correct(bench, bench.start(), duration_hours=2000, readout_hours=[1000])
    assert (test.planned_hours, Disclosure.objects.count()) == ([0, 1000, 2000], 0)


def test_a_renamed_parameter_keeps_its_readings_and_a_new_one_of_its_name_has_none(bench):
    criteria = ladder(0.5, 2, 4, parameter="Rdc")
    test = correct(bench, measured(bench), parameters=[{"name": "Rdc", "unit": "Ω"}], criteria=criteria)
    assert (failures(test), Disclosure.objects.exclude(lost={}).count()) == ([2, 1, 0, 0], 0)
    test = correct(bench, test, parameters=[{"name": "Rdc", "unit": "Ω"}, {"name": "R"}])
    assert not records.load_readings(test).readings.series["R"].given.any()


def test_a_parameter_with_readings_is_not_dropped_or_taken_for_another(bench):
    with pytest.raises(Refused, match="cannot be removed"):
        correct(
            bench,
            measured(bench),
            parameters=[{"name": "X"}, {"name": "Y"}],
            criteria=ladder(2, parameter="Y"),
            criterion="2%",
        )


@pytest.mark.parametrize(("answer", "cells"), [("keep", [1001, 1010, 1030]), ("convert", [1.001, 1.01, 1.03])])
def test_a_changed_unit_asks_what_the_readings_are_in(bench, answer, cells):
    test, parameters = measured(bench), [{"name": "R", "unit": "kΩ"}]
    with pytest.raises(Refused, match="Say whether"):
        correct(bench, test, parameters=parameters)
    test = correct(bench, test, parameters=parameters, unit_change=answer)
    assert records.load_readings(test).readings.series["R"].cells(1) == cells


def test_counts_stay_with_their_criteria(bench):
    test = bench.counted(bench.specification(), by_band={"0.5%": 6, "2%": 4, "4%": 3, "total": 2}, approve=False)
    test = correct(bench, test, criteria=ladder(2, 4))
    assert failures(test) == [9, 5, 2]
    with pytest.raises(Refused, match="entered as counts"):
        correct(bench, test, criteria=ladder(2, 5))
    assert failures(correct(bench, test, criteria=ladder(2, 5), keep_counts=True)) == [9, 5, 2]


@pytest.mark.parametrize("follows", [True, False])
def test_tests_follow_corrected_nominal_conditions_only_when_told(bench, follows):
    test = correct(bench, measured(bench), temperature_c=85, tests_follow=follows)
    assert (test.at_nominal, test.temperature_c) == (follows, 85 if follows else 70)


def test_a_modelled_factor_follows_corrected_nominal_conditions(bench):
    one = bench.specification()
    add_factor(actor=bench.engineer, specification=one, model={"halving": {"interval_c": 11}}, **HOT)
    assert correct(bench, measured(bench, one, temperature_c=125), temperature_c=103).credited_factor == 4


def test_a_corrected_level_takes_its_tests_along(bench):
    test = measured(bench, level_per_hour=1e-6)
    first, second, third = test.specification.levels
    assert correct(bench, test, levels=[first, second | {"rate_per_hour": 2e-6}, third]).level_per_hour == 2e-6


def test_reopening_does_not_thaw_a_revision(bench):
    with pytest.raises(Refused, match="frozen"):
        correct(bench, bench.reopen(bench.counted(bench.specification())), duration_hours=500)


def test_the_api_rehearses_a_correction(bench, api):
    test = measured(bench)
    url, body = f"/api/v1/specifications/{test.specification_id}/", {"criteria": ladder(0.5, 3.5, 4), "reason": "Slip"}
    assert "3.5%: 0" in api.patch(url, body | {"dry_run": True}).json()["effects"][0]["after"]
    assert failures(test) == [2, 1, 0, 0]
    assert api.patch(url, body).json()["criterion"] == "3.5%"


def test_every_test_follows_a_superseded_factor_even_a_reopened_one(bench, api):
    one = bench.specification()
    wrong = add_factor(actor=bench.engineer, specification=one, value=100, **HOT)
    bench.counted(one, 10, temperature_c=125)
    bench.reopen(bench.counted(one, 20, temperature_c=125))
    url = f"/api/v1/specifications/{one.pk}/"
    body = {"supersedes": wrong.pk, "value": 10, "standing": "agreed", "reference": "Study 4"}
    assert api.post(f"{url}factors/", body).json()["problems"][0]["field"] == "reason"
    assert api.post(f"{url}factors/", body | {"reason": "A slip"}).status_code == 201
    assert [piece.factor for piece in evidence(one)] == [10, 10]
    assert [(row["counts"], row["superseded"]) for row in api.get(url).json()["factors"]] == [
        (False, True),
        (True, False),
    ]
    assert "×100.0 (agreed)" in Disclosure.objects.get().changes[0][1]
    assert "already superseded" in api.post(f"{url}factors/", body | {"reason": "Again"}).text
    assert bench.start(one, temperature_c=125).credited_factor == 10


def test_failures_still_count_once_their_factor_is_set_aside(bench):
    one = bench.specification()
    factor = {"actor": bench.engineer, "specification": one, "value": 10, **HOT}
    old = add_factor(**factor)
    bench.counted(one, 10, {"total": 3}, temperature_c=125)
    add_factor(**factor | {"standing": "informative"}, supersedes=old, reason="Doubted")
    assert [(piece.factor, piece.comparable) for piece in evidence(one)] == [(None, True)]
    add_factor(**factor | {"value": 50})
    assert Disclosure.objects.count() == 2


def test_a_lot_moves_with_its_tests_until_one_is_approved(bench, api):
    right, test = bench.specification(criteria=ladder(2), temperature_c=85), measured(bench)
    twin = bench.void(bench.start(test.specification, lot=test.lot))
    with pytest.raises(PermissionDenied):
        correct_lot(actor=bench.technician, lot=test.lot, component_type=right.component_type, reason="A slip")
    url, wrong = f"/api/v1/lots/{test.lot_id}/", test.lot.component_type_id
    body = {"component_type": right.component_type_id, "tests_follow": True, "reason": "A slip"}
    assert api.patch(url, body).json()["component_type"] == right.component_type_id
    assert (failures(test), set(right.tests.all())) == ([1, 0], {test, twin})
    bench.finish(test)
    assert Pool(right).headline.exposure_hours == 3000
    assert "stays with its type" in api.patch(url, body | {"component_type": wrong}).text


def test_a_voided_lot_leaves_lists_and_the_order_of_consecutive_lots(bench, api):
    one = bench.specification(lot_selection="consecutive")
    first, stray, last = (bench.lot(one, made_on=ago(days)) for days in (300, 200, 100))
    for lot in (first, last):
        bench.counted(one, lot=lot)
    with pytest.raises(PermissionDenied):
        void_lot(actor=bench.technician, lot=stray, reason="Never made")
    with pytest.raises(Refused, match="has tests"):
        void_lot(actor=bench.engineer, lot=first, reason="Never made")
    void_lot(actor=bench.engineer, lot=stray, reason="Never made")
    assert [piece.lot_order for piece in evidence(one)] == [1, 2]
    assert [api.get(f"/api/v1/lots/{query}").json()["count"] for query in ("", "?voided=true", "?voided=false")] == [
        2,
        1,
        2,
    ]
    restore_lot(actor=bench.engineer, lot=stray, reason="It was made")
    assert [piece.lot_order for piece in evidence(one)] == [1, 3]


def test_a_lot_keeps_the_number_under_which_it_was_approved(bench, api):
    test = bench.counted(bench.specification(), approve=False)
    correct_lot(actor=bench.technician, lot=test.lot, number="Őr-7")
    bench.approve(test)
    assert correct_lot(actor=bench.technician, lot=test.lot, number="B", reason="A slip").former_numbers == ["Őr-7"]
    assert search("őr-7")[0][1][0].name == api.get("/api/v1/lots/?search=őr-7").json()["results"][0]["number"] == "B"


def test_a_retired_type_leaves_the_picker_until_it_is_brought_back(bench, api, pages):
    owner = bench.specification(name="Old part").component_type
    for action, offered in (("retire", False), ("restore", True)):
        assert api.post(f"/api/v1/types/{owner.pk}/{action}/", {"reason": "Demand"}).json()["retired"] != offered
        assert ("Old part" in pages.get(reverse("lot-new")).text) == offered
        assert "Old part" in pages.get(reverse("types")).text
