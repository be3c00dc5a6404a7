import getpass
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from common.commands import DatabaseCommand
from common.errors import Refused
from common.models import User
from common.services.users import require_local, set_password_at_the_server

TRIES = 3


class Command(DatabaseCommand):
    help = "Sets a user's password, and records that in the audit trail."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", nargs="?", help="by default, your user name on this computer")
        parser.add_argument("--database", default="default", choices=["default"], help="there is only one")

    def handle(self, *args: Any, username: str | None, **options: Any) -> str:
        username = username or getpass.getuser()
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user named {username!r}.")
        require_local(user)
        for _try in range(TRIES):
            password = _ask(f"New password for {username}: ")
            if password != _ask("The password again: "):
                self.stderr.write("The two passwords differ.")
                continue
            try:
                set_password_at_the_server(user=user, password=password)
            except Refused as refusal:
                self.stderr.write(str(refusal))
            else:
                still = "" if user.is_active else " The user is switched off, and still cannot sign in."
                return f"The password of {username} is changed.{still}"
        raise CommandError(f"The password is unchanged after {TRIES} tries.")


def _ask(prompt: str) -> str:
    try:
        password = getpass.getpass(prompt)
    except (EOFError, KeyboardInterrupt):
        password = ""
    if not password:
        raise CommandError("Nothing was typed, so the password is unchanged.")
    return password
