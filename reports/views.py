from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from lots.views.endurance import get_test
from reports.content.endurance import endurance_report
from reports.render.page import page_blocks


def endurance_draft(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    document = endurance_report(test)
    content = {"title": document.title, "subject": document.subject, "language": get_language(), "draft": True}
    content |= {"number": _("DRAFT"), "end": _("End of the report")}
    return render(
        request, "reports/draft.html", {"test": test, "content": content, "blocks": page_blocks(document.blocks)}
    )
