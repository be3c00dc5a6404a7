"""Triggers with which the database itself refuses to change or remove evidence."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import connection, transaction

from common.models import AppendOnly

_FUNCTION = """
CREATE OR REPLACE FUNCTION lotbook_append_only() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only', ERRCODE = 'integrity_constraint_violation';
END $$"""


def append_only_models() -> list[type[AppendOnly]]:
    return [model for model in apps.get_models() if issubclass(model, AppendOnly)]


def _wanted() -> Iterator[tuple[str, str, str]]:
    """Each trigger's name, table and definition."""
    tables = connection.introspection.table_names()
    for model in (model for model in append_only_models() if model._meta.db_table in tables):
        table = model._meta.db_table
        if connection.vendor == "postgresql":
            refuse = "FOR EACH STATEMENT EXECUTE FUNCTION lotbook_append_only()"
            yield f"{table}_kept", table, f"BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} {refuse}"
            continue
        refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        for event in ("update", "delete"):
            yield f"{table}_no_{event}", table, f"BEFORE {event} ON {table} {refuse}"
        # INSERT OR REPLACE removes the row in its way without firing a delete trigger.
        clashes = " OR ".join(f"{column} = NEW.{column}" for column in _unique_columns(model))
        yield (
            f"{table}_no_replace",
            table,
            f"BEFORE INSERT ON {table} WHEN EXISTS (SELECT 1 FROM {table} WHERE {clashes}) {refuse}",
        )


def _unique_columns(model: type[AppendOnly]) -> list[str]:
    """Those that the table has now: a restore stops at the schema of its backup."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT name FROM pragma_table_info(%s)", [model._meta.db_table])
        present = {name for (name,) in cursor.fetchall()}
    return [str(f.column) for f in model._meta.concrete_fields if f.unique and f.column in present]


def missing_triggers() -> list[str]:
    postgresql = "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D' AND pg_table_is_visible(tgrelid)"
    with connection.cursor() as cursor:
        cursor.execute(postgresql if connection.vendor == "postgresql" else "SELECT name FROM sqlite_master")
        present = {name for (name,) in cursor.fetchall()}
    return [name for name, _table, _definition in _wanted() if name not in present]


def _drop(name: str, table: str) -> str:
    return f"DROP TRIGGER IF EXISTS {name}" + (f" ON {table}" if connection.vendor == "postgresql" else "")


def install_triggers(**signal: Any) -> None:
    if not (missing := missing_triggers()):
        return
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(_FUNCTION)
        for name, table, definition in _wanted():
            if name in missing:
                cursor.execute(_drop(name, table))
                cursor.execute(f"CREATE TRIGGER {name} {definition}")


@contextmanager
def without_triggers() -> Iterator[None]:
    """For a data migration, and for the tests' flush. If the work fails, the rollback brings the triggers back."""
    with transaction.atomic(), connection.cursor() as cursor:
        for name, table, _definition in _wanted():
            cursor.execute(_drop(name, table))
        yield
        install_triggers()
