"""Everything known about qualifications, loaded as the rules take it, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from common.errors import Refused
from lots.evidence import REOPENED, Piece, load_pieces
from lots.inspection import inspected_lots, tightened_spans
from lots.models import Lot, Specification
from qualification.models import Decision, Qualification, Review
from relstats.evidence import Case, Evidence

__all__ = ["REOPENED", "Dossier", "Piece", "find_qualification", "load_dossier", "load_dossiers", "load_pieces"]


@dataclass
class Dossier:
    """`qualification` is unsaved before its first decision. `decisions` are those that stand; like the `annulled`
    ones, they are loaded without their basis."""

    qualification: Qualification
    pieces: list[Piece]
    decisions: list[Decision] = field(default_factory=list)
    reviews: list[Review] = field(default_factory=list)
    tightened: tuple[tuple[date, date | None], ...] = ()
    tightened_if_approved: tuple[tuple[date, date | None], ...] = ()
    annulled: list[Decision] = field(default_factory=list)

    @cached_property
    def case(self) -> Case:
        evidence = tuple(piece.evidence for piece in self.pieces)
        terms, records = self.qualification.specification.terms, tuple(d.record for d in self.decisions)
        drafts = tuple(piece.draft.evidence for piece in self.pieces if piece.draft)
        return Case(terms, evidence, records, self.tightened, self.tightened_if_approved, drafts)

    def corrected(self, reviewed_too: bool = False) -> list[tuple[Decision, Piece]]:
        """Q12: the pieces that changed after a decision rested on them, each with that decision."""
        now = {str(piece.evidence.key): piece for piece in self.pieces}
        found = []
        for decision in self.decisions:
            for key, fingerprint in decision.rested_on.items():
                piece = now.get(key) or _moved(decision, int(key))
                if piece.evidence.reopened and not piece.draft:
                    piece = replace(piece, draft=_moved(decision, int(key)))
                if piece.signature != fingerprint and (reviewed_too or not self._reviewed(decision, piece)):
                    found.append((decision, piece))
        return found

    def _reviewed(self, decision: Decision, piece: Piece) -> bool:
        seen = (review.seen for review in self.reviews if review.reviewed_at >= decision.recorded_at)
        return any(one.get(str(piece.evidence.key)) == piece.signature for one in seen)


def find_qualification(
    specification: Specification, criterion: str = "", parameter: str = "", lot: Lot | None = None
) -> Qualification:
    """The stored qualification, or an unsaved one if nothing was decided yet."""
    criterion = criterion or specification.criterion
    if criterion not in specification.criterion_names:
        raise Refused(_("That is not one of the criteria."), field="criterion")
    if parameter and parameter not in specification.units:
        raise Refused(_("The specification has no parameter %(name)s.") % {"name": parameter}, field="parameter")
    if specification.is_isolated and (lot is None or lot.component_type_id != specification.component_type_id):
        raise Refused(_("An isolated lot is qualified on its own, so name a lot of this type (Q11)."), field="lot")
    if lot and not specification.is_isolated:
        raise Refused(_("A series is qualified on all its lots, so name none (Q1)."), field="lot")
    # With one parameter, narrowing to it changes nothing and must not open a second, clean record.
    subject = {"criterion": criterion, "parameter": parameter if len(specification.units) > 1 else "", "lot": lot}
    found = specification.qualifications.filter(**subject).first()
    return found or Qualification(specification=specification, **subject)


def load_dossier(qualification: Qualification) -> Dossier:
    return load_dossiers([qualification])[0]


def load_dossiers(qualifications: Sequence[Qualification]) -> list[Dossier]:
    stored = [one.pk for one in qualifications if one.pk]
    # Decisions are read first: every stretch that one names is then among those read after it.
    signed = Decision.objects.filter(qualification__in=stored).select_related("annulment")
    decisions = _grouped(signed.defer("basis", "figures"))
    reviews = _grouped(Review.objects.filter(qualification__in=stored))
    specifications = [one.specification for one in qualifications]
    pieces = load_pieces(qualifications)
    approved, entered = inspected_lots(specifications), inspected_lots(specifications, unapproved_too=True)
    return [
        Dossier(
            one,
            own,
            [decision for decision in decisions[one.pk] if not decision.annulled],
            reviews[one.pk],
            tightened_spans(approved[one.specification_id]),
            tightened_spans(entered[one.specification_id]),
            [decision for decision in decisions[one.pk] if decision.annulled],
        )
        for one, own in zip(qualifications, pieces, strict=True)
    ]


def _grouped(rows: Iterable[Any]) -> defaultdict[int, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.qualification_id].append(row)
    return groups


def _moved(decision: Decision, key: int) -> Piece:
    """A stretch whose test was moved to another revision or lot. Like a voided one, it adds nothing here."""
    then = next(one for one in decision.basis["tests"] if one["key"] == key)
    evidence = Evidence(key, then["lot"], None, 0, 0.0, 0.0, test=then["test"], voided=True)
    return Piece(evidence, then["test"], then["lot_id"], 0, then["through_hours"], "", 0.0)
