from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refused
from common.models import Role, User
from common.services.base import service
from lots.import_plan import ImportPlan
from lots.models import EnduranceTest, Equipment, Readout
from lots.services.approval import note_specimens
from lots.services.locking import lock_unapproved
from lots.services.readings import change_readout, record_readout
from lots.services.uploads import import_readings


@service(Role.TECHNICIAN)
def save_sheet(*, actor: User, test: EnduranceTest, notes: Mapping[str, str], **readout: Any) -> Readout:
    """A readout together with the notes on its specimens, both or neither."""
    saved = record_readout(actor=actor, test=test, **readout)
    kept = dict(test.specimen_notes.values_list("serial", "note")) if notes else {}
    for serial, note in notes.items():
        if "\0" in note:
            raise Refused(_("The note on specimen %(serial)s holds a character that is not text.") % {"serial": serial})
        if note != kept.get(serial, ""):
            note_specimens(actor=actor, test=test, serials=[serial], note=note)
    return saved


@service(Role.TECHNICIAN)
def import_sheet(*, actor: User, test: EnduranceTest, instrument: Equipment | None = None, **file: Any) -> ImportPlan:
    """A file's readings together with the instrument of the readouts that it adds, both or neither."""
    held = list(lock_unapproved(test).readouts.values_list("pk", flat=True))
    plan = import_readings(actor=actor, test=test, **file)
    for readout in test.readouts.exclude(pk__in=held) if instrument else ():
        change_readout(actor=actor, readout=readout, instrument=instrument)
    return plan
