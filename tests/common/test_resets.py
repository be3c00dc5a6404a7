"""Against an SMTP server on loopback."""

import logging
import re
import threading
from datetime import datetime, timedelta
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from django.contrib.auth.tokens import default_token_generator
from django.core.cache import cache
from django.test import Client
from django.urls import reverse
from django_otp.oath import totp
from rest_framework.test import APIClient

from common.errors import Refused
from common.models import AuditEvent, User
from common.services import authenticators
from common.services.resets import reset_password
from common.services.users import change_user, create_token
from common.views.resets import POST_ROOM
from tests.postgres import free_port

pytestmark = pytest.mark.django_db(transaction=True)
OLD, NEW, EMAIL, SITE = "a long pass phrase", "what the oven hums", "engineer@example.org", "http://lotbook.test"


class Inbox(list):
    def __init__(self):
        self.open = threading.Event()
        self.open.set()

    async def handle_DATA(self, server, session, envelope):
        self.open.wait(20)
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@pytest.fixture
def inbox(settings):
    server = Controller(inbox := Inbox(), hostname="127.0.0.1", port=free_port(), server_hostname="localhost")
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    settings.PUBLIC_URL, settings.RESET_BY_MAIL = SITE, True
    cache.clear()
    yield inbox
    server.stop()


@pytest.fixture
def user(users):
    user = users["engineer"]
    user.email = EMAIL
    user.set_password(OLD)
    user.save()
    return user


def ask(email=EMAIL, **headers):
    page = Client().post(reverse("reset"), {"email": email}, follow=True, **headers)
    POST_ROOM.submit(int).result()
    return page


def link(mail):
    return re.search(f"^{SITE}(/\\S+)", mail.get_content(), re.MULTILINE)[1]


def choose(client, path, password=NEW):
    page = client.get(path, follow=True)
    return client.post(page.request["PATH_INFO"], {"password": password, "again": password}, follow=True)


def test_it_is_off_until_it_is_set_up(client, pages):
    assert reverse("reset") not in client.get(reverse("sign-in")).text
    paths = [reverse("reset"), reverse("reset-link", args=["MQ", "x"]), reverse("email-confirm")]
    assert [pages.get(path).status_code for path in paths] == [404] * 3


def test_a_link_sets_the_password_once_and_signs_nobody_in(inbox, user, client, client_of):
    elsewhere = client_of("engineer")
    assert reverse("reset") in client.get(reverse("sign-in")).text
    ask(EMAIL.upper(), HTTP_HOST="localhost")
    (mail,) = inbox
    assert mail["To"] == EMAIL and "localhost" not in mail.get_content()
    assert "too like the user name" in choose(client, link(mail), "engineer12").text
    assert "Your password is changed" in choose(client, link(mail)).text
    assert client.get("/").status_code == elsewhere.get("/").status_code == 302
    assert "no longer works" in choose(client, link(mail), "yet another phrase").text
    assert User.objects.get(pk=user.pk).check_password(NEW)
    assert list(AuditEvent.objects.order_by("id").values_list("action", "object_id")) == [
        ("Password link asked for on the sign-in page", user.pk),
        ("Password changed through a mailed link", user.pk),
    ]


def test_a_reset_is_no_way_round_the_second_factor(inbox, user, client):
    authenticators.set_up(actor=user, key="00" * 20, one_time_code=f"{totp(bytes(20)):06}")
    ask()
    assert "Your password is changed" in choose(client, link(inbox[0])).text
    client.post(reverse("sign-in"), {"username": "engineer", "password": NEW})
    assert client.get("/").url.startswith(reverse("sign-in-code"))


def test_guesses_at_the_confirming_password_count_towards_the_lock_out(inbox, user, client_of):
    User.objects.filter(pk=user.pk).update(email_unconfirmed=True)
    pages = client_of("engineer")
    for guess in (*"abcde", OLD):
        page = pages.post(reverse("email-confirm"), {"email": EMAIL, "present": guess})
    assert "Too many wrong passwords" in page.text


def test_of_two_forms_from_one_link_only_the_first_is_stored(user):
    token = default_token_generator.make_token(user)
    reset_password(user=user, token=token, password=NEW)
    with pytest.raises(Refused, match="no longer works"):
        reset_password(user=user, token=token, password="yet another phrase")


def test_a_link_lasts_an_hour(inbox, user, client, monkeypatch):
    ask()
    for minutes, works in ((59, True), (61, False)):
        later = datetime.now() + timedelta(minutes=minutes)  # noqa: DTZ005
        monkeypatch.setattr(default_token_generator, "_now", lambda later=later: later)
        assert ("Choose a new password" in client.get(link(inbox[0]), follow=True).text) == works


@pytest.mark.parametrize("change", [{"is_active": False}, {"sign_on_subject": "1"}, {"email": "other@example.org"}])
def test_without_such_an_account_the_answer_is_the_same_and_no_link_works(inbox, user, client, change):
    def seen(page):
        return page.redirect_chain, re.sub(r'value="\w{64}"', "", page.text)

    known = ask()
    User.objects.filter(pk=user.pk).update(**change)
    assert seen(ask()) == seen(known) and len(inbox) == 1
    assert "no longer works" in choose(client, link(inbox[0])).text
    assert User.objects.get(pk=user.pk).check_password(OLD)


def test_the_answer_does_not_wait_for_the_mail_server(inbox, user, client):
    inbox.open.clear()
    assert client.post(reverse("reset"), {"email": EMAIL}).status_code == 302 and not inbox
    inbox.open.set()
    POST_ROOM.submit(int).result()
    assert len(inbox) == 1


def test_a_mail_server_that_is_down_shows_in_the_log_only(inbox, user, settings, caplog):
    settings.EMAIL_PORT = free_port()
    assert "a link is on its way" in ask().text
    assert "No password link went to engineer" in caplog.text


def test_an_account_gets_three_links_an_hour_and_a_computer_ten_requests(inbox, user, monkeypatch):
    assert [ask().status_code for _ in range(11)] == [200] * 10 + [429]
    assert ask(REMOTE_ADDR="127.0.0.2").status_code == 200 and len(inbox) == 3
    later = AuditEvent.objects.first().at + timedelta(minutes=61)
    monkeypatch.setattr("django.utils.timezone.now", lambda: later)
    ask(REMOTE_ADDR="127.0.0.2")
    assert len(inbox) == 4


def test_the_mail_is_in_the_users_language(inbox, user):
    User.objects.filter(pk=user.pk).update(language="hu")
    ask()
    assert inbox[0]["Subject"] == "Új jelszó a Lotbookhoz" and link(inbox[0])


def test_an_address_that_a_token_set_gets_no_link_until_the_password_confirms_it(inbox, user, client_of):
    program = APIClient(HTTP_AUTHORIZATION=f"Token {create_token(actor=user, name='Rig')}")
    assert program.post("/api/v1/account/", {"email": "new@example.org"}).status_code == 200
    pages, confirm = client_of("engineer"), reverse("email-confirm")
    assert confirm in pages.get(reverse("account")).text
    assert pages.post(confirm, {"email": "new@example.org", "present": "a guess"}).status_code == 400
    ask("new@example.org")
    assert not inbox
    pages.post(confirm, {"email": "new@example.org", "present": OLD})
    ask("new@example.org")
    assert len(inbox) == 1 and confirm not in pages.get(reverse("account")).text


def test_an_address_that_an_administrator_set_needs_no_confirming(inbox, user, users):
    User.objects.filter(pk=user.pk).update(email_unconfirmed=True)
    change_user(actor=users["administrator"], user=user, email="new@example.org")
    ask("new@example.org")
    assert len(inbox) == 1


@pytest.mark.parametrize("uid", ["x", "OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5", "AA"])
def test_a_garbled_link_offers_a_new_one(inbox, client, uid):
    assert "Ask for a new link" in client.get(reverse("reset-link", args=[uid, "x-y"])).text


@pytest.mark.parametrize("ending", [".", "%3E", ""])
def test_the_log_holds_no_link(user, client, caplog, monkeypatch, ending):
    """Reset is off here, so the link itself fails too, and would work once it is on again."""
    [out] = [handler for handler in logging.getLogger().handlers if handler.name == "out"]
    monkeypatch.setattr(caplog.handler, "filters", out.filters)
    token = default_token_generator.make_token(user)
    assert client.get(reverse("reset-link", args=["NA", token]) + ending).status_code == 404
    assert "Not Found: /reset/NA/.../" in caplog.text and token not in caplog.text
