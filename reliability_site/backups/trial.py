"""Restores an archive into a throw-away SQLite database and verifies that, each in a process of its own."""

import shutil
import subprocess
import zipfile
from collections.abc import Sequence
from pathlib import Path

from django.conf import settings

from common.commands import busy
from common.errors import Refused
from reliability_site.backups.processes import LOTBOOK, same_environment

_MOST_HOURS = 12
_FINDING = "  DIFFERS: "


def try_out(archive: Path, heads: Sequence[str], home: Path) -> list[str]:
    """Returns what differs, and refuses if the trial cannot be made. `home` is created, and removed again."""
    _check_room(archive, home.parent)
    home.mkdir(mode=0o700)
    try:
        with busy("trial restore"):
            if (restored := _run(home, "restore", str(archive))).returncode:
                raise Refused(_last_words(restored))
        with busy("verifying the trial restore"):
            verified = _run(home, "verify", *(f"--head={head}" for head in heads))
    finally:
        shutil.rmtree(home, ignore_errors=True)
    findings = [line.removeprefix(_FINDING) for line in verified.stdout.splitlines() if line.startswith(_FINDING)]
    if verified.returncode and not findings:
        raise Refused(_last_words(verified))
    return findings


def _check_room(archive: Path, folder: Path) -> None:
    """The real database may be on the same disk, which a trial must not fill."""
    with zipfile.ZipFile(archive) as opened:
        # The rows are in SQLite's log and in its file at once.
        needed = 2 * sum(member.file_size for member in opened.infolist())
    if (free := shutil.disk_usage(folder).free) < needed:
        raise Refused(f"It needs about {needed / 10**6:.1f} MB in {folder}, where {free / 10**6:.1f} MB are free.")


def _run(home: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    # Nothing that names the real database, or any other setting, is handed on.
    ours = ("LOTBOOK_", "DATABASE_URL", "PG", "DJANGO_")
    environment = {name: value for name, value in same_environment().items() if not name.startswith(ours)}
    environment |= {"LOTBOOK_HOME": str(home), "LOTBOOK_TIME_ZONE": settings.TIME_ZONE}
    try:
        return subprocess.run(
            [*LOTBOOK, *arguments],
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_MOST_HOURS * 3600,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise Refused(f"`lotbook {arguments[0]}` had not ended after {_MOST_HOURS} hours.") from None


def _last_words(done: subprocess.CompletedProcess[str]) -> str:
    lines = done.stderr.strip().splitlines() or [f"Its process ended with status {done.returncode}."]
    return lines[-1].removeprefix("CommandError: ")
