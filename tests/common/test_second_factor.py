import json
import re
import time
from base64 import b32decode
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier
from urllib.parse import parse_qs, urlsplit

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import F
from django.test import Client
from django.urls import reverse
from django_otp.oath import hotp

from common.errors import Conflict
from common.models import ApiToken, AuditEvent, Authenticator, Receipt, User
from common.services import authenticators
from common.services.installation import change_settings
from common.services.users import create_token, set_password
from tests.bench import ago
from tests.common.test_sessions import PASSWORD, hidden

KEY = b"12345678901234567890".hex()
CONFIRMED = {"signing_password": PASSWORD}


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The app's clock and the server's stand still until a test moves them."""
    now = [time.time()]
    monkeypatch.setattr("django_otp.oath.time", lambda: now[0])

    def code(steps=0, key=KEY, after=0):
        now[0] += after
        return f"{hotp(bytes.fromhex(key), int(now[0]) // 30 + steps):06}"

    return code


@pytest.fixture(autouse=True)
def passwords(users):
    for user in users.values():
        user.set_password(PASSWORD)
        user.save()


@pytest.fixture
def enrol(users, clock):
    def enrol(role="engineer"):
        codes = authenticators.set_up(actor=users[role], key=KEY, one_time_code=clock())[1]
        clock(after=90)
        return codes

    return enrol


def sign_in(name="engineer", code=None, password=PASSWORD):
    browser = Client()
    browser.post(reverse("sign-in"), {"username": name, "password": password})
    if code:
        give(browser, code)
    return browser


def give(browser, code):
    return browser.post(reverse("sign-in-code"), {"one_time_code": code})


def is_in(browser):
    return browser.get(reverse("account")).status_code == 200


def wait(seconds):
    Authenticator.objects.update(throttling_failure_timestamp=F("throttling_failure_timestamp") - timedelta(0, seconds))


def actions():
    return list(AuditEvent.objects.order_by("pk").values_list("action", flat=True))


def shown_key(browser):
    return b32decode(
        re.search(r'id="key">([^<]+)', browser.get(reverse("factor-setup")).text)[1].replace(" ", "")
    ).hex()


def shown_codes(page):
    return re.search(r'id="codes">([^<]+)', page.text)[1].split()


def test_without_a_factor_the_password_is_the_only_step():
    assert is_in(sign_in()) and actions() == ["Signed in"]


def test_the_codes_are_those_of_rfc_6238(monkeypatch):
    monkeypatch.setattr("django_otp.oath.time", lambda: 1111111109)
    app = Authenticator(user=User(username="a+b@c"), key=KEY)
    assert app.spend_app_code("081 804")
    address = urlsplit(app.address("Lotbook lab:8000"))
    assert address.path == "/Lotbook%20lab%208000:a%2Bb%40c"
    assert parse_qs(address.query) == {"secret": ["GEZDGNBVGY3TQOJQ" * 2], "issuer": ["Lotbook lab 8000"]}


def test_setting_up_needs_the_apps_code_and_the_password_and_stores_no_secret(clock):
    browser, other = sign_in(), sign_in()
    key, url = shown_key(browser), reverse("factor-setup")
    right = {"one_time_code": clock(key=key), "csrfmiddlewaretoken": "x"}
    for typed in (right, right | {"signing_password": "wrong"}, CONFIRMED | {"one_time_code": clock(5, key)}):
        assert browser.post(url, typed).status_code == 400
    assert not Authenticator.objects.exists() and shown_key(browser) == key
    page = browser.post(url, right | CONFIRMED)
    codes = shown_codes(page)
    assert len(set(codes)) == 10 and "no-store" in page["Cache-Control"]
    assert is_in(browser) and not is_in(other)
    assert browser.post(url, right | CONFIRMED).url == reverse("factor")
    assert actions() == ["Signed in", "Signed in", "Second factor set up"]
    stored = json.dumps([*AuditEvent.objects.values(), *Receipt.objects.values(), dict(browser.session)], default=str)
    assert key not in stored
    assert not any(
        code.replace("-", "") in f"{stored}{Authenticator.objects.values()[0]}".replace("-", "") for code in codes
    )
    assert not is_in(sign_in(code=right["one_time_code"]))


def test_the_code_completes_the_sign_in_and_leads_where_the_user_was_going(enrol, clock):
    enrol()
    browser = Client()
    asked = browser.post(reverse("sign-in"), {"username": "engineer", "password": PASSWORD, "next": "/lots/"}).url
    half = browser.session.session_key
    assert "Signed in" not in actions()
    assert browser.post(asked, {"one_time_code": clock()}).url == "/lots/"
    assert is_in(browser) and browser.session.session_key != half and actions()[-1] == "Signed in"
    for name in ("sign-in-code", "resume"):
        assert browser.get(reverse(name), {"next": "//elsewhere.example/"}).url == "/"


@pytest.mark.parametrize(("steps", "taken"), [(-2, False), (-1, True), (1, True), (2, False)])
def test_a_clock_may_be_half_a_minute_out(enrol, clock, steps, taken):
    enrol()
    assert is_in(sign_in(code=clock(steps))) == taken


def test_no_code_serves_twice(enrol, clock):
    recovery = enrol()[0]
    for first, again in ((clock(), clock()), (clock(1), clock(-1)), (f" {recovery.upper()}", recovery)):
        assert is_in(sign_in(code=first)) and not is_in(sign_in(code=again))
        wait(2)
    assert actions().count("Recovery code used") == 1


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("right", [True, False])
def test_of_codes_sent_at_once_only_one_is_taken_or_even_checked(users, enrol, clock, monkeypatch, right):
    monkeypatch.setattr(Authenticator, "get_throttle_factor", lambda self: 1000)
    enrol()
    browsers, start = [sign_in() for _browser in range(4)], Barrier(4)

    def send(browser):
        start.wait()
        try:
            return give(browser, clock(0 if right else 9)).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(send, browsers)) == [302 if right else 400, 400, 400, 400]
    assert Authenticator.objects.get().throttling_failure_count == 1


@pytest.mark.parametrize("odd", ["²²²²²²", "-", "1e5000", "+12345", "x" * 41, "12\x003456"])
def test_what_is_no_code_is_refused(enrol, odd):
    enrol()
    assert give(sign_in(), odd).status_code == 400


def test_each_wrong_code_doubles_the_wait_whichever_browser_and_kind(enrol, clock):
    recovery = enrol()[0]
    for _guess in range(8):
        wait(1000)
        assert "is wrong" in give(sign_in(), clock(9)).text
    browser = sign_in()
    wait(100)
    assert all(re.search(r"Wait \d\d s", give(browser, code).text) for code in (clock(), recovery))
    assert not is_in(browser)
    wait(29)
    give(browser, recovery)
    assert is_in(browser) and Authenticator.objects.get().throttling_failure_count == 0


@pytest.mark.parametrize("by_the_form", [True, False])
def test_a_half_signed_in_browser_is_nobody(users, enrol, clock, by_the_form):
    enrol("administrator")
    browser = sign_in("administrator") if by_the_form else Client()
    if not by_the_form:
        browser.force_login(users["administrator"])
    events, authenticator = actions(), Authenticator.objects.values().get()
    for url in ("/", "/admin/", "/admin/common/user/", "/admin/login/", reverse("factor"), reverse("factor-setup")):
        assert browser.get(url, follow=True).request["PATH_INFO"].startswith("/sign-in/")
    typed = CONFIRMED | {"name": "Mine", "remove": "", "present": PASSWORD, "one_time_code": clock()}
    for name in ("tokens", "factor", "factor-setup", "password", "settings", "calendar"):
        assert browser.post(reverse(name), typed).url.startswith("/sign-in/")
    for url in ("/api/v1/lots/", "/api/v1/schema/", "/api/v1/settings/"):
        assert {browser.get(url).status_code, browser.post(url).status_code} == {401}
    assert (actions(), Authenticator.objects.values().get()) == (events, authenticator)
    give(browser, clock())
    assert {browser.get(url).status_code for url in ("/admin/", "/api/v1/lots/")} == {200}


def test_cancelling_forgets_the_password(enrol, clock):
    enrol()
    browser = sign_in()
    browser.post(reverse("sign-in-code"), {"cancel": ""})
    give(browser, clock())
    assert not is_in(browser)


def test_a_new_password_leaves_the_factor_and_tokens_need_none(users, enrol):
    token = create_token(actor=users["engineer"], name="Rig")
    enrol()
    set_password(actor=users["administrator"], user=users["engineer"], password="another pass phrase")
    assert not is_in(sign_in(password="another pass phrase"))
    assert Client().get("/api/v1/lots/", headers={"Authorization": f"Token {token}"}).status_code == 200


def test_a_readout_outlives_both_steps_of_a_new_sign_in(bench, enrol, clock):
    enrol()
    test, browser = bench.start(), Client(HTTP_ORIGIN="http://testserver")
    url = reverse("readout-new", args=[test.pk])
    page = browser.post(url, {"hours": 0, "measured_on": ago(1), "c0-0": "100,5", "seen_version": 0})
    asked = browser.post(reverse("sign-in"), hidden(page) | {"username": "engineer", "password": PASSWORD}).url
    browser.post(url, hidden(browser.post(asked, {"one_time_code": clock()}, follow=True)))
    assert test.readouts.get().versions.get().cells == [100.5, None, None]


def test_a_demanded_factor_is_set_up_before_anything_else_and_cannot_be_removed(users, clock):
    browser = sign_in()
    change_settings(actor=users["administrator"], second_factor_required=True)
    page = browser.post(reverse("tokens"), {"name": "Rig"}, follow=True, HTTP_ORIGIN="http://testserver")
    assert "demands a second factor" in page.text and browser.get("/api/v1/lots/").status_code == 401
    assert not ApiToken.objects.exists()
    page = browser.post(page.redirect_chain[-1][0], CONFIRMED | {"one_time_code": clock(key=shown_key(browser))})
    assert hidden(browser.get(page.context["onward"]))["name"] == "Rig"
    assert "demands" in browser.post(reverse("factor"), CONFIRMED | {"remove": ""}).text
    assert is_in(browser) and Authenticator.objects.exists()


def test_whoever_signs_on_leaves_the_factor_to_the_provider(users, enrol, client_of):
    enrol()
    change_settings(actor=users["administrator"], second_factor_required=True)
    User.objects.exclude(role="administrator").update(sign_on_subject=F("username"))
    assert is_in(client_of("engineer")) and is_in(client_of("viewer")) and not is_in(client_of("administrator"))
    assert client_of("viewer").get(reverse("factor-setup")).status_code == 403


def test_moving_to_another_app_ends_the_old_one_and_its_sessions(users, enrol, clock):
    recovery = enrol()
    browser, stolen = sign_in(code=recovery[0]), sign_in(code=clock())
    key = shown_key(browser)
    browser.post(reverse("factor-setup"), CONFIRMED | {"one_time_code": clock(key=key)})
    assert is_in(browser) and not is_in(stolen) and is_in(sign_in(code=clock(1, key)))
    assert not is_in(sign_in(code=recovery[1]))
    with pytest.raises(Conflict):
        authenticators.set_up(actor=users["engineer"], key=KEY, one_time_code=clock())


def test_renewing_the_codes_and_removing_need_the_password(enrol, clock):
    old, url = enrol(), reverse("factor")
    browser = sign_in(code=clock())
    assert {browser.post(url, typed).status_code for typed in ({}, {"remove": "", "signing_password": "no"})} == {400}
    new = shown_codes(browser.post(url, CONFIRMED))
    assert is_in(sign_in(code=new[0])) and not is_in(sign_in(code=old[0]))
    browser.post(url, CONFIRMED | {"remove": ""})
    assert actions()[-1] == "Second factor removed" and "Recovery codes renewed" in actions()
    assert is_in(browser) and is_in(sign_in())


def test_an_administrator_resets_anothers_factor_which_ends_their_sessions(users, enrol, clock):
    enrol()
    stolen, half, administrator = sign_in(code=clock()), sign_in(), sign_in("administrator")
    url, typed = reverse("factor-reset", args=[users["engineer"].pk]), CONFIRMED | {"reason": "Phone lost"}
    assert url in administrator.get(reverse("users")).text
    assert sign_in("technician").post(url, typed).status_code == 403
    assert administrator.post(url, {"reason": "Phone lost"}).status_code == 400
    assert administrator.post(url, typed).status_code == 302
    event = AuditEvent.objects.get(action="Second factor reset")
    assert (event.actor.username, event.object_id, event.reason) == (
        "administrator",
        users["engineer"].pk,
        "Phone lost",
    )
    assert not is_in(stolen) and not is_in(half) and is_in(sign_in())
    assert "has no second factor" in administrator.post(url, typed).text


def test_a_locked_out_administrator_is_reset_by_the_command_and_not_by_themselves(users, enrol, clock):
    enrol("administrator")
    own = reverse("factor-reset", args=[users["administrator"].pk])
    assert sign_in("administrator", clock()).post(own, CONFIRMED | {"reason": "Why not"}).status_code == 400
    for name, reason, message in (("x", "A", "No user"), ("viewer", "A", "has no"), ("administrator", " ", "reason")):
        with pytest.raises(CommandError, match=message):
            call_command("resetfactor", name, reason=reason)
    call_command("resetfactor", "administrator", reason="Phone lost")
    assert AuditEvent.objects.first().reason == "lotbook resetfactor: Phone lost"
    assert is_in(sign_in("administrator"))
