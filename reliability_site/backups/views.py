from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from common.models import Role, Upkeep
from common.views.pages import needs
from reliability_site.backups import folder, status

SHOWN = 20


@needs(Role.ADMINISTRATOR)
def backups_page(request: HttpRequest) -> HttpResponse:
    complaints, backup = status.complaints(settings.BACKUPS, timezone.now()), status.last_good_backup()
    # Looked at only here: the home page must not hang on a share that is down. One made by hand is meant to be moved.
    if backup and backup.scheduled and not folder.is_there(backup):
        complaints.insert(0, status.Complaint(_("The last good backup’s file is missing or changed."), backup.file))
    context = {
        "title": _("Backups"),
        "plan": settings.BACKUPS,
        "complaints": complaints,
        "backup": backup,
        "verification": status.last_verification(),
        "entries": Upkeep.objects.order_by("-pk")[:SHOWN],
    }
    return render(request, "reliability_site/backups.html", context)
