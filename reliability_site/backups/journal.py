"""Notes each backup and verification for the administrator's page."""

import logging
from collections.abc import Sequence
from typing import Any

from django.db import DatabaseError, connection, transaction

from common.models import Upkeep

logger = logging.getLogger(__name__)
_SHOWN_FINDINGS = 5


def note(entry: Upkeep, outcome: str, problem: str = "") -> None:
    """A database that takes no note, being read-only or older than the log, can still be backed up and verified."""
    entry.outcome, entry.problem, entry.file = outcome, _storable(problem)[:4000], _storable(entry.file)
    try:
        if Upkeep._meta.db_table in connection.introspection.table_names():
            with transaction.atomic():
                entry.save()
    except DatabaseError as error:
        logger.warning("The page Backups will not show this %s: %s", entry.kind, error)


def note_verification(findings: Sequence[str], **about: Any) -> None:
    outcome = Upkeep.Outcome.FAILED if findings else Upkeep.Outcome.GOOD
    note(Upkeep(kind=Upkeep.Kind.VERIFICATION, **about), outcome, summary(findings))


def summary(findings: Sequence[str]) -> str:
    more = len(findings) - _SHOWN_FINDINGS
    return "\n".join([*findings[:_SHOWN_FINDINGS], *([f"… and {more} more."] if more > 0 else [])])


def cause(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return str(error) or type(error).__name__


def _storable(text: str) -> str:
    return text.replace("\0", "").encode(errors="backslashreplace").decode()
