from django.db.models import Q, QuerySet

from lots.models import EnduranceTest
from reports.models import Attachment


def attachments() -> QuerySet[Attachment]:
    """With all that a list shows, and no file's content."""
    found = Attachment.objects.select_related(
        "file", "lot", "test", "specimen", "attached_by", "withdrawal__withdrawn_by"
    )
    return found.defer("file__content")


def photographs(test: EnduranceTest) -> QuerySet[Attachment]:
    """Those that the test's report can print: its own, its specimens' and its lot's."""
    return attachments().filter(Q(test=test) | Q(lot=test.lot_id), picture__isnull=False, withdrawal=None)
