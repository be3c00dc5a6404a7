import json
import time

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from common.models import ApiToken, AuditEvent, Installation, Receipt, User
from common.services.installation import change_settings
from reports.models import IssuedReport
from tests.bench import ago
from tests.common.test_sessions import PASSWORD, hidden

FIELD = 'name="signing_password"'
RIGHT, WRONG = {"signing_password": PASSWORD}, {"signing_password": "a wrong guess"}


@pytest.fixture(autouse=True)
def asking(users):
    for user in users.values():
        user.set_password(PASSWORD)
        user.save()
    change_settings(actor=users["administrator"], password_when_signing=True, issuer_name="The Laboratory")


@pytest.fixture
def browser(users):
    browser = Client(enforce_csrf_checks=True, HTTP_ORIGIN="http://testserver")
    browser.force_login(users["engineer"])
    return browser


@pytest.fixture
def exclusion(bench, browser):
    """The lot, the address that excludes it, and the filled-in form."""
    lot = bench.counted(bench.specification(), by_band={"total": 9}).lot
    url = reverse("exclude", args=[lot.pk])
    typed = {"on": ago(0), "analysis": "Flux <residue>", "never_occurred_before": "on", "cannot_recur": "on"}
    return lot, url, hidden(browser.get(url)) | typed


def is_excluded(lot):
    lot.refresh_from_db()
    return lot.rejected_on is not None


def test_with_the_setting_off_there_is_no_field(users, browser, exclusion):
    lot, url, typed = exclusion
    change_settings(actor=users["administrator"], password_when_signing=False)
    assert FIELD not in browser.get(url).text + browser.get(reverse("tokens")).text
    browser.post(url, typed)
    assert is_excluded(lot)


def test_a_wrong_password_keeps_what_was_typed_and_no_password_is_stored(browser, exclusion):
    lot, url, typed = exclusion
    page = browser.post(url, typed | WRONG)
    assert "not your present password" in page.text and "Flux &lt;residue&gt;" in page.text and not is_excluded(lot)
    failed = list(AccessAttempt.objects.values())
    signed, repeated = (browser.post(url, typed | RIGHT) for _click in range(2))
    assert is_excluded(lot) and signed.url == repeated.url
    sessions = [one.get_decoded() for one in Session.objects.all()]
    stored = json.dumps([failed, sessions, *Receipt.objects.values(), *AuditEvent.objects.values()], default=str)
    assert len(failed) == 1 and not any(word in stored + page.text for word in ("wrong guess", PASSWORD))
    assert not AccessAttempt.objects.exists()


def test_wrong_passwords_lock_signing_and_signing_in(browser, exclusion):
    lot, url, typed = exclusion
    for _guess in range(5):
        browser.post(url, typed | WRONG)
    page = browser.post(url, typed | RIGHT)
    assert "Too many wrong passwords" in page.text and "Flux" in page.text and not is_excluded(lot)
    assert Client().post(reverse("sign-in"), {"username": "engineer", "password": PASSWORD}).status_code == 429


def test_the_page_that_changes_the_password_counts_guesses_too(browser):
    url, new = reverse("password"), dict.fromkeys(("password", "again"), "another pass phrase")
    typed = hidden(browser.get(url)) | new
    for guess in (*"abcde", PASSWORD):
        page = browser.post(url, typed | {"present": guess})
    assert "Too many wrong passwords" in page.text and "another" not in str(AccessAttempt.objects.values().get())


@pytest.mark.parametrize("expired", [False, True])
def test_a_form_that_is_offered_again_does_not_hold_the_password(browser, exclusion, expired):
    lot, url, typed = exclusion
    if expired:
        browser.session.flush()
        kept = hidden(browser.post(url, typed | RIGHT))
        page = browser.post(reverse("sign-in"), kept | {"username": "engineer", "password": PASSWORD})
    else:
        page = browser.post(url, typed | RIGHT | {"csrfmiddlewaretoken": "stale"})
    assert "Flux" in page.text and PASSWORD not in page.text
    page = browser.post(url, hidden(page))
    assert FIELD in page.text and "Flux" in page.text and not is_excluded(lot)


def test_annulling_asks_once_after_showing_the_effects(bench, pages):
    decision = bench.qualified()
    url, typed = reverse("annul", args=[decision.pk]), {"reason": "A slip"}
    page = pages.post(url, typed)
    assert page.status_code == 200 and FIELD in page.text
    page = pages.post(url, hidden(page) | typed | WRONG)
    assert pages.post(url, hidden(page) | typed | RIGHT).status_code == 302
    assert AuditEvent.objects.first().action == "Decision annulled"


def test_a_left_open_browser_gets_no_other_means_to_sign(users, client_of):
    browser, own = client_of("administrator"), reverse("user-edit", args=[users["administrator"].pk])
    person = {"name": "New", "role": "administrator", "is_active": "on"}
    person |= dict.fromkeys(("password", "again"), "another pass phrase")
    ways = [
        (reverse("tokens"), {"name": "Mine"}),
        (reverse("user-new"), person | {"username": "new"}),
        (reverse("settings"), {"issuer_name": "The Laboratory"}),
        (own, person | {"username": "administrator"}),
    ]
    events = AuditEvent.objects.count()
    for url, typed in ways:
        page = browser.post(url, typed)
        assert page.status_code == 400 and FIELD in page.text
    assert browser.post("/api/v1/settings/", {"password_when_signing": False}, "application/json").status_code == 403
    assert AuditEvent.objects.count() == events

    assert browser.post(reverse("account"), {"language": "en"}).status_code == 302
    assert browser.post(reverse("settings"), {"issuer_name": "New", "password_when_signing": "on"}).status_code == 302
    assert all(browser.post(url, typed | RIGHT).status_code < 400 for url, typed in ways)
    assert ApiToken.objects.exists() and not Installation.current().password_when_signing


def test_the_command_signs_without_a_password(bench, tmp_path):
    subject = str(bench.specification().pk)
    call_command("report", "issue", "clause", subject, "--signer", "engineer", "-o", str(tmp_path / "out.pdf"))
    assert IssuedReport.objects.exists()


def test_a_fresh_sign_in_at_the_provider_serves_once_and_keeps_the_form(browser, exclusion):
    def signed_in(seconds_ago):
        session = browser.session
        session["fresh_sign_in"] = time.time() - seconds_ago
        session.save()

    lot, url, typed = exclusion
    User.objects.filter(username="engineer").update(sign_on_subject="e-1")
    signed_in(301)
    page = browser.post(url, typed | RIGHT)
    assert "Sign in again at your provider" in page.text and FIELD not in page.text and not is_excluded(lot)
    signed_in(0)
    browser.post(url, hidden(browser.get(reverse("resume"), {"next": url})))
    assert is_excluded(lot) and lot.exclusion.analysis == "Flux <residue>"
    assert browser.post(reverse("tokens"), typed | {"name": "Mine"}).status_code == 400


@pytest.mark.parametrize("route", ["test-approve", "decide", "clause", "catch-up"])
def test_a_wrong_password_does_not_hide_that_the_figures_changed(bench, pages, route):
    """The page that comes back signs the new figures, so it must say that they are new."""
    specification = bench.specification()
    test = bench.counted(specification, approve=route != "test-approve")
    args = {"test-approve": [test.pk], "catch-up": []}.get(route, [specification.pk])
    typed = {"seen": "earlier figures", "specifications": specification.pk, "late_reason": "History"}
    assert "changed after" in pages.post(reverse(route, args=args), typed | WRONG).text


@pytest.mark.parametrize("slip", [WRONG, RIGHT | {"on": "no date"}])
def test_a_refused_form_asks_for_its_file_again(browser, exclusion, slip):
    lot, url, typed = exclusion

    def file():
        return {"attachment": SimpleUploadedFile("analysis.txt", b"Flux")}

    assert "Choose the file again" not in browser.post(url, typed | slip).text
    assert "Choose the file again" in browser.post(url, typed | slip | file()).text and not is_excluded(lot)
    browser.post(url, typed | RIGHT | file())
    assert is_excluded(lot) and lot.exclusion.attachment.read() == b"Flux"


@pytest.mark.parametrize("detour", ["wrong password", "stale form", "provider"])
def test_a_user_is_not_saved_silently_without_the_new_password(users, browser, detour):
    browser.force_login(users["administrator"])
    user, new = users["viewer"], dict.fromkeys(("password", "again"), "another pass phrase")
    url, signed = reverse("user-edit", args=[user.pk]), RIGHT
    typed = hidden(browser.get(url)) | {"username": "viewer", "name": "Renamed", "role": "viewer", "is_active": "on"}
    if detour == "wrong password":
        page = browser.post(url, typed | new | WRONG)
    elif detour == "stale form":
        page = browser.post(url, hidden(browser.post(url, typed | new | {"csrfmiddlewaretoken": "stale"})) | RIGHT)
    else:
        User.objects.create(username="spare", role="administrator")
        User.objects.filter(username="administrator").update(sign_on_subject="a-1")
        browser.post(url, typed | new)
        session, signed = browser.session, {}
        session["fresh_sign_in"] = time.time()
        session.save()
        page = browser.post(url, hidden(browser.get(reverse("resume"), {"next": url})))
    user.refresh_from_db()
    assert "Type it again" in page.text and new["password"] not in page.text and user.name != "Renamed"
    browser.post(url, typed | hidden(page) | new | signed)
    user.refresh_from_db()
    assert user.name == "Renamed" and user.check_password(new["password"])
