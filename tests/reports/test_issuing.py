import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse

from common.errors import Refused
from common.hashing import sha256
from common.services.installation import change_settings
from lots.services.endurance import change_test
from reports.models import IssuedReport
from reports.standing import standing_of
from tests.bench import ago
from tests.reports.reading import pdf_pages


def checked(api, content):
    return api.post("/api/v1/reports/check/", {"file": SimpleUploadedFile("r.pdf", content)}, format="multipart").json()


def test_a_draft_is_marked_on_every_page_and_takes_no_number(bench, api):
    pdf = api.get("/api/v1/reports/draft/", {"kind": "test", "subject": bench.example().pk}).getvalue()
    assert [page.count("DRAFT") for page in pdf_pages(pdf)] == [2] * len(pdf_pages(pdf))
    assert (checked(api, pdf)["result"], IssuedReport.objects.count()) == ("draft", 0)


def test_unapproved_evidence_is_not_issued_and_leaves_no_gap(bench, issue):
    one = bench.specification()
    bench.counted(one)
    waiting = bench.counted(one, approve=False)
    for kind, subject in (("test", waiting), ("data", one)):
        with pytest.raises(Refused, match="not approved yet"):
            issue(kind, subject)
    assert [issue("clause", one).number for _ in range(2)] == ["R-00001", "R-00002"]


@pytest.mark.parametrize(("approve", "cause"), [(True, "suspended"), (False, "not approved yet speak")])
def test_no_certificate_while_failures_speak_against_it(bench, issue, approve, cause):
    qualification = bench.qualified().qualification
    bench.counted(qualification.specification, by_band={"total": 4}, approve=approve)
    with pytest.raises(Refused, match=cause):
        issue("certificate", qualification)


def test_nobody_issues_figures_other_than_those_shown(bench, issue, pages):
    one = bench.counted(bench.specification()).specification
    url = reverse("data-report", args=[one.component_type_id])
    seen = pages.get(url).context["form"].initial["seen"]
    bench.counted(one, by_band={"total": 1})
    assert "The figures changed" in pages.post(url, {"seen": seen}).text
    assert not IssuedReport.objects.exists()


def test_a_correction_never_changes_a_report_but_flags_it_and_a_new_one_replaces_it(bench, issue, api, pages):
    test = bench.counted(bench.specification())
    first = issue("test", test)
    pdf = first.pdf.read()
    assert checked(api, pdf)["result"] == "issued"
    bench.approve(bench.count(bench.reopen(test), {"2%": 2}, reason="Recount"))
    assert api.get(f"/api/v1/reports/{first.pk}/file/").getvalue() == pdf
    assert api.get(f"/api/v1/reports/{first.pk}/").json()["sha256"]["pdf"] == sha256(pdf)
    assert "0 → 2" in pages.get(first.get_absolute_url()).text and "needs review" in pages.get(reverse("reports")).text
    with pytest.raises(Refused, match="Say why"):
        issue("test", test, replaces=first)
    second = issue("test", test, replaces=first, reason="Two failures were missed")
    assert "replacesR-00001.Reason:Twofailuresweremissed" in pdf_pages(second.pdf.read())[0]
    assert (checked(api, pdf)["result"], checked(api, pdf)["replaced_by"]) == ("replaced", second.pk)
    with pytest.raises(Refused, match="already replaced"):
        issue("test", test, replaces=first, reason="Again")


def test_the_check_tells_altered_foreign_and_withdrawn(bench, issue, api):
    qualification = bench.qualified().qualification
    pdf = issue("certificate", qualification).pdf.read()
    assert [checked(api, one)["result"] for one in (pdf, pdf + b"\n", b"%PDF-1.7")] == ["issued", "altered", "unknown"]
    bench.decide(qualification.specification, "withdrawal", ago(0), reason="The line has moved")
    assert checked(api, pdf)["result"] == "withdrawn"


def test_a_logo_that_is_no_picture_is_refused(users):
    with pytest.raises(Refused, match="PNG or JPEG"):
        change_settings(actor=users["administrator"], logo=b"<svg/>")


def test_the_command_drafts_issues_fetches_and_checks(bench, issue, tmp_path):
    def run(*arguments):
        call_command("report", *map(str, arguments), stdout=(out := io.StringIO()))
        return out.getvalue()

    one, draft, issued = bench.specification(), tmp_path / "draft.json", tmp_path / "issued.pdf"
    run("draft", "clause", one.pk, "-o", draft)
    assert '"draft": true' in draft.read_text()
    with pytest.raises(CommandError, match="needs the role"):
        run("issue", "clause", one.pk, "--signer", "technician")
    with pytest.raises(CommandError, match="comes as: pdf, json, html"):
        run("issue", "clause", one.pk, "--signer", "engineer", "-o", tmp_path / "clause.xlsx")
    run("issue", "clause", one.pk, "--signer", "engineer")
    run("get", "R-00001", "-o", issued)
    assert run("check", issued).startswith("issued") and run("list").count("\n") == 1


@pytest.mark.parametrize("excluded", [True, False])
def test_no_certificate_for_an_isolated_lot_that_was_excluded_or_has_failed_since(bench, issue, api, excluded):
    one = bench.specification(production="isolated")
    lot = bench.counted(one, by_band={"2%": 1}).lot
    qualification = bench.decide(one, lot=lot).qualification
    pdf = issue("certificate", qualification).pdf.read()
    bench.exclude(lot) if excluded else bench.counted(one, 100, {"total": 50}, lot=lot)
    with pytest.raises(Refused, match="suspended level gets no certificate"):
        issue("certificate", qualification)
    assert (checked(api, pdf)["result"], api.get("/api/v1/due-work/").json()["results"][0]["kind"]) == (
        "suspended",
        "suspended" if excluded else "withdrawal",
    )


def test_a_certificate_names_a_lot_that_was_excluded_after_the_last_decision(bench, issue):
    qualification = bench.qualified().qualification
    lot = bench.exclude(bench.counted(qualification.specification, by_band={"total": 9}).lot).lot
    assert f"Excludedlots{lot}" in pdf_pages(issue("certificate", qualification).pdf.read())[0]


@pytest.mark.parametrize(("corrected", "result"), [("", "issued"), ("mode", "review"), ("calibration", "review")])
def test_a_corrected_mode_or_calibration_flags_the_report(bench, issue, corrected, result):
    test = bench.finish(bench.count(bench.start(), {"total": 1}, modes={"open": 1}))
    report = issue("test", test)
    bench.reopen(test)
    if corrected == "mode":
        with pytest.raises(Refused, match="Give a reason"):
            bench.count(test, {"total": 1}, modes={"short": 1})
        bench.count(test, {"total": 1}, modes={"short": 1}, reason="Misread")
    elif corrected:
        change_test(actor=bench.technician, test=test, calibrated_on=ago(400), reason="Misread")
    bench.approve(test)
    assert standing_of(report).result == result
