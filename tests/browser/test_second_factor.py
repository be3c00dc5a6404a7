from base64 import b32decode

from django.urls import reverse
from django_otp.oath import totp
from playwright.sync_api import expect

from common.services.installation import change_settings

PASSWORD = "a long pass phrase"


def test_an_engineer_sets_up_an_app_signs_in_with_a_recovery_code_and_signs(page, sign_in, users, bench):
    change_settings(actor=users["administrator"], password_when_signing=True)
    test = bench.counted(bench.specification(), approve=False)
    sign_in("engineer")
    page.goto(reverse("account"))
    page.get_by_role("link", name="Second factor").click()
    page.get_by_role("link", name="Set up a second factor").click()
    assert page.get_by_role("img").evaluate("image => image.decode().then(() => image.naturalWidth)") > 150
    page.get_by_role("textbox", name="Code").fill(f"{totp(b32decode(page.inner_text('#key').replace(' ', ''))):06}")
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    recovery = page.inner_text("#codes").split()

    page.context.clear_cookies()
    page.goto(reverse("test-approve", args=[test.pk]))
    page.get_by_label("User name").fill("engineer")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("textbox", name="Code").fill(recovery[0])
    page.keyboard.press("Enter")
    page.get_by_label("Your password").fill("a slip")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("not your present password")
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.wait_for_url(test.get_absolute_url())
    test.refresh_from_db()
    assert test.approved
