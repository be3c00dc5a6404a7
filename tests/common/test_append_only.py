import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from common.models import AuditEvent
from common.triggers import append_only_models, missing_triggers
from tests.world import build_world

EVIDENCE = {"AuditEvent", "StoredFile", "ReadingVersion", "CountVersion", "Decision", "Exclusion", "IssuedReport"}


def run(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


def test_the_database_refuses_every_change_of_evidence(bench, users):
    build_world(bench, users)
    connection.check_constraints()
    assert {model.__name__ for model in append_only_models()} >= EVIDENCE
    for model in append_only_models():
        table, rows = model._meta.db_table, model._default_manager.all()
        wholesale = (
            f"TRUNCATE {table} CASCADE"
            if connection.vendor == "postgresql"
            else f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}"
        )
        count = rows.count()
        for attempt, arguments in (
            (rows.first().save, {}),
            (rows.update, {"seal": "x"}),
            (run, {"statement": f"UPDATE {table} SET seal = 'x'"}),
            (run, {"statement": f"DELETE FROM {table}"}),
            (run, {"statement": wholesale}),
        ):
            with pytest.raises(IntegrityError, match="is append-only"), transaction.atomic():
                attempt(**arguments)
        assert rows.count() == count > 0
    with pytest.raises(IntegrityError, match="is append-only"), transaction.atomic():
        AuditEvent.objects.all().delete()


def test_migrating_puts_back_the_triggers_of_a_rebuilt_table(transactional_db):
    assert missing_triggers() == []
    with connection.schema_editor() as editor:
        editor.delete_model(AuditEvent)
        editor.create_model(AuditEvent)
    assert missing_triggers()
    call_command("migrate", verbosity=0)
    assert missing_triggers() == []
