import re
from html import unescape

import pytest
from django.test import Client
from django.urls import reverse

from tests.bench import ago

PASSWORD = "a long pass phrase"


@pytest.fixture
def technician(users):
    users["technician"].set_password(PASSWORD)
    users["technician"].save()


def hidden(page):
    return {
        name: unescape(value) for name, value in re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', page.text)
    }


def test_repeated_failures_lock_the_name_out_even_for_the_right_password(technician, client):
    def sign_in(password):
        return client.post(reverse("sign-in"), {"username": "technician", "password": password}).status_code

    assert [sign_in("wrong") for _ in range(5)] + [sign_in(PASSWORD)] == [200] * 4 + [429] * 2


@pytest.mark.parametrize("renewed_elsewhere", [False, True])
def test_a_readout_outlives_its_sign_in(bench, technician, renewed_elsewhere):
    test, browser = bench.start(), Client(enforce_csrf_checks=True, HTTP_ORIGIN="http://testserver")
    url, person = reverse("readout-new", args=[test.pk]), {"username": "technician", "password": PASSWORD}

    def sign_in():
        browser.post(reverse("sign-in"), hidden(browser.get(reverse("sign-in"))) | person)

    sign_in()
    typed = hidden(browser.get(url)) | {"hours": 0, "measured_on": ago(1), "c0-0": "100,5"}
    browser.session.flush()
    if renewed_elsewhere:
        sign_in()
    page = browser.post(url, typed)
    if not renewed_elsewhere:
        page = browser.post(reverse("sign-in"), hidden(page) | person)
    assert "has been kept" in page.text and not test.readouts.exists()
    browser.post(url, hidden(page))
    assert test.readouts.get().versions.get().cells == [100.5, None, None]


def test_a_form_from_another_site_is_not_offered_again(users):
    browser = Client(enforce_csrf_checks=True, HTTP_ORIGIN="https://elsewhere.example")
    browser.force_login(users["engineer"])
    page = browser.post(reverse("tokens"), {"name": "Theirs"})
    assert page.status_code == 403 and "Theirs" not in page.text


def test_pages_have_a_strict_policy_and_uploads_are_attachments(bench, pages):
    policy = pages.get("/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy and "unsafe" not in policy
    lot = bench.counted(bench.specification(), by_band={"total": 1}).lot
    file = pages.get(bench.exclude(lot, attachment=('a"\r\n<b>.html', b"<script>")).attachment.get_absolute_url())
    assert (file["Content-Type"], file["Content-Disposition"]) == (
        "application/octet-stream",
        'attachment; filename="a_<b>.html"',
    )
