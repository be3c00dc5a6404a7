import signal
import socket
from argparse import ArgumentParser
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from common.commands import DatabaseCommand
from common.database import migration_lock, schema_state
from common.housekeeping import forget_expired
from common.models import User
from common.services.users import setup_token
from qualification.overview.keeper import keeping
from reliability_site import hosts, server
from reliability_site.archive import write_backup
from reliability_site.backups.keeper import backing_up
from reliability_site.demo import stories as demo
from reliability_site.upgrading import list_suspensions_once

THREADS = 8


class Command(DatabaseCommand):
    help = "Brings the database up to date and serves Lotbook."
    takes_states = ("empty", "behind", "current")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="serve simulated data from a database of its own")
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="the port (default: 8000; 0 picks a free one)")

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        listener = self.listen(host, port)
        self.migrate()
        self.list_suspensions()
        forget_expired()
        if settings.DEMO and not User.objects.exists():
            self.say("Simulating the demo data…")
            demo.build()

        from reliability_site.wsgi import application

        name = self.allow(host, listener)
        # A container is stopped with SIGTERM, which its first process would otherwise ignore.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with keeping(), backing_up(settings.BACKUPS):
            self.announce(settings.PUBLIC_URL or f"http://{name}:{listener.getsockname()[1]}")
            connection.close()
            server.run(application, listener, THREADS)

    def allow(self, host: str, listener: socket.socket) -> str:
        """Lets in the names by which the listener can be reached, and returns the one to show."""
        address = ip_address(listener.getsockname()[0])
        if not address.is_loopback:
            settings.ALLOWED_HOSTS.extend(hosts.own_names())
        if host in ("", "0.0.0.0", "::"):
            return "[::1]" if address.version == 6 else "127.0.0.1"
        settings.ALLOWED_HOSTS.append(name := f"[{host}]" if ":" in host else host)
        return name

    def migrate(self) -> None:
        with migration_lock():
            if schema_state() == "behind" and connection.vendor == "sqlite":
                name = f"{'demo' if settings.DEMO else 'lotbook'}-before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.zip"
                write_backup(settings.HOME / name)
                self.say(f"Backed up to {settings.HOME / name} before upgrading the database.")
            call_command("migrate", verbosity=0)

    def list_suspensions(self) -> None:
        with migration_lock():
            list_suspensions_once(self.say)

    def listen(self, host: str, port: int) -> socket.socket:
        try:
            return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except (OSError, OverflowError) as error:
            raise CommandError(f"Cannot listen on {host}, port {port}: {error}. Try another --port.") from error

    def announce(self, address: str) -> None:
        where = settings.DATABASES["default"]["NAME"]
        lines = [f"Lotbook is at {address}/", f"Database: {where} ({connection.display_name})"]
        if (plan := settings.BACKUPS) and plan.at is not None:
            lines.append(f"Backups: {plan.folder} (daily at {plan.at:%H:%M}, keeping {plan.keep})")
        if settings.DEMO:
            lines.append(f"All data is simulated. Sign in with the password {demo.PASSWORD} as one of:")
            lines.append("  " + ", ".join(demo.LOGINS))
        elif not User.objects.exists():
            lines.append("Create the first administrator with this link, which works once:")
            lines.append("  " + address + reverse("setup", args=[setup_token()]))
        self.say("\n".join([*lines, "Stop with Ctrl-C."]))

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()
