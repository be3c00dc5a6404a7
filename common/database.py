"""Working with the database as a whole: its schema's state, consistent reading, and one migration at a time."""

import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

OWN_APPS = ("common", "lots", "qualification", "reports")
_MIGRATION_LOCK = 11011
_SLOWLY_COMPRESSED = """
SELECT quote_ident(relname), quote_ident(attname) FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
WHERE relkind = 'r' AND relname LIKE ANY(%s) AND pg_table_is_visible(attrelid) AND attcompression <> 'l'
AND atttypid IN ('bytea'::regtype, 'jsonb'::regtype)
AND 'lz4' IN (SELECT unnest(enumvals) FROM pg_settings WHERE name = 'default_toast_compression')"""


def schema_state() -> str:
    """One of empty, behind, current and newer, as the database stands to this version of Lotbook."""
    loader = MigrationExecutor(connection).loader
    applied, known = set(loader.applied_migrations), set(loader.graph.nodes)
    if any(app in OWN_APPS for app, _name in applied - known):
        return "newer"
    return "empty" if not applied else "behind" if known - applied else "current"


@contextmanager
def consistent_reading() -> Iterator[None]:
    """Every query inside sees the same moment, and no writer has to wait."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        sqlite: Any = connection
        sqlite.ensure_connection()
        usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            sqlite.transaction_mode = usual


@contextmanager
def migration_lock() -> Iterator[None]:
    """Web processes that start together on one PostgreSQL take turns."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])


def compress_quickly(**signal: Any) -> None:
    """PostgreSQL's default compression takes a fifth of a large upload's time. LZ4 is used where the server has it."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute(_SLOWLY_COMPRESSED, [[f"{app}\\_%" for app in OWN_APPS]])
        for table, column in cursor.fetchall():
            cursor.execute(f"ALTER TABLE {table} ALTER COLUMN {column} SET COMPRESSION lz4")


def keep_private(**signal: Any) -> None:
    """SQLite's files hold the sessions and the second factors' keys, and its folder may be open to all.

    A group that may write to them was meant to share them. SQLite gives later files the mode of the first.
    """
    if connection.vendor != "sqlite":
        return
    for ending in ("", "-wal", "-shm"):
        path = Path(f"{connection.settings_dict['NAME']}{ending}")
        with suppress(OSError):
            mode = path.stat().st_mode
            path.chmod(mode & (0o770 if mode & stat.S_IWGRP else 0o700))
