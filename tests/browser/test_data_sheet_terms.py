"""A data sheet's terms, typed as it words them."""

from playwright.sync_api import expect

from lots.models import Specification
from tests.browser.steps import fill, press


def test_a_data_sheet_is_typed_in_its_own_words(page, sign_in):
    sign_in("engineer")
    page.goto("/types/new/?preset=transistor")
    expect(page.get_by_label("Applies after (1)")).to_be_hidden()
    fill(page, name="Switch")
    page.get_by_text("Tolerances, humidity, cycles").click()
    fill(page, temperature_tolerance_c="+15/−5", readout_window_hours="−24/+72 h")
    page.get_by_label("more", exact=True).nth(1).check()
    fill(page, **{"criteria-1-value_high": "", "criteria-1-rated_high": "2*V or 30 nA"})
    press(page, "Add a limit for later readouts")
    fill(page, **{"criteria-2-after_hours": 500, "criteria-2-rated_high": "4*V or 60 nA"})
    press(page, "Create the type")

    page.goto(Specification.objects.get().get_absolute_url())
    for words in ("25 +15/−5 °C", "−24/+72 h", "(after 500 h: ICBO ≤ 4·V or 60 nA, whichever is greater)"):
        expect(page.locator("main")).to_contain_text(words)
