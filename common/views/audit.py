from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from common.filters import AuditFilter
from common.history import audited_model, events_for
from common.models import AuditEvent
from common.tables import AuditTable, HistoryTable
from common.views.pages import actor, list_page, paged


def history(request: HttpRequest, object_type: str, pk: int) -> HttpResponse:
    events: QuerySet[AuditEvent] = events_for(actor(request)).filter(object_type=object_type, object_id=pk)
    model = audited_model(object_type)
    if model is None:
        raise Http404
    if object_type == "common.user" and not actor(request).is_staff:
        raise PermissionDenied
    context = {"object": get_object_or_404(model, pk=pk), "table": paged(request, HistoryTable(events))}
    return render(request, "common/history.html", context)


def audit_trail(request: HttpRequest) -> HttpResponseBase:
    filters = AuditFilter(request.GET, events_for(actor(request)))
    return list_page(request, filters, AuditTable, "common/audit.html", title=_("Audit trail"))
