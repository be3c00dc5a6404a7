import io
import re

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from common.models import AuditEvent, StoredFile
from common.triggers import without_triggers
from lots.models import Failure, Lot, Readout, Result, Specification
from qualification.models import Decision
from reports.models import IssuedReport
from tests.world import build_world


def forge_decision(world):
    """With its hashes made anew, so that only the replay can tell."""
    decision = Decision.objects.get(pk=world.decision.pk)
    decision.basis["tests"][0]["failures"] = 7
    decision.sha256 = decision.signed_hash()
    decision.save()


def drop_a_trigger(world):
    with connection.cursor() as cursor:
        postgresql = "ALTER TABLE common_auditevent DISABLE TRIGGER USER"
        cursor.execute(postgresql if connection.vendor == "postgresql" else "DROP TRIGGER common_auditevent_no_update")


TAMPERING = {
    "lots_readingversion .* was changed": lambda w: w.readout.versions.update(cells=[100, 100.1, 100.3]),
    "stored totals differ": lambda w: Result.objects.filter(stretch__test=w.measured).update(failures=0),
    "stored failures differ": lambda w: Failure.objects.first().delete(),
    "not those that were graded": lambda w: Readout.objects.filter(pk=w.readout.pk).update(measured_on=None),
    "replaying its evidence gives another outcome": forge_decision,
    "does not match its SHA-256": lambda w: StoredFile.objects.filter(pk=w.report.pdf_id).update(content=b"other"),
    "that record is gone": lambda w: IssuedReport.objects.all().delete(),
    "common_auditevent .* was changed": lambda w: AuditEvent.objects.update(reason="Nothing to see"),
    "not marked as its exclusion says": lambda w: Lot.objects.update(rejected_on=None),
    "judged by other terms": lambda w: Specification.objects.update(duration_hours=10),
}


def test_verify_passes_on_sound_records_and_names_each_kind_of_tampering(bench, users):
    world = build_world(bench, users)
    connection.check_constraints()
    call_command("verify", stdout=(out := io.StringIO()))
    assert out.getvalue().endswith("Everything agrees.\n")
    for finding, tamper in [*TAMPERING.items(), ("trigger common_auditevent.* is missing", None)]:
        with transaction.atomic():
            if tamper:
                with without_triggers():
                    tamper(world)
                    connection.check_constraints()
            else:
                drop_a_trigger(world)
            with pytest.raises(CommandError, match="Differences found"):
                call_command("verify", stdout=(out := io.StringIO()))
            assert re.search(f"DIFFERS: .*{finding}", out.getvalue()), out.getvalue()
            transaction.set_rollback(True)
