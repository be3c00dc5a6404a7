"""The data reports of a family, and of a type at use conditions (F2)."""

import io
import json
import math

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from common import rate_units
from common.errors import Refused
from common.services.installation import change_settings
from lots.services.corrections import correct_test
from qualification.families.services import create_family, join_family, leave_family
from reports.drafts import Order, make_draft
from reports.services import issue_report
from reports.standing import standing_of
from tests.bench import ago

# A1, from 125 °C to 55 °C at 0.7 eV; and k(0, 60%) = −ln 0.4.
FACTOR = math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / 398.15))
K = -math.log(0.4)


@pytest.fixture
def issuer(users):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")


def hot_type(bench, **values):
    specification = bench.specification()
    return bench.counted(specification, 100, temperature_c=125, **values)


def family_of(bench, *tests):
    types = [test.specification.component_type for test in tests]
    return create_family(actor=bench.engineer, name="Films", likeness="One film", types=types, joined_on=ago(400))


def words(draft):
    return json.dumps([one for one in draft.document.blocks if one["type"] != "chart"], ensure_ascii=False)


def test_a_family_is_issued_in_fit_names_who_left_and_needs_review_after_a_correction(bench, issuer):
    tests = [hot_type(bench), hot_type(bench), hot_type(bench, by_band={"total": 3})]
    family = family_of(bench, *tests)
    leave_family(actor=bench.engineer, membership=family.memberships.last(), reason="Another film")
    report = issue_report(actor=bench.engineer, order=Order("family", family.pk, ea_ev=0.7))
    content = json.loads(report.files["json"].read())
    fit = K / (200_000 * FACTOR) * 1e9
    assert content["figures"]["upper_fit"] == pytest.approx(fit)
    assert [one["failures"] for one in content["figures"]["left"]] == [3]
    headline = next(one["text"] for one in content["blocks"] if one.get("tone") == "answer")
    assert f"{fit:.1f}\u00a0FIT" in headline
    assert "assumed" in headline
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(report.files["xlsx"].read())).get_sheet_by_index(0).to_python()
    assert next(row[1:3] for row in sheet if row[0] == "Upper bound, 60%") == [pytest.approx(fit), "FIT"]
    assert standing_of(report).result == "issued"
    bench.reopen(tests[1])
    assert standing_of(report).result == "review"
    assert "not approved yet" in make_draft(Order("family", family.pk, ea_ev=0.7)).obstacles[0]


def test_the_order_chooses_the_unit_and_the_fingerprint_ignores_it(bench):
    test = hot_type(bench)
    family = family_of(bench, test)
    for kind, subject in (("family", family.pk), ("data", test.specification_id)):
        with rate_units.override("percent"):
            hour, fit = (
                make_draft(Order(kind, subject, use_celsius=55, ea_ev=0.7, rate_unit=unit)) for unit in ("hour", "fit")
            )
        assert hour.fingerprint == fit.fingerprint
        assert '"unit": "1/h"' in words(hour)
        assert '"unit": "1/h"' not in words(fit)


def test_a_type_tested_only_hot_has_a_rate_at_use_conditions_that_rests_on_its_test(bench, issuer):
    test = hot_type(bench)
    assert make_draft(Order("data", test.specification_id)).obstacles
    with pytest.raises(Refused, match="activation energy"):
        make_draft(Order("data", test.specification_id, use_celsius=55))
    order = Order("data", test.specification_id, use_celsius=55, ea_ev=0.7)
    draft = make_draft(order)
    assert draft.document.figures["at_use"]["upper"] == pytest.approx(K / (100_000 * FACTOR))
    assert [one for one, _through in draft.document.tests] == [test]
    assert f"count only at use conditions: {test}" in words(draft)
    assert "No approved test ended" not in words(draft)
    report = issue_report(actor=bench.engineer, order=order)
    bench.reopen(test)
    assert standing_of(report).result == "review"


def test_a_familys_report_tells_what_was_corrected_in_a_constant_number_of_queries(bench):
    family, counts = family_of(bench), []
    assert "No approved test" in make_draft(Order("family", family.pk)).obstacles[0]
    for _round in range(2):
        test = hot_type(bench, by_band={"total": 1})
        bench.approve(bench.count(bench.reopen(test), {}, reason="A loose clip"))
        join_family(actor=bench.engineer, family=family, types=[test.specification.component_type])
        with CaptureQueriesContext(connection) as queries:
            draft = make_draft(Order("family", family.pk, ea_ev=0.7))
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert words(draft).count("A loose clip") == 2


def test_a_familys_report_says_why_a_lot_was_excluded(bench):
    test = hot_type(bench)
    order = Order("family", family_of(bench, test).pk, ea_ev=0.7)
    assert "Excluded lots" not in words(make_draft(order))
    bench.exclude(bench.counted(test.specification, 100, {"total": 9}).lot, analysis="Flux residue")
    assert "Flux residue" in words(make_draft(order))


def test_a_failed_test_that_was_moved_out_of_the_family_is_told(bench):
    bad = bench.counted(bench.specification(), 100, {"total": 5}, approve=False)
    family = family_of(bench, hot_type(bench), bad)
    correct_test(actor=bench.engineer, test=bad, lot=bench.lot(bench.specification()), reason="The wrong tray")
    assert "The wrong tray" in words(make_draft(Order("family", family.pk, ea_ev=0.7)))


def test_a_data_report_and_a_certificate_name_their_procedure(bench):
    qualification = bench.qualified(name="RX", procedure="Damp heat").qualification
    assert make_draft(Order("data", qualification.specification_id)).document.subject.startswith("RX, Damp heat, ")
    assert make_draft(Order("certificate", qualification.pk)).document.blocks[0]["text"].startswith("RX, Damp heat: ")
