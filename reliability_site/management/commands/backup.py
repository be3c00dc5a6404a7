import signal
from argparse import ArgumentParser
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from common.commands import DatabaseCommand
from common.database import schema_state
from common.models import Upkeep
from reliability_site.archive import write_backup
from reliability_site.backups import job, journal, plan


class Command(DatabaseCommand):
    help = "Writes every record and file into one archive. The server may be running."
    takes_states = ("current", "behind")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, nargs="?")
        parser.add_argument("--overwrite", action="store_true", help="replace the file if it exists")
        about = f"instead of a file: write into {plan.FOLDER}, make a trial restore, and remove older backups"
        parser.add_argument("--scheduled", action="store_true", help=about)
        about = f"with --scheduled: do nothing if there has been one since {plan.AT}, or one is running"
        parser.add_argument("--if-due", action="store_true", help=about)

    def handle(
        self, *args: Any, file: Path | None, overwrite: bool, scheduled: bool, if_due: bool, **options: Any
    ) -> None:
        if bool(file) == scheduled or (if_due and not scheduled):
            raise CommandError("Give either a file, or --scheduled. --if-due goes with --scheduled.")
        # Being stopped then tidies up, as Ctrl-C does.
        usual = signal.signal(signal.SIGTERM, signal.default_int_handler) if current_thread() is main_thread() else None
        try:
            if file:
                self.by_hand(file, overwrite)
            else:
                self.scheduled(if_due)
        except KeyboardInterrupt:
            raise CommandError("The backup was stopped.") from None
        finally:
            if usual is not None:
                signal.signal(signal.SIGTERM, usual)

    def by_hand(self, file: Path, overwrite: bool) -> None:
        if connection.vendor == "sqlite" and file.exists() and file.samefile(connection.settings_dict["NAME"]):
            raise CommandError(f"{file} is the database itself. Choose another name.")
        if file.exists() and not overwrite:
            raise CommandError(f"{file} exists. Choose another name, or add --overwrite.")
        entry = Upkeep(kind=Upkeep.Kind.BACKUP, file=str(file.absolute()))
        try:
            manifest = write_backup(file)
        except Exception as error:
            journal.note(entry, Upkeep.Outcome.FAILED, journal.cause(error))
            raise
        entry.head, entry.size_bytes = manifest["head"], file.stat().st_size
        journal.note(entry, Upkeep.Outcome.GOOD)
        self.stdout.write(f"Wrote {sum(table['rows'] for table in manifest['tables'].values())} rows to {file}.")
        self.stdout.write(f"Head of the chain: {entry.head or 'none yet'}")

    def scheduled(self, if_due: bool) -> None:
        if settings.DEMO:
            raise CommandError("The demo is never backed up on a schedule. Give a file.")
        if settings.BACKUPS is None:
            raise CommandError(f"--scheduled needs a folder in {plan.FOLDER}.")
        if if_due and settings.BACKUPS.at is None:
            raise CommandError(f"{plan.AT} is off, so no backup would ever be due. Leave out --if-due.")
        if schema_state() != "current":
            raise CommandError("The database is older than this Lotbook. Give a file, or run `lotbook serve` once.")
        job.back_up(settings.BACKUPS, self.stdout.write, if_due)
