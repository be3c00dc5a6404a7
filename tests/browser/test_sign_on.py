import pytest
from playwright.sync_api import expect

from common.models import User
from tests import openid

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::DeprecationWarning")]


def test_a_form_survives_a_sign_in_at_the_provider(live_server, transactional_db, browser, settings, users):
    with openid.running(live_server.url) as idp, browser.new_context(base_url=live_server.url) as context:
        settings.PUBLIC_URL, settings.SIGN_ON = live_server.url, idp.provider
        idp.knows()
        # The mock's own page links to a stylesheet on the internet.
        context.route(lambda url: not url.startswith((live_server.url, idp.issuer)), lambda route: route.abort())
        page, complaints = context.new_page(), []
        page.on("console", lambda message: "Content Security" in message.text and complaints.append(message.text))

        def sign_on():
            page.get_by_text("Use single sign-on").click()
            page.wait_for_url(f"{idp.issuer}/**")
            page.locator("input[name=sub]:visible").fill("id-1")
            page.keyboard.press("Enter")

        page.goto("/account/")
        sign_on()
        page.get_by_label("Email").fill("typed@example.org")
        context.clear_cookies(name=settings.SESSION_COOKIE_NAME)
        page.get_by_role("button", name="Save").click()
        sign_on()
        page.get_by_role("button", name="Save it now").click()
        expect(page.get_by_text("Saved.")).to_be_visible()
    assert User.objects.get(username="guest").email == "typed@example.org" and complaints == []
