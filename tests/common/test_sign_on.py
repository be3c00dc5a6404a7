"""Against oidc-provider-mock, which puts a user's claims into the token last, so that a test can spoil any of them."""

import re
import socket
import time
from dataclasses import replace
from datetime import timedelta
from html import unescape
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from rest_framework.test import APIClient

from common.errors import Refused
from common.models import AuditEvent, User
from common.services.installation import change_settings
from common.services.sign_on import link_user, unlink_user
from common.services.users import (
    change_user,
    create_first_administrator,
    create_token,
    create_user,
    set_password,
    setup_token,
)
from common.sign_on import client as flow
from tests import openid
from tests.crawl import inputs
from tests.postgres import free_port

SITE, PASSWORD = "http://lotbook.test", "a long pass phrase"
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(scope="module")
def server():
    with openid.running(SITE) as running:
        yield running


@pytest.fixture
def idp(server, settings, users):
    settings.PUBLIC_URL, settings.SIGN_ON = SITE, server.provider
    server.knows()
    return server


def guest():
    return User.objects.get(username="guest")


def is_in(client):
    return client.get(reverse("account")).status_code == 200


def rig_of(user):
    return APIClient(HTTP_AUTHORIZATION=f"Token {create_token(actor=user, name='Rig')}")


def test_it_is_off_until_it_is_set_up(client, client_of, users):
    pages = client_of("administrator")
    assert "sign-on" not in client.get(reverse("sign-in")).text + pages.get(users["viewer"].get_absolute_url()).text
    paths = [*map(reverse, ("sign-on", "sign-on-again", "sign-on-return")), reverse("user-link", args=[1])]
    assert [pages.get(path).status_code for path in paths] == [404] * 4


@pytest.mark.django_db(transaction=True)
def test_a_first_sign_in_creates_the_account_with_the_highest_role(idp, client):
    idp.knows(groups=["staff", "quality", "choir"])
    assert idp.sign_on(client, next="/lots/")["Location"] == "/lots/" and is_in(client)
    user = guest()
    assert (user.name, user.email, user.role) == ("Test Guest", "guest@example.org", "engineer")
    assert (user.sign_on_issuer, user.sign_on_subject, user.has_usable_password()) == (idp.issuer, "id-1", False)
    assert [event.action for event in AuditEvent.objects.all()] == ["Signed in at the provider", "User created"]
    assert client.session.get_expiry_age() == pytest.approx(12 * 3600, abs=120)
    assert "fresh_sign_in" not in client.session


def test_a_sign_in_ends_on_this_site(idp):
    assert idp.sign_on(next="https://elsewhere.test/")["Location"] == "/"


def test_the_subject_decides_and_the_printed_name_stays(idp):
    idp.sign_on()
    idp.knows(preferred_username="administrator", name="Test administrator", email="new@example.org")
    assert idp.sign_on().wsgi_request.user == guest() and guest().name == "Test Guest"


def test_odd_claims_still_make_a_valid_account(idp):
    idp.knows(preferred_username="LAB\\test guest", name="Test\x0bGuest\x00" + "x" * 200, email="none", groups="bench")
    user = idp.sign_on().wsgi_request.user
    assert (user.username, user.name[:12], user.email, user.role) == (
        "LAB_test_guest",
        "Test Guest x",
        "",
        "technician",
    )


@pytest.mark.parametrize(
    ("claim", "claims"),
    [("realm.roles", {"realm": {"roles": ["it"]}}), ("https://lab.test/roles", {"https://lab.test/roles": ["it"]})],
)
def test_the_groups_may_be_in_another_claim(idp, settings, claim, claims):
    settings.SIGN_ON = replace(idp.provider, groups_claim=claim)
    idp.knows(**claims)
    assert idp.sign_on().wsgi_request.user.role == "administrator"


def test_without_a_group_there_is_no_entry_and_no_account(idp, client, caplog):
    idp.knows(groups=["choir"])
    page = idp.sign_on(client)
    assert page.status_code == 403 and "none of the groups" in page.text and "choir" in caplog.text
    assert not is_in(client) and not User.objects.filter(username="guest").exists()


def test_nobody_signs_on_before_the_first_administrator_is_made(idp):
    User.objects.all().delete()
    assert "not set up yet" in idp.sign_on().text and not User.objects.exists()


def test_sessions_and_tokens_follow_the_groups(idp, client):
    idp.sign_on(client)
    rig = rig_of(guest())
    idp.knows(groups=["staff"])
    idp.sign_on()
    event = AuditEvent.objects.get(action="Access changed by the provider’s groups")
    assert (event.before, event.after) == ({"role": "engineer"}, {"role": "viewer"})
    assert rig.get("/api/v1/account/").json()["role"] == "viewer" and is_in(client)
    idp.knows(groups=[])
    assert idp.sign_on().status_code == 403 and rig.get("/api/v1/account/").status_code == 401
    idp.knows()
    assert idp.sign_on().status_code == 302 and rig.get("/api/v1/account/").json()["role"] == "engineer"
    assert not is_in(client)


def test_tokens_pause_a_month_after_the_last_sign_in(idp, users):
    idp.sign_on()
    rig, local = rig_of(guest()), rig_of(users["viewer"])
    User.objects.update(last_login=timezone.now() - timedelta(days=31))
    assert "has not signed in for 30 days" in rig.get("/api/v1/account/").json()["detail"]
    idp.sign_on()
    assert rig.get("/api/v1/account/").status_code == local.get("/api/v1/account/").status_code == 200


@pytest.mark.parametrize("groups_before", [["quality"], []])
def test_a_user_who_was_switched_off_stays_out(idp, client, client_of, groups_before):
    idp.sign_on()
    idp.knows(groups=groups_before)
    idp.sign_on()
    assert client_of("administrator").post(guest().get_absolute_url(), {"username": "guest", "name": "G"}).url
    idp.knows(groups=["it"])
    assert "switched your account off" in idp.sign_on(client).text
    assert not is_in(client) and guest().role == "engineer"


@pytest.mark.parametrize("claims", [{"preferred_username": "Technician"}, {"email": "BENCH@example.org"}])
def test_a_namesake_gets_the_account_only_once_an_administrator_links_it(idp, users, client, client_of, claims):
    user = change_user(
        actor=users["administrator"], user=users["technician"], email="bench@example.org", password=PASSWORD
    )
    idp.knows(**claims)
    page = idp.sign_on(client)
    assert "already has an account" in page.text and "<code>id-1</code>" in page.text
    assert not is_in(client) and User.objects.count() == 4
    link = reverse("user-link", args=[user.pk])
    assert client_of("engineer").post(link, {"subject": "id-1"}).status_code == 403
    assert client_of("administrator").post(link, {"subject": " id-1 "}).status_code == 302
    assert AuditEvent.objects.first().after == {"sign_on_issuer": idp.issuer, "sign_on_subject": "id-1"}
    assert idp.sign_on(client).wsgi_request.user == user
    assert not User.objects.get(pk=user.pk).check_password(PASSWORD)


def test_the_same_subject_at_another_issuer_is_another_person(idp, users):
    link_user(actor=users["administrator"], user=users["engineer"], issuer="https://earlier.test", subject="id-1")
    assert idp.sign_on().wsgi_request.user == guest()


def test_an_account_made_by_mistake_is_unlinked_so_that_the_right_one_can_be_linked(idp, users, client, client_of):
    idp.sign_on(client)
    pages, link = client_of("administrator"), reverse("user-link", args=[users["engineer"].pk])
    assert "The user guest has this identifier" in pages.post(link, {"subject": "id-1"}).text
    pages.post(reverse("user-unlink", args=[guest().pk]))
    pages.post(link, {"subject": "id-1"})
    assert not is_in(client) and not guest().is_active
    assert idp.sign_on().wsgi_request.user == users["engineer"]


def test_an_unlinked_account_is_switched_on_only_with_a_password(idp, users):
    idp.sign_on()
    change = {"actor": users["administrator"], "user": unlink_user(actor=users["administrator"], user=guest())}
    with pytest.raises(Refused, match="has no password"):
        change_user(is_active=True, **change)
    change_user(is_active=True, password=PASSWORD, **change)
    assert Client().post(reverse("sign-in"), {"username": "guest", "password": PASSWORD}).url == "/"


def test_one_administrator_keeps_a_password(idp, users):
    idp.knows(groups=["it"])
    idp.sign_on()
    last = {"actor": guest(), "user": users["administrator"]}
    with pytest.raises(Refused, match="administrator with a password"):
        link_user(issuer=idp.issuer, subject="id-2", **last)
    with pytest.raises(Refused, match="administrator with a password"):
        change_user(is_active=False, **last)
    change_user(actor=guest(), user=users["viewer"], role="administrator")
    assert link_user(issuer=idp.issuer, subject="id-2", **last).signs_on


def test_neither_password_nor_role_is_set_in_lotbook(idp, users, client):
    idp.sign_on(client)
    assert reverse("password") not in client.get(reverse("account")).text
    assert (
        "has no password"
        in client.post(reverse("password"), {"present": "x", "password": PASSWORD, "again": PASSWORD}).text
    )
    with pytest.raises(Refused, match="has no password"):
        set_password(actor=users["administrator"], user=guest(), password=PASSWORD)
    with pytest.raises(CommandError, match="has no password"):
        call_command("changepassword", "guest")
    with pytest.raises(Refused, match="follows their groups"):
        change_user(actor=users["administrator"], user=guest(), role="viewer")


@pytest.mark.parametrize(
    ("claims", "cause"),
    [
        ({"aud": "another client"}, "Audience"),
        ({"azp": "another client"}, "another client"),
        ({"iss": "https://another.test"}, "issuer"),
        ({"exp": 1}, "expired"),
        ({"nonce": "another"}, "Nonce"),
        ({"groups": {"quality": True}}, "no list of groups"),
        ({"groups": None, "_claim_names": {"groups": "src1"}}, "not in the token"),
    ],
)
def test_a_token_that_is_not_right_is_refused_and_the_log_says_why(idp, client, caplog, claims, cause):
    idp.knows(**claims)
    assert idp.sign_on(client).status_code == 502 and cause in caplog.text and not is_in(client)


def test_a_token_is_checked_against_the_providers_key(idp, monkeypatch, caplog):
    other = jwt.algorithms.RSAAlgorithm.to_jwk(rsa.generate_private_key(65537, 2048).public_key(), as_dict=True)
    monkeypatch.setattr(flow._Backend, "retrieve_matching_jwk", lambda self, token: jwt.PyJWK(other))
    assert idp.sign_on().status_code == 502 and "Signature verification failed" in caplog.text


def test_a_clock_that_is_a_minute_ahead_does_no_harm(idp):
    idp.knows(iat=int(time.time()) + 60)
    assert idp.sign_on().status_code == 302


@pytest.mark.parametrize(("setting", "cause"), [("client_secret", "invalid_client"), ("issuer", "calls itself")])
def test_a_slip_in_the_settings_is_named_in_the_log(idp, client, settings, caplog, setting, cause):
    back = idp.answer(client.get(reverse("sign-on"))["Location"])
    settings.SIGN_ON = replace(idp.provider, **{setting: getattr(idp.provider, setting) + "/"})
    assert client.get(back).status_code == 502
    assert cause in caplog.text and idp.provider.client_secret not in caplog.text


def test_an_answer_serves_once_and_only_the_browser_that_asked(idp, client):
    back = idp.answer(client.get(reverse("sign-on"))["Location"])
    assert "another browser" in Client().get(back).text
    assert [client.get(back).status_code for _ in range(2)] == [302, 400]


def test_cancelling_at_the_provider_is_explained(idp, client):
    address = client.get(reverse("sign-on"))["Location"]
    assert "cancelled or refused" in client.get(idp.answer(address, action="deny")).text


@pytest.mark.parametrize("hangs", [False, True])
def test_while_the_provider_is_down_a_password_still_works(idp, users, client, settings, monkeypatch, hangs):
    set_password(actor=users["viewer"], user=users["viewer"], password=PASSWORD)
    monkeypatch.setattr(flow, "TIMEOUT_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = silent.getsockname()[1] if hangs else free_port()
        settings.SIGN_ON = replace(idp.provider, issuer=f"http://127.0.0.1:{port}")
        page = client.get(reverse("sign-on"))
        assert page.status_code == 503 and "provider is not answering" in page.text
        client.post(reverse("sign-in"), inputs(page) | {"username": "viewer", "password": PASSWORD})
    assert is_in(client)


def test_a_fresh_sign_in_is_demanded_and_noted(idp, client):
    idp.sign_on(client)
    address = client.get(reverse("sign-on-again"), {"next": "/lots/"})["Location"]
    assert dict(parse_qsl(urlsplit(address).query)).items() >= {"prompt": "login", "max_age": "0"}.items()
    assert client.get(idp.answer(address))["Location"] == "/lots/"
    assert client.session["fresh_sign_in"] == pytest.approx(time.time(), abs=60)


def test_signing_leads_to_the_provider_and_back_to_what_was_typed(idp, users):
    change_settings(actor=users["administrator"], password_when_signing=True, second_factor_required=True)
    browser, url = Client(HTTP_ORIGIN="http://testserver"), reverse("tokens")
    idp.sign_on(browser)
    assert 'target="_blank"' in browser.get(url).text
    refused = browser.post(url, {"name": "Rig"})
    assert refused.status_code == 400 and 'target="_blank"' not in refused.text
    link = unescape(re.search(r'href="([^"]+)">Sign in again', refused.text)[1])
    back = browser.get(idp.answer(browser.get(link)["Location"]), follow=True)
    assert not guest().tokens.exists()
    browser.post(url, inputs(back))
    assert browser.post(url, {"name": "Another"}).status_code == 400
    assert guest().tokens.get().name == "Rig"


@pytest.mark.parametrize(
    ("subject", "auth_time", "status"), [("id-1", -600, 502), ("id-1", None, 502), ("id-2", 0, 403)]
)
def test_an_old_sign_in_or_another_persons_is_not_fresh(idp, client, subject, auth_time, status):
    idp.sign_on(client)
    claims = {"auth_time": auth_time and int(time.time()) + auth_time} if auth_time != 0 else {}
    idp.knows(subject, preferred_username="other", email="other@example.org", **claims)
    assert idp.sign_on(client, subject, "sign-on-again").status_code == status
    assert "fresh_sign_in" not in client.session and client.session["_auth_user_id"] == str(guest().pk)


def test_linking_needs_the_administrator_at_the_provider_again_where_signing_does(idp, users, client):
    change_settings(actor=users["administrator"], password_when_signing=True)
    idp.knows(groups=["it"])
    idp.sign_on(client)
    link = reverse("user-link", args=[users["viewer"].pk])
    refused = client.post(link, {"subject": "id-9"}, HTTP_SEC_FETCH_SITE="same-origin")
    assert not User.objects.get(username="viewer").signs_on
    again = unescape(re.search(r'href="(/sign-on/again/[^"]+)', refused.text)[1])
    kept = client.get(client.get(idp.answer(client.get(again)["Location"]))["Location"])
    client.post(link, inputs(kept))
    assert User.objects.get(username="viewer").sign_on_subject == "id-9"
    assert client.post(reverse("user-unlink", args=[users["viewer"].pk])).status_code == 400


def test_every_change_of_an_account_is_in_the_chain(server, settings, db):
    settings.PUBLIC_URL, settings.SIGN_ON = SITE, server.provider
    actor = create_first_administrator(token=setup_token(), username="first", name="First", password=PASSWORD)
    for groups in (["quality"], ["staff"], [], [], ["it"]):
        server.knows(groups=groups)
        server.sign_on()
    unlink_user(actor=actor, user=guest())
    user = create_user(actor=actor, username="second", name="Second", password=PASSWORD)
    link_user(actor=actor, user=user, issuer=server.issuer, subject="id-1")
    call_command("verify")
    User.objects.filter(pk=user.pk).update(sign_on_subject="id-2")
    with pytest.raises(CommandError):
        call_command("verify")
