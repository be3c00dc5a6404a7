"""A user's due work as an iCalendar file (RFC 5545)."""

from datetime import timedelta

from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from common.characters import clean_line
from common.models import User
from qualification.overview import agenda

DAYS_AHEAD = 90
REFRESH = timedelta(hours=1)


def calendar_for(user: User, site_url: str) -> bytes:
    """In the active language. Each task is an event of one whole day that leaves the user free."""
    from icalendar import Calendar, Event, vDuration  # Slow to load, and rarely needed

    calendar, now = Calendar(), timezone.now()
    calendar.add("prodid", "-//Lotbook//Due work//EN")
    calendar.add("version", "2.0")
    for name in ("name", "x-wr-calname"):
        calendar.add(name, f"Lotbook: {_('Due work')}")
    calendar.add("refresh-interval", vDuration(REFRESH), parameters={"VALUE": "DURATION"})
    # Another user's or another installation's events may meet these in one calendar program.
    domain = salted_hmac("lotbook.calendar", str(user.pk), algorithm="sha256").hexdigest()[:16]
    for task, name in agenda.due_work(user, DAYS_AHEAD):
        event = Event()
        event.add("uid", f"{task.identity}@{domain}.lotbook")
        event.add("dtstamp", now)
        event.add("dtstart", task.due_on)
        event.add("dtend", task.due_on + timedelta(days=1))
        # Calendar programs take a description for HTML, so users' text goes in the summary only.
        event.add("summary", _text(f"{name} · {task.label} · {task.text}"))
        event.add("description", site_url + task.url_for(user))
        event.add("url", site_url + task.url_for(user))
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _text(text: str) -> str:
    """The format has no control characters. The library takes `\\N` for a line break, unless a word joiner parts it."""
    return clean_line(text).replace("\\N", "\\\u2060N")
