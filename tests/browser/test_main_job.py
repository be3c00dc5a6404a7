"""From an empty database to a granted qualification and a report."""

from django.urls import reverse
from playwright.sync_api import expect

from common.services.users import setup_token
from lots.services.approval import note_specimens
from tests.bench import FILES, ago
from tests.browser.steps import expect_answer, expect_chart, expect_failures, fill, press

PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def test_from_an_empty_database_to_a_qualification_and_its_report(page):
    page.goto(reverse("setup", args=[setup_token()]))
    fill(page, username="first", name="First User", password="a long pass phrase", again="a long pass phrase")
    press(page, "Create and sign in")

    press(page, "New component type")
    expect(page.locator("#needs")).to_contain_text("202,231")
    page.get_by_text("Change the levels and confidences").click()
    fill(page, **{"name": "MF-1", "levels-0-acceptance_number": 0})
    expect(page.locator("#needs")).to_contain_text("91,629")
    press(page, "Create the type")

    press(page, "New lot")
    fill(page, number="L1", made_on=ago(70))
    press(page, "Register the lot")
    press(page, "Start a test")
    fill(page, specimens=100, started_on=ago(60), equipment="Oven 1", calibrated_on=ago(90))
    press(page, "Start the test")

    press(page, "Type the 0")
    page.locator("#c0-0").evaluate(PASTE, "1000\r\n" * 100)
    press(page, "Save the readout")
    press(page, "Type the 500")
    fill(page, hours=1000, measured_on=ago(10))
    page.locator("#c0-0").focus()
    page.keyboard.type("1006,5\n")
    expect(page.locator("output").first).to_have_text("+0.650% · ✕ fails 0.5%")
    expect(page.locator("#c0-1")).to_be_focused()
    page.locator("#c0-1").evaluate(PASTE, "1001\n" * 99)
    press(page, "Save the readout")

    expect_failures(page, 1, 0, 0, 0)
    expect_answer(page, "accepted")
    expect_chart(page)
    page.locator("table.rates tbody details").nth(2).click()
    expect(page.locator("details.figure[open]")).to_contain_text("λ ≤ k / T = 2.02231 / 100,000")

    for name in (
        "Finish or abort",
        "End the test",
        "Approve",
        "Approve",
        "Preview a decision",
        "Sign and record: granted",
    ):
        press(page, name)
    expect_answer(page, "Qualified at 1×10⁻⁵/h")

    press(page, "T-")
    press(page, "Report")
    expect(page.locator(".document")).to_contain_text("The test meets the level 1×10⁻⁵/h")


def test_an_uploaded_file_is_previewed_and_then_graded(page, sign_in, bench):
    sign_in("technician")
    page.goto(bench.start(specimens=20).get_absolute_url())
    press(page, "Upload readings")
    page.get_by_label("File").set_input_files(FILES / "long.csv")
    press(page, "Upload and preview")
    expect_answer(page, "Readings to add: 60")
    press(page, "Accept the file")
    expect_failures(page, 15, 9, 5, 2)
    expect_chart(page)


def test_saving_the_grid_keeps_a_note_that_someone_else_wrote_meanwhile(page, sign_in, bench):
    test = bench.start(specimens=2)
    bench.read(test, 0, [100, 100])
    sign_in("technician")
    page.goto(reverse("readout-new", args=[test.pk]))
    note_specimens(actor=bench.engineer, test=test, serials=["1"], note="Cracked coating")
    page.keyboard.type("100.1\n100.2")
    page.get_by_label("2, Note").fill("Bent lead")
    press(page, "Save the readout")
    assert dict(test.specimen_notes.values_list("serial", "note")) == {"1": "Cracked coating", "2": "Bent lead"}
