"""What the commands that work on the database share."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandError
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from common.errors import Refused


def schema_state() -> str:
    """One of empty, behind, current and newer, as the database stands to this version of Lotbook."""
    executor = MigrationExecutor(connection)
    applied, known = set(executor.loader.applied_migrations), set(executor.loader.graph.nodes)
    if applied - known:
        return "newer"
    return "empty" if not applied else "behind" if known - applied else "current"


class DatabaseCommand(BaseCommand):
    """Ends with a sentence, not a traceback, on a refusal or an unusable database."""

    takes_states: tuple[str, ...] = ("current",)

    def execute(self, *args: Any, **options: Any) -> Any:
        problems = {
            "empty": "The database is empty. Run `lotbook serve` once, or check LOTBOOK_HOME and DATABASE_URL.",
            "behind": "The database is older than this Lotbook. Run `lotbook serve` once to bring it up to date.",
            "newer": "The database was written by a newer Lotbook. Install that version, or restore a backup.",
        }
        try:
            if (state := schema_state()) not in self.takes_states:
                raise CommandError(problems[state])
            return super().execute(*args, **options)
        except (Refused, PermissionDenied) as error:
            raise CommandError(error) from error
        except OperationalError as error:
            raise CommandError(f"The database cannot be used: {error}") from error
