import io
from datetime import timedelta

from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.utils import timezone

from common.models import Receipt


def test_the_daily_command_drops_only_what_has_expired(db):
    now = timezone.now()
    for key, days in (("old", -1), ("new", 1)):
        Session.objects.create(session_key=key, expire_date=now + timedelta(days=days))
        Receipt.objects.create(key=key, request_hash=key)
        Receipt.objects.filter(key=key).update(created_at=now - timedelta(days=30 - days))

    def left(*arguments):
        call_command("remind", *arguments, stdout=io.StringIO())
        return sorted([*Session.objects.values_list("pk", flat=True), *Receipt.objects.values_list("key", flat=True)])

    assert left("--dry-run") == ["new", "new", "old", "old"]
    assert left() == ["new", "new"]
