"""Correcting a readout as a whole."""

from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from common.models import Role
from common.views.pages import actor, form_page, needs, posted
from lots.forms.endurance import ReadoutForm
from lots.services import readings
from lots.views.endurance import get_test


@needs(Role.TECHNICIAN)
def edit_readout(request: HttpRequest, pk: int, readout_pk: int) -> HttpResponse:
    test = get_test(pk)
    readout = get_object_or_404(test.readouts, pk=readout_pk, voided=False)
    change = partial(readings.change_readout, actor=actor(request), readout=readout)
    form = ReadoutForm(**posted(request), instance=readout)
    title = _("Correct the readout’s time or date")
    return form_page(request, form, lambda **values: change(**values).test, title=title, button=_("Save"), parent=test)
