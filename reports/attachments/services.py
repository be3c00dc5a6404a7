from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.models import Role, User
from common.services.base import log, require_text, service
from common.services.files import keep_file
from common.writing import slow_service, writing
from lots.models import EnduranceTest, Lot
from lots.services.locking import check_not_voided, lock_test, lock_type
from reports.attachments.kinds import examine
from reports.models import Attachment, Specimen, Withdrawal

MOST_ATTACHMENTS = 200


@slow_service(Role.TECHNICIAN)
def attach(
    *,
    actor: User,
    name: str,
    content: bytes,
    caption: str = "",
    lot: Lot | None = None,
    test: EnduranceTest | None = None,
    serial: str = "",
) -> Attachment:
    """An approved test takes attachments too: failure analysis comes later, and changes no result."""
    picture = examine(name, content)
    with writing():
        return _store(name, content, picture, caption, lot, test, serial, actor=actor)


@service(Role.TECHNICIAN)
def _store(
    name: str,
    content: bytes,
    picture: bytes | None,
    caption: str,
    lot: Lot | None,
    test: EnduranceTest | None,
    serial: str,
    *,
    actor: User,
) -> Attachment:
    place = _locked_place(lot, test, serial)
    in_force = Attachment.objects.filter(lot=lot, test=test, withdrawal=None)
    if in_force.count() >= MOST_ATTACHMENTS:
        text = _("A lot, or a test with its specimens, holds up to %(count)s attachments. Withdraw one first.")
        raise Refused(text % {"count": MOST_ATTACHMENTS}, field="file")
    file = keep_file(actor, name, content)
    if twin := in_force.filter(specimen=place.get("specimen"), file__sha256=file.sha256).first():
        raise Refused(_("This file is already attached here, as “%(name)s”.") % {"name": twin}, field="file")
    attachment = Attachment(
        **place,
        file=file,
        picture=keep_file(actor, "picture.jpg", picture) if picture else None,
        caption=" ".join(caption.split()),
        attached_by=actor,
    )
    attachment.full_clean()
    attachment.save()
    log(actor, gettext_noop("File attached"), attachment.owner, after=_logged(attachment))
    return attachment


@service(Role.TECHNICIAN)
def withdraw_attachment(*, actor: User, attachment: Attachment, reason: str) -> Attachment:
    """The file stays, and so do the issued reports that printed it."""
    require_text(reason, "reason")
    owner = attachment.owner
    lock_type((owner if isinstance(owner, Lot) else owner.lot).component_type_id)
    if Withdrawal.objects.filter(attachment=attachment).exists():
        raise Refused(_("This attachment is already withdrawn."))
    Withdrawal.objects.create(attachment=attachment, reason=reason, withdrawn_by=actor)
    log(actor, gettext_noop("Attachment withdrawn"), owner, before=_logged(attachment), reason=reason)
    return attachment


def follow_specimens(test: EnduranceTest, renamed: Mapping[str, str]) -> None:
    """Called under the test's lock, when serial numbers are corrected or swapped."""
    taken = set(renamed.values())
    for specimen in Specimen.objects.filter(test=test):
        if specimen.serial in renamed or specimen.serial in taken:
            specimen.serial = renamed.get(specimen.serial, "")
            specimen.save()


def _locked_place(lot: Lot | None, test: EnduranceTest | None, serial: str) -> dict[str, Any]:
    if lot and not test and not serial:
        lock_type(lot.component_type_id)
        if Lot.objects.get(pk=lot.pk).voided:
            raise Refused(_("A voided lot takes no attachments."))
        return {"lot": lot}
    if lot or not test:
        raise Refused(_("Name a lot, or a test, or a test and a serial number."))
    test = lock_test(test)
    check_not_voided(test)
    serials = test.sample.serials
    if serial and serial not in serials:
        raise Refused(_("The test has no such specimens: %(serials)s.") % {"serials": serial}, field="serial")
    return {"test": test, "specimen": Specimen.objects.get_or_create(test=test, serial=serial)[0] if serial else None}


def _logged(attachment: Attachment) -> dict[str, str]:
    values = {
        "file": attachment.file.name,
        "SHA-256": attachment.file.sha256,
        "specimen": attachment.serial,
        "caption": attachment.caption,
    }
    return {name: value for name, value in values.items() if value}
