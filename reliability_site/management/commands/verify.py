from typing import Any

from django.core.management import CommandError

from common.commands import DatabaseCommand, progress
from common.database import consistent_reading
from reliability_site.verification import findings, stages


class Command(DatabaseCommand):
    help = "Grades every test again, replays every decision and checks every hash. Exits with 1 if anything differs."

    def handle(self, *args: Any, **options: Any) -> None:
        differences = 0
        with consistent_reading():
            for stage in stages():
                found = [
                    text for item in progress(stage.items, stage.name, stage.count) for text in findings(stage, item)
                ]
                self.stdout.write(
                    "\n".join([f"{stage.name}: {stage.count} checked", *(f"  DIFFERS: {text}" for text in found)])
                )
                differences += len(found)
        if differences:
            raise CommandError(f"Differences found: {differences}.")
        self.stdout.write("Everything agrees.")
