"""Each slip of a test is made and undone in the pages, beside a laboratory that made none."""

from playwright.sync_api import expect

from lots.models import EnduranceTest
from lots.summary import Summary
from qualification.dossiers import find_qualification
from qualification.previews import preview_decision
from tests.bench import ago
from tests.browser.steps import expect_failures, fill, press

SERIALS = ["E001", "E002", "E003", "E004"]
START, MIDDLE, LAST = [100, 110, 120, 130], [100, 110, 120, 131], [100, 110, 123, 131]


def figures(test):
    test = EnduranceTest.objects.get(pk=test.pk)
    decision = preview_decision(find_qualification(test.specification), "initial", ago(0)).decision
    facts = (test.lot.number, test.sample.serials, test.conditions, test.started_on, test.finished_on)
    return facts, [row.as_data() for row in Summary(test).rates], decision.figures


def confirm(page, button, effect):
    fill(page, reason="A slip")
    press(page, button)
    expect(page.get_by_role("alert")).to_contain_text(effect)
    press(page, f"Confirm: {button}")


def test_every_slip_is_undone_and_leaves_the_figures_of_a_careful_laboratory(page, sign_in, bench):
    careful = bench.specification()
    clean = bench.start(careful, lot=bench.lot(careful, number="Right"), serials=SERIALS)
    for hours, cells, days in ((0, START, 60), (500, MIDDLE, 39), (1000, LAST, 18)):
        bench.read(clean, hours, cells, measured_on=ago(days))
    expected = figures(bench.finish(clean, ago(18)))
    # Two laboratories share no database: here the same readings would count only once (H2).
    bench.void(clean)

    one = bench.specification()
    wrong_lot, right_lot = bench.lot(one, number="Wrong"), bench.lot(one, number="Right")
    sign_in("engineer")
    for twin in (False, True):
        page.goto(wrong_lot.get_absolute_url())
        press(page, "Start a test")
        fill(page, serials="E001-E004", specimens=4, temperature_c=170, started_on=ago(60))
        press(page, "Start the test")
        for text in ("the nominal ones are 70", ", ".join(SERIALS), *["Is this the same test?"] * twin):
            expect(page.get_by_role("alert")).to_contain_text(text)
        press(page, "Confirm: Start the test")
    twin, test = wrong_lot.tests.all()

    bench.read(test, 0, START, measured_on=ago(60))
    bench.read(test, 500, [110, 100, 210, 131], measured_on=ago(39))
    bench.read(twin, 0, START, measured_on=ago(60))
    bench.read(twin, 1000, LAST, measured_on=ago(18))

    page.goto(twin.get_absolute_url())
    press(page, "Move the readout at 1")
    page.locator("[name=test]").select_option(str(test.pk))
    confirm(page, "Move the readout", str(twin))
    page.goto(twin.get_absolute_url())
    press(page, "Void the test")
    page.locator("[name=no_real_result]").check()
    fill(page, reason="Started twice")
    press(page, "Void the test")

    page.goto(test.get_absolute_url())
    expect_failures(page, 4, 3, 3, 0)
    press(page, "Correct the conditions")
    fill(page, temperature_c=70)
    confirm(page, "Save", "4000")
    press(page, "Correct the lot")
    page.locator("[name=lot]").select_option(str(right_lot.pk))
    fill(page, reason="A slip")
    press(page, "Move the test")

    page.get_by_role("link", name="Readings", exact=True).click()
    press(page, "E003")
    press(page, "Correct R at 500")
    page.get_by_label("R, Ω").fill("120")
    confirm(page, "Save", "4%: 2")
    expect(page.locator("del")).to_have_text("210")
    page.get_by_role("link", name="Readings", exact=True).click()
    press(page, "E001")
    press(page, "Swap with another specimen")
    fill(page, second="E002")
    page.get_by_label("500").check()
    confirm(page, "Swap their readings", "4%: 0")

    press(page, "Finish or abort")
    expect(page.locator("[name=on]")).to_have_value(str(ago(18)))
    fill(page, on=ago(0))
    press(page, "End the test")
    press(page, "Correct its end")
    fill(page, on=ago(18), reason="A slip")
    press(page, "Save")
    press(page, "Approve")
    press(page, "Approve")

    expect_failures(page, 2, 1, 0, 0)
    assert figures(test) == expected
