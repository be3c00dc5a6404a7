"""The grid at the bench: typing, pasting, scanning, and a tab that was closed."""

import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from lots.records import load_readings
from tests.bench import ago
from tests.browser.steps import expect_failures
from tests.reports.reading import missing_from_pdf

PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""
SIDEWAYS = "selector => (e => e.scrollWidth - e.clientWidth)(document.querySelector(selector))"


def capacitors(bench, count):
    limits = {"C": {"change_percent": [-10, 10]}, "tan δ": {"value": [None, 0.2]}, "Leakage": {"value": [None, 50]}}
    specification = bench.specification(
        "capacitor",
        parameters=[{"name": "C", "unit": "µF"}, {"name": "tan δ", "unit": ""}, {"name": "Leakage", "unit": "µA"}],
        criteria=[{"name": "drift", "limits": limits}, {"name": "total", "limits": {}}],
        criterion="drift",
    )
    return bench.start(specification, serials=[f"E{at:03}" for at in range(1, count + 1)])


@pytest.fixture(autouse=True)
def technician(page, sign_in):
    sign_in("technician")
    page.on("dialog", lambda dialog: dialog.accept())


def open_grid(page, test):
    page.goto(reverse("readout-new", args=[test.pk]))


def save(page):
    with page.expect_navigation():
        page.keyboard.press("Control+Enter")


def expect_cells(page, **values):
    for name, value in values.items():
        expect(page.locator(f"#{name.replace('_', '-')}")).to_have_value(value)


@pytest.mark.parametrize(("width", "height"), [(1366, 650), (768, 950)])
def test_30_capacitors_of_three_parameters_are_typed_by_keyboard_alone(page, bench, width, height):
    test = capacitors(bench, 30)
    page.set_viewport_size({"width": width, "height": height})
    open_grid(page, test)
    page.keyboard.type("".join(f"{value}\n" * 30 for value in (98, ".1", 3)))
    assert page.evaluate(SIDEWAYS, "html") == 0
    save(page)

    open_grid(page, test)
    expect(page.locator("#c0-14")).to_be_in_viewport(ratio=0.9)
    page.keyboard.press("Shift+Tab")
    expect(page.get_by_label("Enter moves")).to_be_focused()
    page.keyboard.type("a\n" + "99\n.1\n4\n" * 29 + "85\n.1\n4")
    expect(page.locator("#row-29 output").first).to_contain_text("fails drift")
    assert (page.evaluate(SIDEWAYS, "html"), page.evaluate(SIDEWAYS, ".grid-frame")) == (0, 0)
    for pinned in ("[data-parameter=Leakage]", "#row-29 th", "#c2-29", "button.primary"):
        expect(page.locator(pinned)).to_be_in_viewport(ratio=0.9)
    save(page)
    expect_failures(page, 1, 0)
    assert load_readings(test).readings.series["Leakage"].cells(1) == [4] * 30


def test_arrows_move_both_ways_and_a_paste_is_undone(page, bench):
    test = capacitors(bench, 3)
    open_grid(page, test)
    page.keyboard.type("7")
    for key, cell in (("Right", "c1-0"), ("Down", "c1-1"), ("Left", "c0-1"), ("Up", "c0-0")):
        page.keyboard.press(f"Arrow{key}")
        expect(page.locator(f"#{cell}")).to_be_focused()
    page.locator("#c0-0").evaluate(PASTE, "SN\tLeakage\tC\nE003\t3\t103\nE020\t2\t102\nE001\t1\t101\n")
    expect(page.locator("#grid-notice")).to_contain_text("left out (1): E020")
    expect_cells(page, c0_0="101", c2_0="1", c0_1="", c0_2="103")
    page.keyboard.press("Control+z")
    expect_cells(page, c0_0="7", c2_0="", c0_2="")

    # The save is asked for before the server has placed the block.
    with page.expect_navigation():
        page.locator("#c0-0").evaluate(f"input => {{ ({PASTE})(input, '1\\n2\\n3'); input.form.requestSubmit() }}")
    assert load_readings(test).readings.series["C"].cells(0) == [1, 2, 3]


def test_a_paste_over_the_size_of_a_request_is_sent_to_the_upload(page, bench):
    open_grid(page, bench.start())
    page.locator("#c0-0").evaluate(f"input => ({PASTE})(input, '1,5\\n'.repeat(1.3e6))")
    expect(page.locator("#grid-notice")).to_contain_text("too large to paste")


def test_what_was_typed_survives_a_closed_tab_until_it_is_saved(page, sign_in, bench):
    test = bench.start(specimens=2)
    tab = page.context.new_page()
    open_grid(tab, test)
    tab.keyboard.type("100\n101")
    tab.close()
    open_grid(page, test)
    expect(page.locator("#grid-draft")).to_contain_text("not saved yet")
    expect_cells(page, c0_0="100", c0_1="101")

    page.context.clear_cookies()
    sign_in("engineer")
    open_grid(page, test)
    expect_cells(page, c0_0="")
    page.context.clear_cookies()
    sign_in("technician")
    open_grid(page, test)
    save(page)
    open_grid(page, test)
    expect_cells(page, c0_0="")
    expect(page.locator("#grid-draft")).to_be_hidden()
    assert (page.evaluate("localStorage.length"), test.readouts.get().missing) == (0, 0)


def test_a_draft_is_only_offered_once_someone_else_has_saved(page, bench):
    test = bench.start(specimens=2)
    bench.read(test, 0, [100], measured_on=ago(60))
    page.goto(test.readouts.get().url)
    page.keyboard.type("99")
    bench.read(test, 0, [100, 101])
    for _ in range(2):
        page.reload()
        expect(page.locator("#grid-draft")).to_contain_text("have been saved since")
        expect_cells(page, c0_1="101")
    page.get_by_role("button", name="Restore what I typed").click()
    expect_cells(page, c0_0="100", c0_1="99")
    page.get_by_role("button", name="Discard what I typed").click()
    expect_cells(page, c0_1="101")


def test_a_serial_number_jumps_to_its_row_on_any_page(page, bench):
    test = bench.start(serials=[f"E{at:03}" for at in range(1, 503)])
    open_grid(page, test)
    page.keyboard.type("e300\n")
    expect(page.locator("#c0-299")).to_be_focused()
    page.keyboard.type("100\n/E999\n")
    expect(page.locator("#grid-notice")).to_contain_text("E999")
    page.keyboard.type("E502\n")
    expect(page).to_have_url(re.compile("page=2"))
    expect(page.locator("#c0-501")).to_be_focused()
    page.keyboard.type("E300\n")
    expect(page.locator("#c0-299")).to_be_focused()
    expect_cells(page, c0_0="", c0_299="100")


def test_printing_hides_no_row(page, bench):
    test = capacitors(bench, 90)
    open_grid(page, test)
    page.keyboard.type("/E060\n")
    assert not missing_from_pdf(page.pdf(), *test.sample.serials)


def test_a_control_is_ticked_at_the_start_and_warns_when_it_moves(page, bench):
    test = bench.start(serials=["A", "B", "Ref"])
    open_grid(page, test)
    box = page.get_by_label("Ref, Control")
    expect(box).to_be_hidden()
    page.get_by_role("link", name="Mark control specimens").click()
    for at in range(3):
        page.fill(f"#c0-{at}", "100")
    for key in ("Home", "ArrowLeft", "Space"):
        page.keyboard.press(key)
    expect(page.locator("#row-2 output")).to_have_text("control")
    save(page)
    open_grid(page, test)
    expect(box).to_be_checked()
    expect(box).to_be_disabled()
    page.keyboard.type("100.1\n101\n100.3")
    expect(page.locator("#row-2 output")).to_contain_text("control moved")
    save(page)
    expect(page.get_by_text("the meter may be off")).to_be_visible()
