from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common.history import audited_model, events_for
from common.models import AuditEvent
from common.tables import HistoryTable
from common.views.pages import actor, paged


def history(request: HttpRequest, object_type: str, pk: int) -> HttpResponse:
    events: QuerySet[AuditEvent] = events_for(actor(request)).filter(object_type=object_type, object_id=pk)
    model = audited_model(object_type)
    if model is None:
        raise Http404
    if object_type == "common.user" and not actor(request).is_staff:
        raise PermissionDenied
    context = {"object": get_object_or_404(model, pk=pk), "table": paged(request, HistoryTable(events))}
    return render(request, "common/history.html", context)
