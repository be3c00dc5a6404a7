from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.steps import expect_answer, expect_failures, press

SHEET = b"""Oven 4,,,,
SN,0 h,1800000,3600000,Remark
R1,1000.2,1000.4,1000.9,
R2,1001.1,1008.0,1024.5,discoloured
R3,999.6,999.9,1000.3,
K,1000.0,1000.0,1000.1,
Mean,1000.2,1002.1,1006.5,
"""


def test_a_question_is_answered_and_roles_are_chosen_on_the_sheet(page, sign_in, bench):
    test = bench.start(serials=["R1", "R2", "R3", "K"])
    sign_in("technician")
    page.goto(reverse("test-upload", args=[test.pk]))
    page.get_by_label("File").set_input_files({"name": "oven.csv", "mimeType": "text/csv", "buffer": SHEET})
    press(page, "Upload and preview")
    expect(page.locator("#accept")).to_have_count(0)
    press(page, "seconds")
    expect_answer(page, "Readings to add: 12")
    expect(page.get_by_label("Readout time of column D")).to_have_value("1000")

    page.get_by_label("Row 6 holds").select_option(label="Control specimen")
    page.get_by_label("Readout time of column D").fill("998")
    expect(page.get_by_role("button", name="Accept the file")).to_be_disabled()
    press(page, "Read it again")
    expect_answer(page, "add no hours or failures: K.")
    press(page, "Accept the file")
    expect_failures(page, 1, 1, 0, 0)
    assert list(test.readouts.values_list("hours", flat=True)) == [0, 500, 998]
