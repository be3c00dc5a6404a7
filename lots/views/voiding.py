from functools import partial

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from common.forms.base import ReasonForm
from common.models import Role
from common.views.pages import actor, needs, posted
from lots import records
from lots.forms.voiding import VoidForm
from lots.services import voiding
from lots.views.corrections import correction_page
from lots.views.endurance import get_test


@needs(Role.TECHNICIAN)
def void(request: HttpRequest, pk: int) -> HttpResponse:
    test, title = get_test(pk), _("Void the test")
    form = (VoidForm if records.ever_had_results(test) else ReasonForm)(**posted(request))
    intro = _(
        "For a test that never ran as it was entered, such as one started twice. It leaves every total and all due "
        "work, stays readable, and can be restored. If it has failures, certificates name it."
    )
    save = partial(voiding.void_test, actor=actor(request), test=test)
    types = [test.lot.component_type_id]
    return correction_page(request, form, save, types=types, title=title, button=title, intro=intro, parent=test)


@needs(Role.TECHNICIAN)
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    test, title = get_test(pk), _("Restore the test")
    save = partial(voiding.restore_test, actor=actor(request), test=test)
    form, types = ReasonForm(**posted(request)), [test.lot.component_type_id]
    return correction_page(request, form, save, types=types, title=title, button=title, parent=test)
