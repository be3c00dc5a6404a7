"""One scheduled backup: write it, try it, and only then remove the older ones."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

from django.conf import settings
from django.utils import timezone

from common.errors import Refused
from common.models import Upkeep
from common.triggers import missing_triggers
from reliability_site.archive import write_backup
from reliability_site.backups import folder, journal, timing, trial
from reliability_site.backups.plan import Plan
from reliability_site.backups.turns import turn

Outcome = Upkeep.Outcome
_CUT_SHORT = "It was stopped before it had finished."


def back_up(plan: Plan, say: Callable[[str], None], if_due: bool = False) -> None:
    """Refuses, with the cause, unless the backup is good or was not needed."""
    with turn() as mine:
        if not mine and not if_due:
            raise Refused("Another scheduled backup of this database is running.")
        if not mine:
            return
        for unfinished in Upkeep.objects.filter(outcome=Outcome.UNFINISHED):
            _give_up(unfinished, _CUT_SHORT)
        now = timezone.now()
        if if_due and not timing.is_due(plan, now):
            return
        entry = Upkeep.objects.create(
            kind=Upkeep.Kind.BACKUP, scheduled=True, started_at=now, file=str(folder.new_archive(plan, now))
        )
        _make(entry)
        say(f"Wrote {entry.file}. Its trial restore agrees.\nHead of the chain: {entry.head or 'none yet'}")
        _remove_surplus(plan, entry, say)


def _make(entry: Upkeep) -> None:
    archive = Path(entry.file)
    try:
        entry.head = write_backup(archive)["head"]
        problem = _try_out(entry)
        entry.size_bytes = archive.stat().st_size
        if not problem:
            entry.file = str(folder.mark_good(archive))
    except KeyboardInterrupt:
        _give_up(entry, _CUT_SHORT)
        raise
    except Exception as error:
        _give_up(entry, journal.cause(error))
        raise
    journal.note(entry, Outcome.UNPROVEN if problem else Outcome.GOOD, problem)
    if problem:
        raise Refused(f"{problem}\nThe archive is kept as {archive}, and no older one was removed.")


def _try_out(entry: Upkeep) -> str:
    """Returns why the archive is not good, if it is not."""
    # The head of the backup before shows a chain that was rewritten since, which agrees with its own head.
    before = Upkeep.objects.filter(kind=Upkeep.Kind.BACKUP, scheduled=True, outcome=Outcome.GOOD).order_by("pk").last()
    heads = [one.head for one in (before, entry) if one and one.head]
    try:
        findings = trial.try_out(Path(entry.file), heads, _trial_home(entry))
    except (Refused, OSError, BadZipFile) as error:
        return f"The trial restore failed. {journal.cause(error)}"
    # A restore makes its own triggers, so only the real database can tell of these. They take nothing from the archive.
    triggers = [f"The trigger {name} is missing. `lotbook migrate` puts it back." for name in missing_triggers()]
    journal.note_verification(findings + triggers, scheduled=True, started_at=entry.started_at, head=entry.head)
    return f"The trial restore does not pass verification.\n{journal.summary(findings)}" if findings else ""


def _trial_home(entry: Upkeep) -> Path:
    home: Path = settings.HOME / f"trial-of-{Path(entry.file).stem}"
    return home


def _give_up(entry: Upkeep, problem: str) -> None:
    shutil.rmtree(_trial_home(entry), ignore_errors=True)
    with suppress(OSError):
        folder.discard(Path(entry.file))
    journal.note(entry, Outcome.FAILED, problem)


def _remove_surplus(plan: Plan, entry: Upkeep, say: Callable[[str], None]) -> None:
    problems = []
    for file in folder.surplus(plan):
        try:
            file.unlink(missing_ok=True)
            say(f"Removed {file}.")
        except OSError as error:
            problems.append(journal.cause(error))
    if problems:
        journal.note(entry, Outcome.GOOD, journal.summary(problems))
        raise Refused(f"The backup is good, but older ones could not be removed.\n{entry.problem}")
