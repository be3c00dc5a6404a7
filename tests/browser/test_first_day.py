"""What four kinds of user do on their first day. The programmer's day is in the tests of the manual."""

from datetime import timedelta

from playwright.sync_api import expect

from common.services.installation import change_settings
from lots.models import EnduranceTest
from reports.drafts import Order
from reports.services import issue_report
from tests.bench import ago, failures
from tests.browser.steps import expect_answer, expect_failures, fill, press
from tests.reports.reading import missing_from_pdf


def tab_to(page, text):
    """By keyboard alone: to the first link, button or field with this in its text or label."""
    name = "e => (e.labels?.[0]?.innerText || e.ariaLabel || (e.matches('a, button') ? e.innerText : ''))"
    for _ in range(250):
        page.keyboard.press("Tab")
        if text in page.evaluate(f"({name})(document.activeElement)"):
            return
    raise AssertionError(f"The keyboard does not reach {text!r}")


def enter(page, keys="Enter"):
    with page.expect_navigation():
        page.keyboard.press(keys)


def test_a_technician_types_a_readout_by_keyboard_and_corrects_it(page, sign_in, bench):
    test = bench.start(specimens=50, started_on=ago(21))
    bench.read(test, 0, [1000] * 50, measured_on=ago(21))
    sign_in("technician")
    for link in ("the readout at 500", "Type the 500"):
        tab_to(page, link)
        enter(page)
    expect(page.locator("#c0-0")).to_be_focused()
    page.keyboard.type("1000.4\n" * 16 + "1040.0\n" + "1000.4\n" * 33)
    expect(page.locator("output").nth(16)).to_contain_text("fails 2%")
    enter(page)
    expect_failures(page, 1, 1, 0, 0)

    page.goto(test.get_absolute_url())
    tab_to(page, "Correct the readout at 500")
    enter(page)
    for _ in range(16):
        page.keyboard.press("ArrowDown")
    page.keyboard.type("1000.4")
    enter(page, "Control+Enter")
    expect(page.get_by_role("alert").first).to_contain_text("specimen 17. Give a reason")
    tab_to(page, "Reason for the change")
    page.keyboard.press("Enter")
    page.keyboard.type("Mistyped")
    enter(page)
    expect(page.get_by_role("alert").first).to_contain_text("This is what would change")
    enter(page, "Control+Enter")
    expect_failures(page, 0, 0, 0, 0)
    assert [version.cells[16] for version in test.readouts.last().versions.all()] == [1040, 1000.4]


def test_an_engineer_brings_in_history_and_starts_the_test_that_saves_a_type(page, sign_in, tmp_path):
    rows = ["Type;Lot;End;Specimens;Hours;0,5%;2%;4%;Total"]
    for name, last in (("MF-1", 20), ("MF-2", 125)):
        ends = [ago(last) - timedelta(days=160 * step) for step in range(7)]
        rows += [f"{name};{end:%y%m};{end:%Y.%m.%d.};250;1000;3;{end.month % 2};0;0" for end in ends]
    (sheet := tmp_path / "history.csv").write_text("\n".join(rows))
    sign_in("engineer")
    press(page, "Import earlier tests")
    page.get_by_label("File").set_input_files(sheet)
    press(page, "Upload and preview")
    page.get_by_label("The failures are counted").select_option("band")
    page.get_by_label("Create unknown types as").select_option("resistor")
    press(page, "Read it again")
    page.get_by_label("Approve these tests").check()
    press(page, "Accept the file")
    fill(page, late_reason="Taken over from the old spreadsheet")
    press(page, "Sign and record")

    expect(page.locator(".flash")).to_contain_text("Decisions recorded: 14")
    expect(page.locator("tbody tr")).to_have_count(1)
    expect(page.locator("tbody tr")).to_contain_text("MF-2")
    for name in ("To keep the level", "Start this test", "Register a new lot"):
        press(page, name)
    fill(page, number="New", made_on=ago(1))
    press(page, "Register the lot")
    press(page, "Start the test")
    test = EnduranceTest.objects.first()
    assert (test.lot.component_type.name, test.specimens, test.stage) == ("MF-2", 203, "maintenance")
    page.goto("/")
    expect(page.locator("main")).not_to_contain_text("To keep the level")


def test_an_engineer_sends_a_certificate_a_data_report_and_the_rate_for_1_percent(page, sign_in, bench, users):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")
    one = bench.specification(name="MF-7")
    test = bench.start(one, 210)
    bench.read(test, 0, [100] * 210)
    bench.read(test, 1000, [101.5] * 3 + [100.7] * 5 + [100.1] * 202)
    bench.decide(bench.finish(test).specification)
    sign_in("engineer")

    def find_the_type():
        page.get_by_role("searchbox").first.fill("mf-7")
        enter(page)

    def issue():
        press(page, "Sign and issue")
        with page.expect_download() as download:
            page.get_by_role("link", name="PDF").click()
        return download.value.path().read_bytes()

    find_the_type()
    for name in ("2%, revision 1", "Certificate"):
        press(page, name)
    assert not missing_from_pdf(issue(), "R-00001", "a failure rate of at most 1×10⁻⁵/h")
    press(page, "MF-7")
    press(page, "Analysis")
    expect_answer(page, "at most 1.99×10⁻⁵/h")
    page.get_by_label("Limit", exact=True).fill("0.6")
    page.keyboard.press("Enter")
    expect_answer(page, "Failures: 8")
    page.get_by_label("Limit", exact=True).fill("1")
    page.keyboard.press("Enter")
    expect_answer(page, "Failures: 3")
    press(page, "Add to a data report")
    assert not missing_from_pdf(issue(), "Reliability data report", "|ΔR| ≤ 1%", "at most 1.99×10⁻⁵/h")


def test_an_auditor_goes_from_a_figure_to_the_readings_and_who_typed_them(page, sign_in, bench, users):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")
    test = bench.example(approve=False)
    bench.read(test, 1000, ["open", "open", 1048], reason="Misread", change="remeasured")
    issue_report(actor=bench.engineer, order=Order("data", bench.approve(test).specification_id))
    sign_in("viewer")
    page.get_by_role("searchbox").fill("R-00001")
    enter(page)
    with page.expect_navigation():
        page.locator(".document").get_by_role("link", name=str(failures(test)[1]), exact=True).click()
    expect(page.locator("tbody tr")).to_have_count(9)
    press(page, "R03")
    expect(page.locator("del")).to_have_text("1047")
    for text in ("1048", "Test technician", "measured again: Misread"):
        expect(page.locator("tbody tr").last).to_contain_text(text)
