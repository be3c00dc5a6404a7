"""From a failure in the matrix to its discount and a second attempt."""

import pytest
from playwright.sync_api import expect

from tests.qualification.procedures import procedure

pytestmark = pytest.mark.slow


def test_an_engineer_answers_a_failure_from_the_matrix(page, sign_in, bench):
    one = procedure(bench)
    bench.counted(one, 77)
    bench.counted(one, 77, {"total": 2})
    sign_in("engineer")
    page.goto(one.component_type.get_absolute_url())
    page.get_by_role("link", name="Record the cause").click()
    page.get_by_role("link", name="Discount a failure").click()
    page.get_by_label("Failure analysis").fill("FA-17")
    page.get_by_label("Reason").fill("Cracked by tweezers")
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.locator(".answer")).to_contain_text("Failures: 1, with 0 allowed")
    page.get_by_role("link", name="Open a new attempt").click()
    page.get_by_label("Cause of the failure").fill("Voids in the coating")
    page.locator("[name=corrective_action]").fill("Longer cure")
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.locator(".answer")).to_contain_text("Lots still to test: 3")
    expect(page.locator("main")).to_contain_text("FA-17")
