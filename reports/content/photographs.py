"""The annex of photographs that a test report can have."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import blocks
from common.errors import Refused
from lots.models import EnduranceTest
from reports.attachments.listing import photographs
from reports.content.document import Document
from reports.models import Attachment

MOST_PHOTOGRAPHS = 24
NOT_PRINTABLE = gettext_lazy("Attachment %(value)s is withdrawn, or is no photograph of this test or its lot.")


def chosen_photographs(test: EnduranceTest, ids: Sequence[int]) -> list[Attachment]:
    ids = list(dict.fromkeys(ids))
    if len(ids) > MOST_PHOTOGRAPHS:
        text = _("A report prints up to %(count)s photographs.")
        raise Refused(text % {"count": MOST_PHOTOGRAPHS}, field="photographs")
    offered = {one.pk: one for one in photographs(test)}
    if refused := [pk for pk in ids if pk not in offered]:
        raise Refused(*(NOT_PRINTABLE % {"value": pk} for pk in refused), field="photographs")
    return [offered[pk] for pk in ids]


def label(photograph: Attachment) -> str:
    if photograph.serial:
        return f"{_('Specimen %(serial)s') % {'serial': photograph.serial}}: {photograph}"
    return f"{_('Lot')} {photograph.lot}: {photograph}" if photograph.lot else str(photograph)


def add_photographs(document: Document, chosen: Sequence[Attachment]) -> None:
    """They enter `figures` too, and so the draft's fingerprint."""
    if not chosen:
        return
    document.blocks += [
        blocks.heading(_("Photographs")),
        *(
            blocks.photograph(one.picture.read(), f"{at}. {label(one)}")
            for at, one in enumerate(chosen, 1)
            if one.picture
        ),
        blocks.text(_("The photographs are scaled down. The SHA-256 of each original:"), "lead"),
        blocks.text("\n".join(f"{at}. {one.file.sha256}" for at, one in enumerate(chosen, 1)), "small"),
    ]
    document.figures["photographs"] = [
        {"id": one.pk, "serial": one.serial, "caption": one.caption, "name": one.file.name, "sha256": one.file.sha256}
        for one in chosen
    ]
