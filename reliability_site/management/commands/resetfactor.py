from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from common.commands import DatabaseCommand
from common.models import User
from common.services.authenticators import reset_by_command


class Command(DatabaseCommand):
    help = "Removes a user's second factor, for an administrator who has lost both app and recovery codes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--reason", required=True, help="for the audit trail")

    def handle(self, *args: Any, username: str, reason: str, **options: Any) -> None:
        if (user := User.objects.filter(username=username).first()) is None:
            raise CommandError(f"No user has the user name “{username}”.")
        reset_by_command(user=user, reason=reason)
        self.stdout.write(f"The second factor of {username} is removed. Their password alone now lets them in.")
