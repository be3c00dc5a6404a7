"""A backup: a zip file with a manifest, a JSON line for each row, and each stored file as it is.

The manifest names the migrations of the rows. A restore builds that schema, loads them, and migrates on, so that
every later version takes the archive.
"""

import hashlib
import json
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from common.chain.links import head
from common.commands import busy, progress
from common.database import OWN_APPS, consistent_reading
from common.errors import Refused
from common.models import Upkeep
from common.triggers import install_triggers
from reliability_site import __version__

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
# Rows of these may be megabytes each.
_LARGE = ("common_storedfile", "lots_readingversion", "lots_sample")
_LEFT_OUT = (
    "common_receipt",
    "common_upkeep",
    "qualification_storedoverview",
    "qualification_storedstanding",
    "qualification_storedtask",
)
Migration = tuple[str, str]


def _tables(migrations: list[Migration]) -> dict[str, Any]:
    """The models as they were at those migrations."""
    then = MigrationExecutor(connection).loader.project_state(migrations).apps.get_models()
    return {m._meta.db_table: m for m in then if m._meta.app_label in OWN_APPS and m._meta.db_table not in _LEFT_OUT}


def _applied() -> list[Migration]:
    """Each app's last applied migration."""
    applied = sorted(MigrationExecutor(connection).loader.applied_migrations)
    return list({app: name for app, name in applied if app in OWN_APPS}.items())


def _plain(value: Any) -> str:
    if not isinstance(value, date):
        raise TypeError(f"A backup cannot hold a {type(value).__name__}.")
    return value.isoformat()


def write_backup(path: Path) -> dict[str, Any]:
    """The file appears only when it is whole. Returns its manifest."""
    try:
        return _write(path)
    except OSError as error:
        # The error names the draft, or no file at all.
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def _write(path: Path) -> dict[str, Any]:
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive, consistent_reading():
                manifest = {
                    "format": FORMAT_VERSION,
                    "lotbook": __version__,
                    "taken_at": timezone.now().isoformat(),
                    "head": head(),
                }
                tables = {name: _write_table(archive, model) for name, model in _tables(_applied()).items()}
                manifest |= {"migrations": _applied(), "tables": tables}
                archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return manifest


def _write_table(archive: zipfile.ZipFile, model: Any) -> dict[str, Any]:
    table, rows, checksum = model._meta.db_table, model._base_manager.order_by("pk"), hashlib.sha256()
    binary = [f.attname for f in model._meta.concrete_fields if isinstance(f, models.BinaryField)]
    columns = [f.attname for f in model._meta.concrete_fields if f.attname not in binary]
    count = rows.count()
    with archive.open(f"{table}.jsonl", "w", force_zip64=True) as member:
        for row in progress(rows.values_list(*columns).iterator(5 if table in _LARGE else 2000), table, count):
            line = json.dumps(row, default=_plain).encode() + b"\n"
            checksum.update(line)
            member.write(line)
    for name in binary:
        for pk, content in progress(rows.values_list("pk", name).iterator(1), f"{table}: {name}", count):
            archive.writestr(f"{table}/{name}/{pk}", bytes(content))
    return {"columns": columns, "binary": binary, "rows": count, "sha256": checksum.hexdigest()}


def restore_backup(path: Path) -> dict[str, Any]:
    """Into a database without records, all or nothing. Returns the manifest."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
            migrations = [(app, name) for app, name in manifest["migrations"]]
            executor = MigrationExecutor(connection)
            if manifest["format"] > FORMAT_VERSION or not set(migrations) <= set(executor.loader.graph.nodes):
                raise Refused(f"{path} was written by a newer Lotbook ({manifest['lotbook']}). Install that version.")
            if any(model._base_manager.exists() for model in _tables(_applied()).values()):
                raise Refused("This database already holds records. Restore into an empty one.")
            with busy("making the tables"):
                for app, name in migrations:
                    call_command("migrate", app, name, verbosity=0)
            _load(archive, manifest, _tables(migrations))
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, IntegrityError) as error:
        raise Refused(f"{path} is damaged, or is no backup of Lotbook ({error}). Nothing was restored.") from error
    with busy("bringing the records up to date"):
        call_command("migrate", verbosity=0)
    install_triggers()
    # What the log says of this database was said of it while it was empty.
    Upkeep.objects.all().delete()
    return manifest


@transaction.atomic
def _load(archive: zipfile.ZipFile, manifest: dict[str, Any], tables: dict[str, Any]) -> None:
    for table, model in tables.items():
        about = manifest["tables"][table]
        rows = iter(progress(_read_table(archive, model, about), table, about["rows"]))
        while batch := list(islice(rows, 1 if table in _LARGE else 1000)):
            model._base_manager.bulk_create(batch)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)


def _read_table(archive: zipfile.ZipFile, model: Any, about: dict[str, Any]) -> Iterator[Any]:
    table, checksum = model._meta.db_table, hashlib.sha256()
    with archive.open(f"{table}.jsonl") as member:
        for line in member:
            checksum.update(line)
            row = model(**dict(zip(about["columns"], json.loads(line), strict=True)))
            for name in about["binary"]:
                setattr(row, name, archive.read(f"{table}/{name}/{row.pk}"))
            yield row
    if checksum.hexdigest() != about["sha256"]:
        raise ValueError(f"{table} does not match its SHA-256")
