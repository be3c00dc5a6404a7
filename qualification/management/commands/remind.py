from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from common.chain import links
from common.commands import DatabaseCommand
from common.housekeeping import forget_expired
from common.models import User
from qualification.overview import agenda, store
from qualification.services.reminders import digest_for, send_digest


class Command(DatabaseCommand):
    help = "Mails each engineer the work that is due, at most once a day."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="print the digests and send nothing")

    def handle(self, *args: Any, dry_run: bool, **options: Any) -> None:
        if not dry_run:
            store.refresh()
            links.link_waiting()
            forget_expired()
        if head := links.head():
            self.stdout.write(f"Head of the chain: {head}")
        tasks = agenda.due_work()
        if not tasks:
            self.stdout.write("Nothing is due.")
            return
        failed = []
        for user in (user for user in User.objects.all() if user.is_engineer):
            if dry_run:
                mail = digest_for(user, tasks)
                self.stdout.write(
                    f"To: {user} <{user.email or 'no address'}>\nSubject: {mail.subject}\n\n{mail.body}\n\n"
                )
            elif not user.email:
                self.stdout.write(f"{user.username}: no email address.")
            else:
                try:
                    sent = send_digest(user=user, tasks=tasks)
                    self.stdout.write(f"{user.username}: {'sent' if sent else 'already sent today'}.")
                except OSError as error:
                    failed.append(f"{user.username} ({error})")
        if failed:
            raise CommandError(f"No mail went to {', '.join(failed)}. Check LOTBOOK_MAIL_URL and run this again.")
