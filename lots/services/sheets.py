from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refused
from common.models import Role, User
from common.services.base import service
from lots.models import EnduranceTest, Readout
from lots.services.approval import note_specimens
from lots.services.readings import record_readout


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
