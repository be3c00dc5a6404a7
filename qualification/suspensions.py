"""A suspension in plain words: which tests cause it, and what would lift it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from common import wording
from lots.evidence import Piece
from lots.evidence.objections import FLAWS
from qualification.dossiers import Dossier
from relstats.evidence import Reason, Suspension
from relstats.qualification import Status

MOST_CAUSES = 12


@dataclass(frozen=True)
class Cause:
    name: str
    url: str
    text: str


def causes(dossier: Dossier, status: Status, on: date | None = None) -> list[Cause]:
    """The tests behind a suspension, each with how it stands; those that add no hours, or the most failures, first."""
    specification, on = dossier.qualification.specification, on or timezone.localdate()
    pieces = [piece for piece in dossier.pieces if piece.evidence.key in status.causes]
    if status.suspended_for is Suspension.PENDING:
        pieces = [piece.draft or piece for piece in pieces]
    pieces.sort(key=lambda piece: (not _loss(piece, specification.duration_hours, on), -piece.evidence.failures))
    found = []
    for piece in pieces[:MOST_CAUSES]:
        e, name = piece.evidence, f"T-{piece.test}"
        values = {
            "lot": e.lot,
            "failures": e.failures,
            "exposure": wording.exposure(e.exposure_hours, specification.unit),
        }
        text = _("Lot %(lot)s. Failures: %(failures)s; exposure: %(exposure)s.") % values
        name += f" ≤ {wording.amount(piece.through_hours)}" if piece.through_hours else ""
        text = f"{text} {_loss(piece, specification.duration_hours, on)}".strip()
        found.append(Cause(name, reverse("test", args=[piece.test]), text))
    return found


def _loss(piece: Piece, duration_hours: float, on: date) -> str:
    e = piece.evidence
    if e.voided:
        return _("Voided.")
    if e.excluded_on and e.excluded_on <= on:
        return _("Its lot is excluded.")
    if e.flaws:
        return _("Its hours do not count: %(causes)s.") % {"causes": "; ".join(str(FLAWS[one]) for one in e.flaws)}
    if e.factor is None:
        return _("No acceleration factor counts at its conditions.")
    if not e.approved:
        return _("Not approved yet.")
    return "" if e.credit(duration_hours) else _("It is too short, or most of its specimens left early.")


def remedy(dossier: Dossier, status: Status) -> str:
    if status.suspended_for is None:
        return ""
    if status.suspended_for is Suspension.PENDING:
        text = _(
            "Look at the results of %(tests)s. If they are a mistake, correcting or voiding them lifts the "
            "suspension. If they are real, approve them and decide."
        )
        return text % {"tests": _names(dossier, status.causes) or _("the unapproved tests")}
    if status.due is Reason.AQL_SWITCH:
        return _("Unless a rejected lot’s results prove to be a mistake, sign the withdrawal.")
    if status.due:
        return _(
            "It is lifted if failures prove to be a mistake and are corrected, or if their lot can be excluded. "
            "Otherwise sign the withdrawal."
        )
    if dossier.qualification.specification.is_isolated:
        return _(
            "It is lifted once the tests that it was signed on count again. Otherwise withdraw it or annul its "
            "decision, and decide anew on all tests of the lot."
        )
    return _(
        "It is lifted once the tests that it was signed on count again, or by a maintenance on new tests, with which "
        "all tests together show the level. Otherwise withdraw it."
    )


def _names(dossier: Dossier, keys: Collection[int]) -> str:
    return ", ".join(dict.fromkeys(f"T-{piece.test}" for piece in dossier.pieces if piece.evidence.key in keys))
