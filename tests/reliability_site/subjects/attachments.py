from django.core.files.uploadedfile import SimpleUploadedFile

from reports.models import Attachment
from tests.reliability_site.routes import TECHNICIAN, VIEWER, form, get, send
from tests.reports.attached import attach_photograph


def document():
    return SimpleUploadedFile("analysis.pdf", b"%PDF-1.7")


def photograph(w):
    return Attachment.objects.filter(test=w.running).first() or attach_photograph(w.bench, test=w.running, serial="1")


def page_routes(w):
    return {
        "lot-attachments": get(VIEWER, w.lot),
        "test-attachments": get(VIEWER, w.running),
        "specimen-attachments": get(VIEWER, w.running, 0),
        "lot-attach": form(TECHNICIAN, w.lot, file=document()),
        "test-attach": form(TECHNICIAN, w.running, file=document()),
        "specimen-attach": form(TECHNICIAN, w.running, 0, file=document()),
        "attachment-picture": get(VIEWER, photograph(w)),
        "withdraw-attachment": form(TECHNICIAN, photograph(w), reason="A slip"),
        "test-bench-sheet": get(VIEWER, w.running),
        "test-due-readout": get(VIEWER, w.running),
    }


def api_routes(w):
    return {
        "attachment-list": get(VIEWER) | send(TECHNICIAN, test=w.running.pk, file=document()),
        "attachment-detail": get(VIEWER, photograph(w)),
        "attachment-content": get(VIEWER, photograph(w)),
        "attachment-withdraw": send(TECHNICIAN, photograph(w), reason="A slip"),
        "bench-sheet-detail": get(VIEWER, w.running),
    }
