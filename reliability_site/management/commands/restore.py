from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from common.commands import DatabaseCommand
from reliability_site.archive import restore_backup


class Command(DatabaseCommand):
    help = "Fills an empty database, SQLite or PostgreSQL, from a backup."
    takes_states = ("empty", "behind", "current")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = restore_backup(file)
        self.stdout.write(f"Restored the backup of {manifest['taken_at'][:19]} UTC. `lotbook verify` checks it.")
