from collections.abc import Collection, Mapping
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refused
from common.models import Role, User
from common.services.base import service
from lots.models import EnduranceTest, Readout
from lots.services.approval import note_specimens
from lots.services.controls import mark_controls
from lots.services.readings import record_readout


@service(Role.TECHNICIAN)
def save_sheet(
    *,
    actor: User,
    test: EnduranceTest,
    notes: Mapping[str, str],
    mark: Collection[str] = (),
    unmark: Collection[str] = (),
    **readout: Any,
) -> Readout:
    """A readout together with the notes on its specimens and the marks of its controls, all or nothing."""
    saved = record_readout(actor=actor, test=test, **readout)
    if mark or unmark:
        # After the readings, so that a mark cannot keep a failure among them from being recorded.
        mark_controls(actor=actor, test=test, mark=mark, unmark=unmark, reason=readout.get("reason", ""))
        saved.refresh_from_db()
    kept = dict(test.specimen_notes.values_list("serial", "note")) if notes else {}
    for serial, note in notes.items():
        if "\0" in note:
            raise Refused(_("The note on specimen %(serial)s holds a character that is not text.") % {"serial": serial})
        if note != kept.get(serial, ""):
            note_specimens(actor=actor, test=test, serials=[serial], note=note)
    return saved
