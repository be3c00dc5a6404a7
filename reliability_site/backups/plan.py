"""Reads the schedule from the environment."""

import re
from dataclasses import dataclass
from datetime import time
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

from reliability_site.environment import text

FOLDER, KEEP, AT = "LOTBOOK_BACKUP_FOLDER", "LOTBOOK_BACKUP_KEEP", "LOTBOOK_BACKUP_AT"


@dataclass(frozen=True)
class Plan:
    folder: Path
    keep: int = 14
    # None leaves the timing to the administrator's own scheduler.
    at: time | None = time(2)


def from_environment(demo: bool) -> Plan | None:
    """The folder is not looked at here: a share that is down must not stop the server."""
    if not text(FOLDER):
        if given := [name for name in (KEEP, AT) if text(name)]:
            raise ImproperlyConfigured(f"{given[0]} is set, but {FOLDER} is not, so there would be no backups.")
        return None
    folder, keep, at = Path(text(FOLDER)).expanduser(), text(KEEP, str(Plan.keep)), text(AT, "02:00").lower()
    if not folder.is_absolute():
        raise ImproperlyConfigured(f"{FOLDER} must be a full path, not {text(FOLDER)!r}.")
    if not re.fullmatch(r"[1-9][0-9]{0,4}", keep):
        raise ImproperlyConfigured(f"{KEEP} must be a number of backups from 1 to 99999, not {keep!r}.")
    clock = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", at)
    if not clock and at != "off":
        raise ImproperlyConfigured(f"{AT} must be a time of day such as 02:00, or off, not {at!r}.")
    return None if demo else Plan(folder, int(keep), time(int(clock[1]), int(clock[2])) if clock else None)
