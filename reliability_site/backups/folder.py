"""The archives in the backups' folder: their names, and which of them retention removes."""

import re
import secrets
from datetime import UTC, datetime
from pathlib import Path

from common.models import Upkeep
from reliability_site.backups.plan import Plan

_UNVERIFIED = "-unverified"
_OWN_NAME = re.compile(rf"lotbook-\d{{8}}T\d{{6}}Z-[0-9a-f]{{6}}({_UNVERIFIED})?\.zip")


def new_archive(plan: Plan, now: datetime) -> Path:
    """The random part keeps apart installations that share a folder and an hour."""
    return plan.folder / f"lotbook-{now.astimezone(UTC):%Y%m%dT%H%M%SZ}-{secrets.token_hex(3)}{_UNVERIFIED}.zip"


def mark_good(archive: Path) -> Path:
    return archive.rename(archive.with_name(archive.name.replace(_UNVERIFIED, "")))


def discard(archive: Path) -> None:
    """What a backup that was cut short left behind."""
    if _OWN_NAME.fullmatch(archive.name) and _UNVERIFIED in archive.name:
        for file in (archive, *archive.parent.glob(f".{archive.name}.*")):
            file.unlink(missing_ok=True)


def is_there(entry: Upkeep) -> bool:
    try:
        return Path(entry.file).stat().st_size == entry.size_bytes
    except OSError:
        return False


def surplus(plan: Plan) -> list[Path]:
    """The archives older than the good ones that are kept.

    Only the log says which are this database's own. A name alone could be another installation's, or that of a backup
    which holds the only copy of what a restore went back from.
    """
    written = Upkeep.objects.filter(kind=Upkeep.Kind.BACKUP, scheduled=True).exclude(size_bytes=None)
    present = set(plan.folder.iterdir())
    kept, older = 0, []
    for entry in written.order_by("-pk"):
        if (file := Path(entry.file)) in present and _OWN_NAME.fullmatch(file.name) and is_there(entry):
            if kept >= plan.keep:
                older.append(file)
            kept += entry.good
    return older
