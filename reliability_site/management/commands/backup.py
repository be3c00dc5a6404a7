from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from common.commands import DatabaseCommand
from reliability_site.archive import write_backup


class Command(DatabaseCommand):
    help = "Writes every record and file into one archive. The server may be running."
    takes_states = ("current", "behind")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--overwrite", action="store_true", help="replace the file if it exists")

    def handle(self, *args: Any, file: Path, overwrite: bool, **options: Any) -> None:
        if file.exists() and not overwrite:
            raise CommandError(f"{file} exists. Choose another name, or add --overwrite.")
        rows = sum(table["rows"] for table in write_backup(file)["tables"].values())
        self.stdout.write(f"Wrote {rows} rows to {file}.")
