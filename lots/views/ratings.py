"""A lot's ratings by any name, for those that no specification of its type asks for yet (G12)."""

from functools import partial

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from common.models import Role
from common.views.pages import actor, needs, posted
from lots.forms.lots import RatingsForm
from lots.models import Lot
from lots.services.lots import change_lot
from lots.views.corrections import correction_page


@needs(Role.TECHNICIAN)
def edit_ratings(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    return correction_page(
        request,
        RatingsForm(**posted(request), lot=lot),
        partial(change_lot, actor=actor(request), lot=lot),
        types=[lot.component_type_id],
        template="lots/ratings.html",
        title=_("Ratings of lot %(lot)s") % {"lot": lot},
        button=_("Save"),
        intro=_("For limits such as 0.01·C·V. Use the names and units that the specification’s limits use (G12)."),
        parent=lot,
    )
