"""A certificate's list of setbacks (U6). It is never cut short."""

from collections.abc import Sequence

from django.urls import reverse
from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, cell, heading, table, text
from lots.describe import criterion_label
from qualification import setbacks as kinds
from qualification.labels import OUTCOMES, REASONS, SUSPENSIONS
from qualification.setbacks import Setback
from relstats.evidence import Outcome, Use


def setback_blocks(found: Sequence[Setback]) -> list[Block]:
    title = heading(_("Setbacks of this type, under every revision"))
    if not found:
        none = _("None: no refusal, withdrawal, annulled decision or suspension, and no failure was left out.")
        return [title, text(none)]
    rows = [(one.on, one.revision, _scope(one), cell(_sentence(one), url=_url(one))) for one in found]
    return [title, table((_("Date"), _("Revision"), _("Criterion"), _("What happened")), rows, "snst")]


def _scope(one: Setback) -> str:
    return ", ".join(filter(None, (one.procedure, criterion_label(one.criterion), one.parameter)))


def _url(one: Setback) -> str:
    if one.decision:
        return reverse("decision", args=[one.decision])
    return reverse("test", args=[one.test]) if one.test else ""


def why_left_out(cause: str) -> str:
    causes: dict[str, str] = {
        Use.VOIDED: _("it was voided"),
        Use.EXCLUDED: _("its lot was excluded"),
        Use.NO_FACTOR: _("it ran off nominal conditions, without a factor that counts"),
        Use.CLOSED: _("it dates from before a refusal, withdrawal or lapse"),
        Use.RUNNING: _("it is still running"),
        Use.UNAPPROVED: _("it is not approved yet"),
        Use.DETERMINATION: _("it was run to determine the rate, not to qualify it"),
        kinds.OTHER_REVISION: _("it belongs to another revision"),
        kinds.OTHER_PROCEDURE: _("it belongs to another procedure"),
        kinds.OTHER_LOT: _("it belongs to another lot"),
        kinds.REOPENED: _("it is being corrected"),
    }
    return causes.get(cause) or _("no decision has used it yet")


def _sentence(one: Setback) -> str:
    sentences: dict[str, str] = {
        Outcome.REFUSED: _("The level %(level)s was refused."),
        Outcome.WITHDRAWN: _("The level %(level)s was withdrawn, because %(why)s."),
        kinds.ANNULLED: _("A decision on the level %(level)s (%(why)s) was annulled."),
        kinds.SUSPENDED: _("The level %(level)s is suspended: %(why)s."),
        kinds.UNASKED: _(
            "The tests up to this day would have refused the level %(level)s, but no decision was asked for. "
            "Failures: %(failures)s; exposure: %(exposure)s."
        ),
        kinds.LEFT_OUT: _("In %(test)s, %(failures)s of %(specimens)s specimens failed. It is left out: %(why)s."),
    }
    labels = {**REASONS, **OUTCOMES, **SUSPENSIONS}
    values = {
        "level": wording.level(one.rate, one.unit),
        "why": why_left_out(one.cause) if one.test else labels.get(one.cause, ""),
        "failures": wording.amount(one.failures),
        "specimens": wording.amount(one.specimens),
        "exposure": wording.exposure(one.exposure or 0, one.unit),
        "test": f"T-{one.test}",
    }
    lot = f"{_('Lot %(lot)s') % {'lot': one.lot}}: " if one.lot else ""
    note = " " + _("Reason: %(reason)s") % {"reason": one.note} if one.note else ""
    return lot + sentences[one.kind] % values + note
