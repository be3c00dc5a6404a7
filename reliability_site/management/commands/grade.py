import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from django.core.management import BaseCommand

from lots.reader import command


class Command(BaseCommand):
    help = command.DESCRIPTION
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        command.add_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if code := command.run(Namespace(**options)):
            sys.exit(code)
