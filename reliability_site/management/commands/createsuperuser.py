import os
import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.core.management import CommandError

from common.commands import DatabaseCommand
from common.errors import Refused
from common.models import User
from common.services.users import create_first_administrator, setup_token

PASSWORD = "DJANGO_SUPERUSER_PASSWORD"


class Command(DatabaseCommand):
    help = "Creates the first administrator, as the link that serve prints does."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--username", default=os.environ.get("DJANGO_SUPERUSER_USERNAME", ""))
        add("--name", default=os.environ.get("DJANGO_SUPERUSER_NAME", ""), help="printed where this person signs")
        add("--email", default=os.environ.get("DJANGO_SUPERUSER_EMAIL", ""))
        add("--noinput", "--no-input", action="store_true", help=f"ask nothing; the password is in {PASSWORD}")

    def handle(self, *args: Any, username: str, name: str, email: str, noinput: bool, **options: Any) -> None:
        if User.objects.exists():
            raise CommandError(
                "Lotbook has users already. An administrator adds more on the page Users, and "
                "`lotbook changepassword NAME` lets one who is locked out back in."
            )
        password = os.environ.get(PASSWORD, "")
        if not noinput and sys.stdin.isatty():
            try:
                username, name = username or input("User name: "), name or input("Full name: ")
                password = password or _ask_twice()
            except (EOFError, KeyboardInterrupt):
                raise CommandError("Stopped. No user was created.") from None
        given = {"--username": username, "--name": name, PASSWORD: password}
        if missing := [place for place, value in given.items() if not value.strip()]:
            raise CommandError(f"No user was created. Give {', '.join(missing)}.")
        try:
            user = create_first_administrator(
                token=setup_token(), username=username.strip(), name=name.strip(), email=email, password=password
            )
        except Refused as error:
            problems = (f"{one.field}: {one.message}" for one in error.problems)
            raise CommandError("\n  ".join(["No user was created.", *problems])) from error
        self.stdout.write(f"Created the administrator {user.username}.")


def _ask_twice() -> str:
    password = getpass("Password: ")
    if password != getpass("Password again: "):
        raise CommandError("The two passwords differ. No user was created.")
    return password
