from playwright.sync_api import expect

from lots.models import ComponentType


def test_from_a_preset_to_a_lots_tests_and_a_copy(page, sign_in, bench):
    sign_in("engineer")
    page.goto("/types/new/")
    page.get_by_role("link", name="Discrete semiconductor, AEC-Q101-style").click()
    expect(page.get_by_text("Check them against your own edition")).to_be_visible()
    page.get_by_label("Type name").fill("NM-1")
    page.get_by_role("button", name="Create the type").click()
    page.get_by_role("link", name="Copy the type").click()
    page.get_by_label("Type name").fill("NM-2")
    page.get_by_role("button", name="Create the type").click()
    expect(page.get_by_role("heading", name="NM-2")).to_be_visible()

    page.goto(bench.lot(ComponentType.objects.get(name="NM-2").procedures()[0]).get_absolute_url())
    page.get_by_role("link", name="Start all procedures").click()
    page.get_by_label("Temperature cycling: Start the test").uncheck()
    page.get_by_label("Serial numbers").fill("E001-E231")
    page.get_by_role("button", name="Start the tests").click()
    page.get_by_role("button", name="Confirm: Start the tests").click()
    expect(page.get_by_role("row").filter(has_text="running")).to_have_count(3)
