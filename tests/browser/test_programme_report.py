"""From a programme's preset to an issued report that a customer can check."""

from django.urls import reverse
from playwright.sync_api import expect

from common.services.installation import change_settings
from lots.models import EnduranceTest
from tests.bench import ago
from tests.browser.steps import expect_answer, fill, press


def test_from_the_preset_to_an_issued_programme_report(page, sign_in, bench, users):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory", issuer_address="1 Oven Lane")
    sign_in("engineer")
    page.goto(reverse("types"))
    press(page, "New component type")
    press(page, "Passive, AEC-Q200-style")
    fill(page, name="CR-0603")
    press(page, "Create the type")
    type_page = page.url
    press(page, "New lot")
    fill(page, number="L1", made_on=ago(70))
    press(page, "Register the lot")
    press(page, "Start all procedures")
    fill(page, started_on=ago(60))
    press(page, "Start the tests")

    *others, last = EnduranceTest.objects.order_by("pk")
    for test in (*others, last):
        rows = (f"{at},{1000 + at / 10},{1001 + at / 10 + at * test.pk % 13 / 10:.1f}" for at in range(1, 78))
        unit = "cycles" if test.specification.unit == "cycles" else "h"
        content = "\n".join([f"Serial,R @ 0 {unit},R @ 1000 {unit}", *rows]).encode()
        if test in others:
            bench.upload(test, content)
            bench.finish(test)
    page.goto(last.get_absolute_url())
    press(page, "Upload readings")
    page.get_by_label("File").set_input_files({"name": "life.csv", "mimeType": "text/csv", "buffer": content})
    for name in ("Upload and preview", "Accept the file", "Finish or abort"):
        press(page, name)
    fill(page, on=ago(5))
    press(page, "End the test")

    page.goto(type_page)
    press(page, "Programme report")
    expect_answer(page, "The programme is incomplete. Procedures passed: 3 of 4.")
    expect(page.get_by_role("button", name="Sign and issue")).to_have_count(0)
    draft = page.url
    for name in (str(last), "Approve", "Approve"):
        press(page, name)

    page.goto(draft)
    expect_answer(page, "The programme has passed. Procedures passed: 4 of 4.")
    expect(page.locator(".document table").first.get_by_role("cell", name="77", exact=True)).to_have_count(4)
    press(page, "Sign and issue")
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF", exact=True).click()
    page.goto(reverse("report-check"))
    page.get_by_label("The PDF").set_input_files(download.value.path())
    press(page, "Check")
    expect_answer(page, "R-00001 was issued here")
    expect(page.locator(".answer .badge")).to_contain_text("issued here")
