"""Each PDF's text is read back, and compared with R1 to R7 and with the API's figures."""

import html
import io
import json

import pytest
from django.utils import translation
from PIL import Image

from common import wording
from common.errors import Refused
from common.services.installation import change_settings
from lots.services.factors import add_factor
from tests.bench import ago
from tests.reports.reading import missing_from_pdf, pdf_pages, squeezed, workbook

IDENTITY = {"name": "MF-7", "maker": "Filmworks", "technology": "Metal film", "ratings": "0.25 W, 250 V"}
ISSUER = ("R-00001", "The Laboratory", "1 Oven Lane", "signed by Test engineer", wording.day(ago(0)))
CAUTION = "not a best estimate for design"
CHANGES = (
    "Count Mean Standard deviation Least P5 P50 P95 Greatest",
    "Specimens by class",
    "percentiles against time",
    "Probability plot",
    "Initial against final value",
)
HOT = {"temperature_c": 125, "load": 100}
NAMES = ("#panic()", "$a_$", "<b>", "=1+1", "Őrszűrő")


def rate_rows(criteria):
    return [
        f"{row['failures_in_band']} {row['failures']} {wording.amount(row['exposure'])} "
        + " ".join(wording.rate(row[key]) for key in ("observed", "upper_60", "upper_90"))
        for row in criteria
    ]


def accelerate(bench, specification):
    model = {"arrhenius": {"ea_ev": 0.7}}
    add_factor(
        actor=bench.engineer, specification=specification, model=model, standing="agreed", reference="Letter 9", **HOT
    )


def test_the_test_report_has_r1_to_r7_and_the_apis_figures(bench, issue, api):
    one = bench.specification(**IDENTITY)
    accelerate(bench, one)
    lot = bench.lot(one, number="L-77", size=4000, sampling="Every 200th part")
    test = bench.example(one, lot=lot, equipment="Oven 3", calibrated_on=ago(99), **HOT)
    report, results = issue("test", test), api.get(f"/api/v1/tests/{test.pk}/results/").json()
    verdict, pdf = results["verdict"], report.pdf.read()
    assert not missing_from_pdf(
        pdf,
        *(*ISSUER, *IDENTITY.values(), "Revision 1", "L-77 1 Jan 2015 4000 Every 200th part"),
        *("125 °C, 100 % Pn", "Oven 3", wording.day(ago(99)), "0; 500; 1000 h", "Ea = 0.7 eV", "agreed", "|ΔR| ≤ 0.5%"),
        *("Specified rate 1×10⁻⁵/h (M)", "Confidence 60%", "Verdict rejected", "V2: rejected once"),
        f"Exposure needed {wording.exposure(verdict['exposure_needed'])} Exposure reached "
        f"{wording.exposure(verdict['exposure'])}",
        f"Failures allowed {verdict['acceptance_number']} Failures seen 9",
        *(
            "Specimens 20 Duration 1000 h",
            "R beyond a limit 13",
            *rate_rows(results["criteria"] + results["equivalent_criteria"]),
        ),
        *(*CHANGES, "R03 1000 1000.4 * 1047", CAUTION),
    )
    pages = pdf_pages(pdf)
    assert all("R-00001" in page and f"page{at}of{len(pages)}" in page for at, page in enumerate(pages, 1))
    assert "doesnotmeetthelevel" in pages[0] and "EndofthedocumentR-00001" in pages[-1]
    assert b"<pdfaid:part>2</pdfaid:part>" in pdf
    assert json.loads(report.json.read())["figures"] == results


def test_the_data_report_pools_and_lists_what_it_leaves_out(bench, issue, api):
    one = bench.specification(**IDENTITY)
    measured = bench.start(one, purpose="determination")
    bench.read(measured, 0, [100, 100, 100])
    bench.read(measured, 1000, ["short", None, 100.1])
    bench.approve(bench.finish(measured, approve=False), removal_reason="Dropped on the floor")
    counted, bad = bench.counted(one, 200, {"0.5%": 3}), bench.counted(one, 100, {"total": 7})
    bench.exclude(bad.lot)
    report, pool = issue("data", one, since=ago(90)), api.get("/api/v1/pool/", {"specification": one.pk}).json()
    assert not missing_from_pdf(
        report.pdf.read(),
        *(
            *ISSUER,
            *IDENTITY.values(),
            measured.lot,
            counted.lot,
            "70 ± 2 °C",
            "Compliance tests",
            "Determination tests",
        ),
        f"This pools the tests that ended in the period {wording.day(ago(90))} – {wording.day(ago(0))}",
        *(
            "shorter than the advised six months",
            *rate_rows(pool["criteria"] + pool["compliance"] + pool["determination"]),
        ),
        *(f"{bad.lot} {wording.day(ago(0))} Flux residue", "Dropped on the floor", "short circuit 1"),
        *(f"without parameter data: {counted}", *CHANGES, CAUTION),
    )
    assert json.loads(report.json.read())["figures"] == pool


def test_the_certificate_runs_on_rather_than_cut_a_long_history(bench, issue):
    one = bench.specification(**IDENTITY)
    for days in range(3000, 400, -260):
        bench.counted(one, on=ago(days + 1))
        bench.decide(one, on=ago(days), corrective_action="Note 1")
    bench.counted(one, 10, {"total": 5}, ago(200))
    bench.decide(one, on=ago(199), corrective_action="Note 2")
    for _ in range(30):
        bench.counted(one, 10)
    decision = bench.decide(one, corrective_action="Note 3")
    pdf = issue("certificate", decision.qualification).pdf.read()
    assert len(pdf_pages(pdf)) == 2
    assert "".join(pdf_pages(pdf)).count("theperiodendedwithoutmaintenance") == 10
    assert not missing_from_pdf(
        pdf,
        *(*ISSUER, f"of at most 1×10⁻⁵/h (M), valid through {wording.day(decision.valid_until)}", "|ΔR| ≤ 2%"),
        *("Confidence 60%", "70 ± 2 °C", "202,231 300,000 1 0", f"{wording.day(ago(199))} 1 2% The level"),
        *("the period ended without maintenance", CAUTION),
    )


def test_the_clause_has_all_that_a_data_sheet_needs(bench, issue):
    one = bench.specification(wording="Leads are not bent.", test_interval="months", test_interval_size=3)
    assert not missing_from_pdf(
        issue("clause", one).pdf.read(),
        *("Leads are not bent.", "Production series", "compliance and determination", "70 ± 2 °C", "|ΔR| ≤ 4%"),
        *(
            "1×10⁻⁶/h (P) extension 90% 1 3,889,720 3890 12",
            "Exposure needed, component-hours",
            "every 3 months",
            "Maintenance Within each period",
        ),
        *("Extension The qualification moves", "Withdrawal The qualification is withdrawn"),
    )


def test_a_hungarian_report_has_hungarian_words_numbers_and_dates(bench, issue):
    pdf = issue("test", bench.example(), "hu").pdf.read()
    with translation.override("hu"):
        assert not missing_from_pdf(
            pdf, "tétel", "meghibásodási ráta", "4,50×10⁻⁴/h", "1000,4", f"{ago(0):%Y. %m. %d.}"
        )


def test_a_test_entered_as_counts_says_that_it_has_no_parameter_data(bench, issue):
    assert not missing_from_pdf(issue("test", bench.counted(bench.specification())).pdf.read(), "no parameter data")


def test_a_report_says_when_recorder_and_approver_were_the_same(bench, issue):
    sentence = "Recorded and approved by the same person"
    assert missing_from_pdf(issue("test", bench.counted(bench.specification())).pdf.read(), sentence)
    bench.technician = bench.engineer
    assert not missing_from_pdf(issue("test", bench.counted(bench.specification())).pdf.read(), sentence)


@pytest.mark.parametrize("kind", ["test", "data", "certificate", "clause"])
def test_names_print_literally_in_every_format(bench, issue, users, pages, kind):
    name, logo = " ".join(NAMES), io.BytesIO()
    Image.new("RGBA", (90, 40), "navy").save(logo, "PNG")
    change_settings(
        actor=users["administrator"], issuer_name="=1+1", issuer_address="電子 😀\x07", logo=logo.getvalue()
    )
    ladder = [{"name": "$a_$", "limits": {"<b>$x^$": {"change_percent": [-1, 1]}}}, {"name": "total"}]
    one = bench.specification(
        name=name, parameters=[{"name": "<b>$x^$"}], criteria=ladder, criterion="total", duration_hours=100_000
    )
    test = bench.start(one, lot=bench.lot(one, number="#panic()"), serials=NAMES, started_on=ago(4200))
    for hours in (0, 100_000):
        bench.read(test, hours, [100 + hours / 1e5 * at for at in range(5)], "<b>$x^$")
    subjects = {"test": bench.finish(test), "certificate": bench.decide(one).qualification}
    report = issue(kind, subjects.get(kind, one))
    assert not missing_from_pdf(report.pdf.read(), name, "[U+96FB]")
    assert name in json.loads(report.json.read())["subject"]
    for page in (pages.get(report.get_absolute_url()).text, report.html.read().decode()):
        assert html.escape(name) in page and "<b>" not in page
    if kind in ("test", "data"):
        book = workbook(report.xlsx.read())
        assert [cell.value for cell in book.worksheets[1]["A"][1:]] == list(NAMES)
        assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "d"}


def test_many_readings_go_to_the_workbook_only_and_long_tables_repeat_their_header(bench, issue):
    test = bench.start(specimens=600)
    bench.read(test, 0, [100] * 600)
    bench.read(test, 1000, [101.25] * 150 + [100] * 450)
    report = issue("test", bench.finish(test))
    pages, book = pdf_pages(report.pdf.read()), workbook(report.xlsx.read())
    assert squeezed("The 1200 readings are in the XLSX") in "".join(pages)
    assert sum("Modeandnote" in page for page in pages) >= 2
    assert (book["Readings"].max_row, book["Readings"]["C2"].value) == (601, 101.25)
    rows = [[cell.value for cell in row[:7]] for row in book["Report"]]
    assert ["0.5%", 150, 150, 600_000, 2.5e-4] in [row[:5] for row in rows]
    assert "Observed rate [1/h]" in [row[4] for row in rows]


def test_each_analysis_can_be_an_annex(bench, issue):
    one = bench.example().specification
    report = issue("data", one, annexes=["life", "tolerance", "drift", "acceleration"], tolerance_percent=1)
    titles = ("Annex A: Reliability for my tolerance", "Annex B: Drift", "Annex C: Life", "Annex D: Acceleration")
    assert not missing_from_pdf(report.pdf.read(), *titles, "|ΔR| ≤ 1%", "Failures: 12", "Life table")
    assert json.loads(report.json.read())["figures"]["annexes"]["tolerance"]["failures"] == 12


@pytest.mark.parametrize("as_counts", [False, True])
def test_a_period_lists_a_specimen_that_drifted_before_it_and_opened_in_it(bench, issue, as_counts):
    test = bench.start(started_on=ago(300))
    if as_counts:
        bench.count_dated(test, (1000, 250, {"0.5%": 1}), (5000, 50, {"total": 1}))
    else:
        for hours, days, first in ((0, 300, 100), (1000, 250, 101), (5000, 50, "open")):
            bench.read(test, hours, [first, 100, 100], measured_on=ago(days))
    bench.finish(bench.approve(test, through_hours=1000))
    pdf = bytes(issue("data", test.specification, since=ago(180)).pdf.content)
    mode = "total failure, mode not stated 1" if as_counts else "open circuit 1"
    assert missing_from_pdf(pdf, "0.5% – 0 8000", "2% – 1 12,000", mode, "No specimen failed") == ["No specimen failed"]


def test_a_period_without_hours_states_no_rate(bench, issue):
    one = bench.counted(bench.specification(), hours=500).specification
    with pytest.raises(Refused, match="neither hours nor failures"):
        issue("data", one)
    bench.counted(one, by_band={"total": 1}, hours=500)
    pdf = bytes(issue("data", one).pdf.content)
    assert missing_from_pdf(pdf, "no failure rate can be stated", "is at most") == ["is at most"]


def test_the_drift_annex_covers_every_parameter_under_its_own_kind_of_limit(bench, issue):
    test = bench.start(bench.specification("transistor"), 4)
    for hours in (0, 500, 1000):
        for name, start in (("hFE", 100), ("ICBO", 10)):
            bench.read(test, hours, [start + at * (1 + hours / 500) for at in range(4)], name)
    pdf = bytes(issue("data", bench.finish(test).specification, annexes=("drift",)).pdf.content)
    assert missing_from_pdf(pdf, "the limit ±20% on hFE", "the limit ≤ 50 nA on ICBO") == []
