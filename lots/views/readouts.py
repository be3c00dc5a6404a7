"""Correcting a readout as a whole."""

from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from common import wording
from common.models import Role
from common.views.pages import actor, needs, posted
from lots.forms.corrections import MoveReadoutForm
from lots.forms.endurance import ReadoutForm
from lots.services import mixups, readings
from lots.services.corrections import require_engineer_once_run
from lots.views.corrections import correction_page
from lots.views.endurance import get_test


@needs(Role.TECHNICIAN)
def edit_readout(request: HttpRequest, pk: int, readout_pk: int) -> HttpResponse:
    test = get_test(pk)
    readout = get_object_or_404(test.readouts, pk=readout_pk, voided=False)
    change = partial(readings.change_readout, actor=actor(request), readout=readout)
    return correction_page(
        request,
        ReadoutForm(**posted(request), instance=readout, unit=test.specification.unit),
        lambda **values: change(**values).test,
        types=[test.specification.component_type_id],
        title=_("Correct the readout’s time or date"),
        button=_("Save"),
        parent=test,
    )


@needs(Role.TECHNICIAN)
def move_readout(request: HttpRequest, pk: int, readout_pk: int) -> HttpResponse:
    test = get_test(pk)
    readout = get_object_or_404(test.readouts, pk=readout_pk, voided=False)
    require_engineer_once_run(actor(request), test)
    form = MoveReadoutForm(**posted(request), readout=readout)
    tests = [test, form.cleaned_data["test"]] if form.is_valid() else [test]
    move = partial(mixups.move_readout, actor=actor(request), readout=readout)
    intro = _(
        "For a readout that was entered in the wrong test. It is voided here, and recorded there with its time and "
        "date. Readings go by serial number if that test has the same ones, and otherwise row by row."
    )
    return correction_page(
        request,
        form,
        lambda **values: move(**values).test,
        types={one.specification.component_type_id for one in tests},
        title=_("Move the readout at %(hours)s") % {"hours": wording.hours(readout.hours, test.specification.unit)},
        button=_("Move the readout"),
        intro=intro,
        parent=test,
    )
