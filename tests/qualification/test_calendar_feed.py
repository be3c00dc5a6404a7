import re

import pytest
from django.test import Client
from django.urls import reverse
from icalendar import Calendar

from common.models import AuditEvent
from common.services.users import change_profile, change_user
from qualification.models import CalendarFeed
from tests.bench import ago


def subscribe(browser, **data):
    return re.search(r'id="secret">([^<]+)', browser.post(reverse("calendar"), data).text)[1]


def events(address):
    response = Client().get(address)
    assert response["Content-Type"] == "text/calendar; charset=utf-8"
    return Calendar.from_ical(response.content).events


def test_each_task_is_a_whole_day_and_keeps_its_uid_when_it_moves(bench, pages):
    test, address = bench.start(started_on=ago(2), planned_hours=[0, 240, 1000]), subscribe(pages)
    before = events(address)
    assert [(one.start, one.end) for one in before] == [(ago(days), ago(days - 1)) for days in (2, -8, -40)]
    assert before[0]["url"] == f"http://testserver{test.get_absolute_url()}"
    bench.read(test, 0, [100, 101, 102], measured_on=ago(0))
    after = events(subscribe(pages, replaces=CalendarFeed.objects.get().pk))
    assert [(one.uid, one.start) for one in after] == [(before[1].uid, ago(-10)), (before[2].uid, ago(-42))]
    assert len({one.uid for one in before}) == 3


def test_users_text_stays_text(bench, pages):
    one = bench.specification(name=r"<b>R;1,2</b>\n\N ő")
    bench.start(one, lot=bench.lot(one, number="7\r\nEND:VEVENT\x0b"), planned_hours=[0, 1000], started_on=ago(2))
    found = events(subscribe(pages))
    assert len(found) == 2
    assert found[0]["summary"].replace("\u2060", "").startswith(r"<b>R;1,2</b>\n\N ő · readout")
    assert "lot 7 END:VEVENT" in found[0]["summary"] and "<" not in found[0]["description"]


def test_it_is_in_the_users_language_not_the_calendar_programs(bench, pages):
    bench.start()
    pages.defaults["HTTP_ACCEPT_LANGUAGE"] = "hu"
    address = subscribe(pages)
    assert "leolvasás" in events(address)[0]["summary"]
    change_profile(actor=bench.engineer, language="en")
    assert "readout" in events(address)[0]["summary"]


@pytest.mark.parametrize("how", ["revoked", "replaced", "account closed"])
def test_an_address_can_be_ended_without_touching_anothers(pages, client_of, users, how):
    other, address = subscribe(client_of("viewer")), subscribe(pages)
    assert events(address) == []
    if how == "revoked":
        pages.post(reverse("calendar-revoke"))
    elif how == "replaced":
        subscribe(pages, replaces=CalendarFeed.objects.first().pk)
    else:
        change_user(actor=users["administrator"], user=users["engineer"], is_active=False)
    assert [Client().get(one).status_code for one in (address, other)] == [404, 200]


def test_reloading_the_page_does_not_end_the_address(pages):
    address = subscribe(pages)
    assert "still works" in pages.post(reverse("calendar")).text
    assert events(address) == []


def test_the_key_opens_nothing_else_and_is_kept_nowhere(pages, caplog):
    address, stranger = subscribe(pages), Client()
    key = address.partition("key=")[2]
    assert not stranger.get(address).cookies
    assert stranger.get(reverse("due-work"), {"key": key}).status_code == 302
    assert stranger.get("/api/v1/due-work/", headers={"Authorization": f"Token {key}"}).status_code == 401
    assert [one.get(reverse("calendar-feed")).status_code for one in (stranger, pages)] == [404, 404]
    assert stranger.get(f"{address}x").status_code == 404
    kept = [*CalendarFeed.objects.values(), *AuditEvent.objects.values(), pages.get(reverse("calendar")).text]
    assert key not in f"{kept}{caplog.text}"
