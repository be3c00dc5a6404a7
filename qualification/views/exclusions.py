from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from common.models import Role
from common.services.files import named_upload
from common.views.pages import actor, form_page, needs, posted, render_panel
from lots.models import Lot, Result
from qualification.forms import ExclusionForm
from qualification.models import Exclusion
from qualification.services.exclusions import exclude_lot


def lot_panel(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    context = {
        "lot": lot,
        "exclusion": Exclusion.objects.filter(lot=lot).first(),
        "has_failure": Result.objects.filter(
            stretch__test__lot=lot, stretch__test__voided=False, failures__gt=0
        ).exists(),
    }
    return render_panel(request, "qualification/lot_panel.html", context, _("Exclusion"), lot)


@needs(Role.ENGINEER)
def exclude(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)

    def save(attachment: Any, **values: Any) -> Exclusion:
        return exclude_lot(actor=actor(request), lot=lot, attachment=named_upload(attachment, "attachment"), **values)

    intro = _(
        "The lot is marked rejected for good. From the date below its hours and its failures both leave the "
        "evidence, and every total that it would have joined names it (Q9)."
    )
    title = _("Exclude the lot")
    return form_page(
        request, ExclusionForm(**posted(request)), save, title=title, button=title, intro=intro, parent=lot, signs=True
    )
