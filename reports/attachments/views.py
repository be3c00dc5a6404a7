from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from common.forms.base import ReasonForm
from common.models import Role
from common.repeats import works_first
from common.services.files import read_upload
from common.views.pages import actor, form_page, needs, posted, render_panel
from lots.models import EnduranceTest, Lot
from reports.attachments.forms import AttachForm
from reports.attachments.listing import attachments
from reports.attachments.services import attach, withdraw_attachment
from reports.models import Attachment


@dataclass
class Place:
    """The lot, test or specimen that an address names."""

    owner: Lot | EnduranceTest
    url: str
    lookup: dict[str, Any]
    serial: str = ""


def _place(kind: str, pk: int, index: int | None) -> Place:
    if kind == "lot":
        lot = get_object_or_404(Lot, pk=pk)
        return Place(lot, lot.get_absolute_url(), {"lot": lot})
    test = get_object_or_404(EnduranceTest, pk=pk)
    if index is None:
        return Place(test, test.get_absolute_url(), {"test": test})
    if index >= test.sample.size:
        raise Http404
    serial = test.sample.serials[index]
    return Place(test, reverse("specimen", args=[pk, index]), {"test": test, "specimen__serial": serial}, serial)


def panel(request: HttpRequest, kind: str, pk: int, index: int | None = None) -> HttpResponse:
    """A test's panel lists its specimens' attachments too."""
    place = _place(kind, pk, index)
    found = attachments().filter(**place.lookup)
    takes_more = actor(request).is_technician and not place.owner.voided
    serials = place.owner.sample.serials if found and isinstance(place.owner, EnduranceTest) else []
    indexes = {serial: at for at, serial in enumerate(serials)}
    context = {
        "attached": [(one, indexes.get(one.serial)) for one in found if not hasattr(one, "withdrawal")],
        "withdrawn": [one for one in found if hasattr(one, "withdrawal")],
        "names_specimens": kind == "test",
        "attach_url": takes_more and reverse(f"{kind}-attach", args=[pk] if index is None else [pk, index]),
    }
    return render_panel(request, "reports/attachments.html", context, _("Attachments"), place.owner)


@works_first
@needs(Role.TECHNICIAN)
def attach_page(request: HttpRequest, kind: str, pk: int, index: int | None = None) -> HttpResponse:
    place = _place(kind, pk, index)

    def save(file: Any, caption: str) -> str:
        where: dict[str, Any] = {
            "lot": place.lookup.get("lot"),
            "test": place.lookup.get("test"),
            "serial": place.serial,
        }
        attach(actor=actor(request), name=file.name, content=read_upload(file), caption=caption, **where)
        return place.url

    return form_page(
        request,
        AttachForm(**posted(request)),
        save,
        title=_("Attach a photograph or document"),
        intro=_("Specimen %(serial)s") % {"serial": place.serial} if place.serial else "",
        button=_("Attach"),
        done=_("Attached."),
        parent=place.owner,
    )


@needs(Role.TECHNICIAN)
def withdraw_page(request: HttpRequest, pk: int) -> HttpResponse:
    attachment = get_object_or_404(Attachment, pk=pk)
    return form_page(
        request,
        ReasonForm(**posted(request)),
        lambda reason: withdraw_attachment(actor=actor(request), attachment=attachment, reason=reason).owner,
        title=_("Withdraw “%(name)s”") % {"name": attachment},
        intro=_("The file is kept, with your reason. New reports cannot print it; issued ones do not change."),
        button=_("Withdraw the attachment"),
        done=_("The attachment is withdrawn."),
        parent=attachment.owner,
    )


def picture(request: HttpRequest, pk: int) -> HttpResponse:
    """Pixels that were drawn here, never the bytes that a user sent."""
    drawn = get_object_or_404(Attachment, pk=pk).picture
    if drawn is None:
        raise Http404
    return HttpResponse(drawn.read(), "image/jpeg", headers={"Cache-Control": "private, max-age=3600"})
