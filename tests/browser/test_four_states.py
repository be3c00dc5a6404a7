from playwright.sync_api import expect

from tests.bench import ago
from tests.browser.steps import expect_answer, expect_chart, fill, press


def test_one_type_goes_through_all_four_states(page, sign_in, bench):
    sign_in("engineer")
    one = bench.specification()

    def decide(kind, outcome, state):
        page.goto(one.component_type.get_absolute_url())
        press(page, "Preview a decision")
        with page.expect_navigation():
            page.get_by_label("Decision").select_option(kind)
        if kind == "withdrawal":
            fill(page, reason="The line has moved")
        press(page, f"Sign and record: {outcome}")
        expect(page.locator(".answer .badge")).to_contain_text(state)

    bench.counted(one, on=ago(9))
    decide("initial", "granted", "initial")
    expect(page.locator(".card").first).to_contain_text("203 more specimens for 1000")
    expect(page.locator(".card .badge")).to_contain_text(["collecting evidence"] * 2)
    bench.counted(one, on=ago(0))
    decide("maintenance", "maintained", "maintained")
    bench.counted(one, 3600, on=ago(0))
    decide("extension", "extended", "extended")
    expect_answer(page, "1×10⁻⁶/h (P)")
    decide("withdrawal", "withdrawn", "withdrawn")
    expect_chart(page)
