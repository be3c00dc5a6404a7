from collections.abc import Sequence

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from common import wording
from common.chain import links
from common.characters import clean_text
from common.models import User
from qualification.due import Task
from qualification.models import Reminder

MOST_LISTED = 100


def digest_for(user: User, tasks: Sequence[tuple[Task, str]]) -> EmailMessage:
    with translation.override(user.language or settings.LANGUAGE_CODE):
        lines = [
            f"{wording.day(task.due_on)} · {task.label} · {name}\n{task.text}"
            + (f"\n{settings.PUBLIC_URL}{task.url}" if settings.PUBLIC_URL else "")
            for task, name in tasks[:MOST_LISTED]
        ]
        if rest := tasks[MOST_LISTED:]:
            lines.append(_("… and %(count)s more.") % {"count": len(rest)})
        if head := links.head():
            lines.append(_("Keep this mail. It can show later whether the audit trail was rewritten:"))
            lines[-1] += f"\nlotbook verify --head {head}"
        subject = f"Lotbook: {_('Due work')} ({len(tasks)})"
    return EmailMessage(subject, clean_text("\n\n".join(lines)), to=[user.email])


def send_digest(*, user: User, tasks: Sequence[tuple[Task, str]]) -> bool:
    """False if today's was already sent. The day is claimed first, so that no lock is held while mail goes out."""
    reminder, created = Reminder.objects.get_or_create(user=user, on=timezone.localdate())
    if created:
        try:
            digest_for(user, tasks).send()
        except BaseException:
            reminder.delete()
            raise
    return created
