"""Section H and voided tests in the test report, the data report, the pool page and the exports."""

import json

import pytest
from django.urls import reverse

from common.errors import Refused
from lots.exports import results_sheet
from reports.standing import Standings, standing_of
from tests.bench import ago
from tests.reports.reading import missing_from_pdf, workbook


def impossible(bench, one):
    return bench.finish(bench.count(bench.start(one, 100), {"total": 2}, hours=10_000))


def deserted(bench, one):
    test = bench.start(one, 5)
    for hours, cells in ((0, [100] * 5), (500, [100] * 5), (1000, [100, None, None, None, None])):
        bench.read(test, hours, cells)
    return bench.approve(bench.finish(test, approve=False), removal_reason="Needed elsewhere")


@pytest.mark.parametrize(("make", "cause"), [(impossible, "cannot have been run"), (deserted, "left the test early")])
def test_a_test_report_gives_no_bound_from_hours_that_do_not_count(bench, issue, make, cause):
    test = make(bench, bench.specification())
    report = issue("test", test)
    assert missing_from_pdf(report.pdf.read(), cause, "no failure rate can be", "is at most") == ["is at most"]
    assert {row["upper_60"] for row in json.loads(report.json.read())["figures"]["criteria"]} == {None}
    assert all(row[3] == 0 and cause in row[-1] for row in results_sheet(test).rows[1:])


def test_a_sound_test_keeps_its_hours_until_it_is_voided(bench, issue):
    test = bench.counted(bench.specification())
    reports = [issue("test", test), issue("data", test.specification)]
    assert {(len(row), row[3]) for row in results_sheet(test).rows[1:]} == {(7, 210_000)}
    bench.void(test)
    assert [standing_of(one).result for one in reports] == ["review", "review"]
    with pytest.raises(Refused, match="voided test has no report"):
        issue("test", test)


def test_the_data_report_and_the_pool_page_say_what_became_of_each_test(bench, issue, pages):
    one = bench.specification()
    bench.counted(one)
    impossible(bench, one)
    deserted(bench, one)
    bench.counted(one, 100, {"total": 3}, temperature_c=40, load=100)
    bench.void(bench.counted(one, 100, {"total": 9}), "Typed into the wrong type")
    report = issue("data", one)
    texts = ("do not fit between its dates", "fewer than half", "without a factor that counts", "the wrong type")
    assert not missing_from_pdf(report.pdf.read(), *texts, "failures: 5; exposure: 210,000", "that failed “0.5%”")
    headers = [cell.value for row in workbook(report.xlsx.read())["Report"] for cell in row]
    assert (headers.count("Failures"), headers.count("Failures (2%)")) == (1, 5), "only the section’s title is bare"
    page = pages.get(reverse("pool", args=[one.component_type_id])).text
    assert [text for text in texts if text not in page] == []


def test_a_reopened_test_holds_up_a_data_report_until_it_is_approved_again(bench, issue):
    test = bench.reopen(bench.counted(bench.specification()))
    with pytest.raises(Refused, match=f"not approved yet: {test}"):
        issue("data", test.specification)
    assert issue("data", bench.approve(test).specification)


@pytest.mark.parametrize("kept_credit", [True, False])
def test_a_report_needs_review_once_its_hours_cease_to_count(bench, issue, kept_credit):
    test = bench.counted(bench.specification(), by_band={"total": 1})
    report = issue("data", test.specification)
    if not kept_credit:
        report.issued_at = report.issued_at.replace(year=ago(400).year)
        for figures in report.evidence.values():
            del figures["credit"]
    assert Standings([report]).finding(report).result == "issued"
    bench.exclude(test.lot)
    assert Standings([report]).finding(report).result == "review"
