"""K8: which document tells which correction."""

import pytest

from lots.models import Lot
from lots.services.disclosures import disclose_changes
from lots.services.readings import change_readout
from lots.services.voiding import restore_test
from qualification.services.decisions import review_corrections
from reports.drafts import Order, make_draft
from tests.reports.reading import missing_from_pdf


def told_in(test, words):
    one = test.specification
    orders = {"test": test.pk, "data": one.pk, "certificate": one.qualifications.get().pk}
    return [kind for kind, pk in orders.items() if words in str(make_draft(Order(kind, pk)).document.blocks)]


@pytest.fixture
def failed(bench):
    test = bench.start(bench.qualified().qualification.specification)
    for hours, cells in ((0, [100] * 3), (500, [100] * 3), (1000, [100, 100, 101])):
        bench.read(test, hours, cells)
    return test


def test_a_slip_mended_before_approval_is_in_the_test_report_only(bench, failed):
    bench.read(failed, 1000, [100, 100, 100.1], reason="Misread")
    assert told_in(bench.finish(failed), "Misread") == ["test"]


def test_a_failure_that_was_approved_is_told_everywhere_even_if_another_takes_its_place(bench, failed, issue):
    bench.read(bench.reopen(bench.finish(failed)), 1000, [101, 100, 100], reason="Misread")
    assert told_in(bench.approve(failed), "Misread") == ["test", "data", "certificate"]
    pdf = issue("data", failed.specification).pdf.read()
    assert not missing_from_pdf(pdf, "Readings corrected. Failures taken away, by criterion: 0.5%: 1.")


def test_a_voided_readout_is_told_everywhere_though_it_was_never_approved(bench, failed):
    change_readout(actor=bench.technician, readout=failed.readouts.last(), voided=True, reason="Wrong tray")
    assert told_in(failed, "Wrong tray") == ["test", "data", "certificate"]


def test_a_correction_that_takes_no_failure_away_is_not_printed(bench, failed):
    bench.read(failed, 1000, [100.1, 100, 101.1], reason="Misread")
    assert told_in(bench.finish(failed), "Corrections") == []


def test_a_test_that_was_voided_for_a_while_is_told_as_restored(bench, failed):
    restore_test(actor=bench.engineer, test=bench.void(failed), reason="It was real")
    assert told_in(failed, "has since been restored") == ["test", "data", "certificate"]


def test_a_changed_limit_and_a_former_lot_number_are_told_everywhere(bench, failed):
    disclose_changes(bench.engineer, failed.specification, "Specification changed", "A slip", [("load", 10, 100)])
    Lot.objects.filter(pk=failed.lot_id).update(former_numbers=["=OLD"])
    for words in ("Load: 10 → 100.", "formerly numbered =OLD"):
        assert told_in(failed, words) == ["test", "data", "certificate"]


def test_a_certificate_gives_a_corrected_count_with_its_reason(bench, issue):
    test = bench.counted(bench.specification(), by_band={"2%": 1})
    qualification = bench.decide(test.specification).qualification
    bench.approve(bench.count(bench.reopen(test), reason="A probe had slipped"))
    review_corrections(actor=bench.engineer, qualification=qualification, conclusion="It stands")
    pdf = issue("certificate", qualification).pdf.read()
    assert not missing_from_pdf(pdf, "A probe had slipped", "0.5%: 1; 2%: 1")
