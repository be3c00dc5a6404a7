import json

import pytest
from django.urls import reverse

from common.errors import Conflict, Refused
from lots.services.specifications import create_revision
from qualification.programmes.services import discount_failure, open_attempt, retract
from reliability_site.verification import findings, stages
from reports.drafts import Order, make_draft
from reports.services import issue_report
from reports.standing import check_pdf, standing_of
from tests.bench import ago
from tests.reports.reading import missing_from_pdf, pdf_pages, squeezed, workbook

TERMS = {
    "procedure": "Damp heat",
    "temperature_c": 85,
    "humidity_percent": 85,
    "load": 10,
    "duration_hours": 1000,
    "readout_hours": [0, 1000],
    "parameters": [{"name": "R", "unit": "Ω"}],
    "criteria": [{"name": "2%", "limits": {"R": {"change_percent": [-2, 2]}}}, {"name": "total", "limits": {}}],
    "criterion": "2%",
    "levels": [],
    "lots_required": 1,
    "specimens_per_lot": 3,
    "failures_allowed": 0,
}


@pytest.fixture
def damp(bench):
    return bench.specification(**TERMS)


def measured(bench, specification, *last, approve=True, days=60):
    test = bench.start(specification, len(last), started_on=ago(days))
    bench.read(test, 0, [100] * len(last))
    bench.read(test, 1000, last)
    return bench.finish(test, ago(days - 45), approve)


def draft_of(specification):
    return make_draft(Order("programme", specification.component_type_id))


def texts(specification):
    return json.dumps(draft_of(specification).content()["blocks"], ensure_ascii=False)


def test_the_first_page_is_the_matrix_and_the_workbook_has_the_numbers(bench, damp, issue):
    test = measured(bench, damp, 100.1, 100.2, 100.3)
    report = issue("programme", damp.component_type)
    first = pdf_pages(report.pdf.read())[0]
    for words in ("The programme has passed.", "1 × 3 1 3 0 passed", "claims no conformity with AEC-Q100"):
        assert squeezed(words) in first
    book = workbook(report.xlsx.read())
    row = next(row for row in book["Report"].values if row[0] == "ΔR, %")
    assert row[2:11] == pytest.approx((1000, 3, -2, 2, 0.1, 0.3, 0.2, 0.1, 6))
    assert book.sheetnames[1:] == [str(test)]
    assert check_pdf(report.pdf.read()).result == "issued"


def test_what_is_not_approved_is_neither_passed_nor_issued(bench, damp, issue):
    with pytest.raises(Refused, match="No test of this programme"):
        issue("programme", damp.component_type)
    test = measured(bench, damp, 100.1, 100.2, 100.3, approve=False)
    figures = draft_of(damp).document.figures
    assert (figures["verdict"], figures["procedures"][0]["statistics"]) == ("incomplete", [])
    with pytest.raises(Refused, match=f"not approved yet: {test}"):
        issue("programme", damp.component_type)
    bench.approve(test)
    report = issue("programme", damp.component_type)
    bench.reopen(test)
    assert standing_of(report).result == "review"
    assert draft_of(damp).document.figures["verdict"] == "incomplete"


def test_a_later_failure_ends_its_standing_and_a_good_reading_does_not(bench, damp, issue, pages):
    bench.counted(damp, 3)
    assert "without parameter data or Cpk" in texts(damp)
    report, seen = issue("programme", damp.component_type), draft_of(damp).fingerprint
    running = bench.start(damp)
    bench.read(running, 0, [100] * 3)
    bench.read(running, 500, [100.1, 100.2, 100.3])
    assert standing_of(report).result == "issued"
    bench.read(running, 1000, [100.1, 100.2, "open"])
    assert check_pdf(report.pdf.read()).result == "review"
    assert "needs review" in pages.get(reverse("reports")).text
    with pytest.raises(Conflict):
        issue_report(actor=bench.engineer, order=Order("programme", damp.component_type_id), seen=seen)
    url = pages.get(report.get_absolute_url()).context["draft_url"]
    assert "The programme has failed." in pages.get(url).text
    newer = issue("programme", damp.component_type, replaces=report, reason="A failure")
    assert [standing_of(one).result for one in (report, newer)] == ["replaced", "issued"]


def test_a_failure_under_a_later_revision_ends_its_standing(bench, damp, issue):
    bench.counted(damp, 3)
    report = issue("programme", damp.component_type)
    second = create_revision(actor=bench.engineer, component_type=damp.component_type, reason="A new coat", **TERMS)
    assert standing_of(report).result == "issued"
    bench.counted(second, 3, {"total": 1}, approve=False)
    assert standing_of(report).result == "review"


def test_every_setback_is_printed_under_every_revision(bench, damp, issue):
    measured(bench, damp, 100.1, 100.2, 105, days=200)
    open_attempt(
        actor=bench.engineer, specification=damp, cause="Thin coat", corrective_action="Two coats", on=ago(150)
    )
    bench.void(bench.counted(damp, 3, {"total": 2}), "Another type’s sheet")
    second = create_revision(actor=bench.engineer, component_type=damp.component_type, reason="A new coat", **TERMS)
    bench.exclude(bench.counted(second, 3, {"total": 1}).lot)
    test = measured(bench, second, 100.1, 100.2, 100.4, 150)
    record = discount_failure(actor=bench.engineer, test=test, serial="4", analysis="FA-7", reason="Dropped")
    report = issue("programme", damp.component_type)
    pdf = report.pdf.read()
    told = ("Thin coat", "Two coats", "FA-7", "Dropped", "Flux residue", "Damp heat, revision 1: attempt 1")
    assert missing_from_pdf(pdf, *told, "Discounted specimens are left out") == []
    assert "Another type’s sheet" in texts(damp)
    counts = "earlier attempts: 1. Failures discounted as handling damage: 1. Other failures left out: 3."
    assert squeezed(counts) in pdf_pages(pdf)[0]
    figures = json.loads(report.json.read())["figures"]
    assert (figures["verdict"], figures["procedures"][0]["statistics"][-1]["count"]) == ("passed", 3)
    assert standing_of(report).result == "issued"
    retract(actor=bench.engineer, record=record, reason="The analysis was of another part")
    assert standing_of(report).result == "review"
    assert "The analysis was of another part" in texts(damp)
    assert [text for stage in stages() for item in stage.items for text in findings(stage, item)] == []


def test_orders_that_make_no_sense_are_refused(bench, damp, issue):
    bench.counted(damp, 3)
    other = bench.specification(**TERMS)
    bench.counted(other, 3)
    with pytest.raises(Refused, match="same kind"):
        issue("programme", damp.component_type, replaces=issue("programme", other.component_type), reason="A slip")
    with pytest.raises(Refused, match="no procedure that is judged by count"):
        issue("programme", bench.specification().component_type)
    with pytest.raises(Refused, match="Only a data report takes use conditions"):
        issue("programme", damp.component_type, use_celsius=55)
    with pytest.raises(Refused, match="Give the use temperature"):
        issue("data", damp, ea_ev=0.7)


@pytest.mark.parametrize("taken_back", ["discount", "attempt"])
def test_a_test_report_prints_discounts_and_attempts_and_falls_with_them(bench, damp, issue, taken_back):
    measured(bench, damp, 100.1, 100.2, 105, days=200)
    attempt = open_attempt(
        actor=bench.engineer, specification=damp, cause="Thin coat", corrective_action="Two coats", on=ago(150)
    )
    test = measured(bench, damp, 100.1, 100.2, 100.4, 150)
    discount = discount_failure(actor=bench.engineer, test=test, serial="4", analysis="FA-7", reason="Dropped")
    report = issue("test", test)
    assert missing_from_pdf(report.pdf.read(), "FA-7: Dropped", "belongs to attempt 2", "Thin coat") == []
    assert standing_of(report).result == "issued"
    retract(actor=bench.engineer, record={"discount": discount, "attempt": attempt}[taken_back], reason="A slip")
    assert standing_of(report).result == "review"
    assert standing_of(issue("test", test, replaces=report, reason="Retracted")).result == "issued"
