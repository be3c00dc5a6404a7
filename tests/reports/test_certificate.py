"""U6, and what becomes of a certificate."""

import json
import re

import pytest
from django.urls import reverse
from django.utils import translation

from common import wording
from common.errors import Conflict, Refused
from lots.services.factors import add_factor
from lots.services.specifications import SPECIFICATION_FIELDS, create_revision
from qualification.services.decisions import review_corrections
from reports.drafts import Order, make_draft
from reports.services import issue_report
from reports.standing import standing_of
from tests.bench import ago
from tests.reports.reading import missing_from_pdf, pdf_pages

HOT = {"temperature_c": 125, "load": 100}


def figures(report):
    return json.loads(report.json.read())["figures"]


def listed(report):
    return [(one["kind"], one["cause"], one["failures"]) for one in figures(report)["setbacks"]]


def review(bench, qualification):
    review_corrections(actor=bench.engineer, qualification=qualification, conclusion="Seen")


@pytest.mark.parametrize("language", ["en", "hu"])
def test_the_usual_certificate_is_one_page_with_its_evidence_and_a_place_to_sign(bench, issue, language):
    one = bench.specification(maker="Filmworks", technology="Metal film", ratings="0.25 W, 250 V")
    add_factor(actor=bench.engineer, specification=one, value=4, standing="agreed", reference="Letter 9", **HOT)
    first = bench.counted(one, 60, on=ago(101), **HOT)
    bench.decide(one, on=ago(100))
    test = bench.start(one, 210)
    bench.read(test, 0, [100] * 210)
    bench.read(test, 1000, [100] * 208 + [None] * 2)
    bench.approve(bench.finish(test, approve=False), removal_reason="Dropped")
    report = issue("certificate", bench.decide(one, "maintenance").qualification, language)
    pages, evidence = pdf_pages(report.pdf.read()), figures(report)["evidence"]
    assert len(pages) == 1 and listed(report) == []
    assert (evidence["removed"], evidence["checks"]["collected"]["now"]["specimens"]) == (2, 270)
    with translation.override(language):
        dates = f"{wording.day(first.started_on)} – {wording.day(ago(5))}"
    assert not missing_from_pdf(report.pdf.read(), dates, "125 °C", "Letter 9")
    if language == "en":
        texts = ("a failure rate of at most 1×10⁻⁵/h", "agreed", "None: no refusal", "Name Role Date Signature")
        assert not missing_from_pdf(report.pdf.read(), *texts, f"Test engineer engineer {wording.day(ago(0))}")
        assert "<small>Signature</small>" in report.html.read().decode() and "assigned" not in pages[0]


def test_a_reviewed_correction_that_leaves_the_level_standing_prints_both_figures(bench, issue):
    decision = bench.qualified()
    test, before = decision.qualification.specification.tests.get(), issue("certificate", decision.qualification)
    bench.approve(bench.count(bench.reopen(test), {"total": 1}, reason="Recount"))
    with pytest.raises(Refused, match="reopened or corrected"):
        issue("certificate", decision.qualification)
    review(bench, decision.qualification)
    pdf = issue("certificate", decision.qualification).pdf.read()
    assert not missing_from_pdf(pdf, "210 202,231 210,000 1 0", "as they now stand 210 202,231 210,000 1 1")
    assert standing_of(before).result == "review"


def test_an_earlier_decision_that_no_longer_holds_is_named(bench, issue):
    qualification = bench.qualified(100).qualification
    one = qualification.specification
    first = one.tests.get()
    bench.counted(one, 300)
    bench.decide(one, "maintenance")
    bench.void(first)
    review(bench, qualification)
    report = issue("certificate", qualification)
    texts = (f"The decision of {wording.day(ago(100))} (granted) no longer holds", f"{first}: it was voided")
    assert not missing_from_pdf(report.pdf.read(), *texts, "as they now stand 300 – 300,000")
    assert standing_of(report).result == "issued"


@pytest.mark.parametrize("renamed", [False, True])
def test_a_bad_record_shows_behind_a_new_revision(bench, issue, renamed):
    old = bench.specification()
    bench.counted(old, 100, {"2%": 40}, ago(100))
    terms, changes = {name: getattr(old, name) for name in SPECIFICATION_FIELDS}, {}
    if renamed:
        ladder = [one | {"name": "narrow"} if one["name"] == "2%" else one for one in old.criteria]
        changes = {"criteria": ladder, "criterion": "narrow"}
    new = create_revision(actor=bench.engineer, component_type=old.component_type, reason="New line", **terms | changes)
    bench.counted(new)
    report = issue("certificate", bench.decide(new).qualification)
    assert listed(report) == [("unasked_refusal", "", 40), ("left_out", "other_revision", 40)]
    assert missing_from_pdf(report.pdf.read(), "would have refused", "40 of 100", "None:") == ["None:"]


def test_an_isolated_lot_lists_the_other_lots_that_failed(bench, issue):
    one = bench.specification(production="isolated")
    refused, silent = (bench.counted(one, 100, {"total": count}).lot for count in (7, 8))
    bench.decide(one, lot=refused)
    report = issue("certificate", bench.decide(one, lot=bench.counted(one, 400).lot).qualification)
    assert {(row["kind"], row["lot"]) for row in figures(report)["setbacks"]} == {
        *(("refused", refused.number), ("left_out", refused.number)),
        *(("unasked_refusal", silent.number), ("left_out", silent.number)),
    }


def test_every_failure_that_is_in_no_figure_is_listed_without_a_rule_number(bench, issue):
    one = bench.specification()
    bench.counted(one, 100, {"total": 9}, ago(300))
    bench.decide(one, on=ago(299))
    bench.counted(one, 5000, on=ago(200))
    bench.counted(one, 500, on=ago(200), hours=500)
    bench.annul(bench.decide(one, on=ago(199), corrective_action="New flux"))
    qualification = bench.decide(one, on=ago(100), corrective_action="New flux").qualification
    bench.void(bench.counted(one, 100, {"total": 2}), "Typed into the wrong type")
    bench.exclude(bench.counted(one, 100, {"total": 3}, ago(0)).lot)
    bench.counted(one, 100, {"total": 4}, **HOT)
    bench.counted(one, 100, {"total": 1}, purpose="determination")
    bench.counted(one, 100, {"total": 1})
    bench.counted(one, 2000)
    bench.count(bench.start(one, 900), {"total": 1})
    report = issue("certificate", qualification)
    left_out = {cause: count for kind, cause, count in listed(report) if kind == "left_out"}
    assert left_out == {
        **{"closed": 9, "voided": 2, "excluded": 3, "no_factor": 4},
        **{"determination": 1, "not_decided": 1, "running": 1},
    }
    assert [kind for kind, *_rest in listed(report) if kind != "left_out"] == ["refused", "annulled"]
    assert not missing_from_pdf(report.pdf.read(), "wrong type", "Signed by mistake", "shorter than specified")
    assert not re.search(r"\([QHUVKGSA]\d|[QHUVKG]\d+:", "".join(pdf_pages(report.pdf.read())))


@pytest.mark.parametrize("way", ["withdrawal_due", "unsupported", "pending"])
def test_a_suspended_level_gets_no_certificate_and_issued_ones_say_so(bench, issue, pages, way):
    qualification = bench.qualified().qualification
    one, report = qualification.specification, issue("certificate", qualification)
    if way == "unsupported":
        bench.void(one.tests.get())
    else:
        bench.counted(one, 100, {"total": 60}, approve=way != "pending")
    with pytest.raises(Refused, match=r"gets no certificate\. The level .* is suspended: .* lift"):
        issue("certificate", qualification, "hu")
    assert standing_of(report).result == "suspended" and "suspended" in pages.get(reverse("reports")).text
    assert "No failure rate is certified" in pages.get(reverse("certificate", args=[qualification.pk])).text


def test_annulling_the_only_decision_withdraws_its_certificate(bench, issue, pages):
    decision = bench.qualified()
    report = issue("certificate", decision.qualification)
    bench.annul(decision)
    assert standing_of(report).result == "withdrawn" and "by mistake" in pages.get(report.get_absolute_url()).text
    assert "not qualified today" in pages.get(reverse("certificate", args=[decision.qualification_id])).text
    again = issue("certificate", bench.decide(decision.qualification.specification).qualification)
    assert [standing_of(one).result for one in (report, again)] == ["withdrawn", "issued"]


def test_a_new_setback_makes_a_draft_stale(bench, issue):
    qualification = bench.qualified().qualification
    order = Order("certificate", qualification.pk)
    seen = make_draft(order).fingerprint
    assert issue_report(actor=bench.engineer, order=order, seen=seen)
    bench.counted(qualification.specification, 100, {"total": 4}, **HOT)
    with pytest.raises(Conflict):
        issue_report(actor=bench.engineer, order=order, seen=seen)
