from argparse import ArgumentParser
from collections.abc import Sequence
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from common.chain import links
from common.chain.checking import parse_head
from common.commands import DatabaseCommand, progress
from common.database import consistent_reading
from reliability_site.backups import journal
from reliability_site.verification import Stage, findings, stages


def _checked(stage: Stage) -> list[str]:
    found = []
    try:
        for item in progress(stage.items, stage.name, stage.count):
            found += findings(stage, item)
    except (ValueError, TypeError) as error:
        # SQLite takes any value into any column, such as a thirteenth month.
        found.append(f"One of the {stage.name} cannot be read, so not all were checked: {error!r}")
    return found


class Command(DatabaseCommand):
    help = (
        "Checks every record against the chained audit trail, grades every test again and replays every decision. "
        "Exits with 1 if anything differs."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        about = "a head from a backup, a reminder or an earlier run, which the chain must still hold; may be repeated"
        parser.add_argument("--head", action="append", default=[], metavar="NUMBER:HASH", help=about)

    def handle(self, *args: Any, head: str | Sequence[str] = (), **options: Any) -> None:
        try:
            heads = [parse_head(one) for one in ([head] if isinstance(head, str) else head)]
        except ValueError as error:
            raise CommandError(error) from error
        differences: list[str] = []
        started_at = timezone.now()
        with consistent_reading():
            for stage in stages(heads):
                found = _checked(stage)
                self.stdout.write(
                    "\n".join([f"{stage.name}: {stage.count} checked", *(f"  DIFFERS: {text}" for text in found)])
                )
                differences += found
            last = links.head()
        self.stdout.write(f"Head of the chain: {last or 'none yet'}")
        journal.note_verification(differences, started_at=started_at, head=last)
        if differences:
            raise CommandError(f"Differences found: {len(differences)}.")
        self.stdout.write("Everything agrees.")
