"""Everything known about qualifications, loaded as the rules take it, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from common.errors import Refused
from lots.inspection import inspected_lots, tightened_spans
from lots.models import AccelerationFactor, Lot, Purpose, Result, Specification
from qualification.models import Decision, Qualification, Review
from relstats.evidence import Case, Evidence

REOPENED = "reopened"

_COLUMNS = {
    "specification": "stretch__test__specification",
    "criterion": "criterion",
    "parameter": "parameter",
    "failures": "failures",
    "nominal": "nominal_hours",
    "conservative": "conservative_hours",
    "key": "stretch",
    "through_hours": "stretch__through_hours",
    "ended_on": "stretch__ended_on",
    "approved_by": "stretch__approved_by",
    "fingerprint": "stretch__fingerprint",
    "test": "stretch__test",
    "purpose": "stretch__test__purpose",
    "at_nominal": "stretch__test__at_nominal",
    "factor": "stretch__test__factor",
    "hours": "stretch__test__hours",
    "specimens": "stretch__test__specimens",
    "started_on": "stretch__test__started_on",
    "lot": "stretch__test__lot",
    "lot_number": "stretch__test__lot__number",
    "rejected_on": "stretch__test__lot__rejected_on",
}


@dataclass(frozen=True)
class Piece:
    """A piece of evidence, and where it came from."""

    evidence: Evidence
    test: int
    lot: int
    specimens: int
    through_hours: float | None
    fingerprint: str
    conservative_hours: float

    @property
    def signature(self) -> str:
        return self.fingerprint if self.evidence.approved else REOPENED


@dataclass
class Dossier:
    """`qualification` is unsaved before its first decision. `decisions` are loaded without their basis."""

    qualification: Qualification
    pieces: list[Piece]
    decisions: list[Decision] = field(default_factory=list)
    reviews: list[Review] = field(default_factory=list)
    tightened: tuple[tuple[date, date | None], ...] = ()
    tightened_if_approved: tuple[tuple[date, date | None], ...] = ()

    @cached_property
    def case(self) -> Case:
        evidence = tuple(piece.evidence for piece in self.pieces)
        terms, records = self.qualification.specification.terms, tuple(d.record for d in self.decisions)
        return Case(terms, evidence, records, self.tightened, self.tightened_if_approved)

    def corrected(self, reviewed_too: bool = False) -> list[tuple[Decision, Piece]]:
        """Q12: the pieces that changed after a decision rested on them, each with that decision."""
        now = {str(piece.evidence.key): piece for piece in self.pieces}
        return [
            (decision, now[key])
            for decision in self.decisions
            for key, fingerprint in decision.rested_on.items()
            if now[key].signature != fingerprint and (reviewed_too or not self._reviewed(decision, now[key]))
        ]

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
    decisions = _grouped(Decision.objects.filter(qualification__in=stored).defer("basis", "figures"))
    reviews = _grouped(Review.objects.filter(qualification__in=stored))
    specifications = [one.specification for one in qualifications]
    pieces = load_pieces(qualifications)
    inspected = [inspected_lots(specifications), inspected_lots(specifications, unapproved_too=True)]
    return [
        Dossier(
            one,
            own,
            decisions[one.pk],
            reviews[one.pk],
            *(tightened_spans(lots[one.specification_id]) for lots in inspected),
        )
        for one, own in zip(qualifications, pieces, strict=True)
    ]


def _grouped(rows: Iterable[Any]) -> defaultdict[int, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.qualification_id].append(row)
    return groups


def load_pieces(subjects: Sequence[Qualification]) -> list[list[Piece]]:
    """Every stretch of every started test, under each subject's criterion."""
    specifications = {one.specification_id: one.specification for one in subjects}
    results = Result.objects.filter(
        Q(parameter="") | Q(parameter__in={one.parameter for one in subjects}),
        stretch__test__specification__in=specifications,
        criterion__in={one.criterion for one in subjects},
    )
    rows: defaultdict[tuple[int, str, str], dict[int, dict[str, Any]]] = defaultdict(dict)
    for values in results.order_by("stretch").values_list(*_COLUMNS.values()):
        row = dict(zip(_COLUMNS, values, strict=True))
        rows[row["specification"], row["criterion"], row["parameter"]][row["key"]] = row
    factors = {f.pk: f.value for f in AccelerationFactor.objects.filter(specification__in=specifications) if f.counts}
    orders = _production_order(specifications.values())
    found = []
    for one in subjects:
        # A test entered as counts has no figures by parameter, so all its failures count.
        own = rows[one.specification_id, one.criterion, ""] | rows[one.specification_id, one.criterion, one.parameter]
        rule = one.specification.exposure_rule
        found.append([_piece(row, rule, factors, orders) for row in own.values() if one.lot_id in (None, row["lot"])])
    return found


def _production_order(specifications: Iterable[Specification]) -> dict[int, int]:
    types = [one.component_type_id for one in specifications if one.lot_selection == "consecutive"]
    lots = Lot.objects.filter(component_type__in=types).order_by("component_type_id", "made_on", "id")
    counts: defaultdict[int, int] = defaultdict(int)
    orders = {}
    for pk, component_type in lots.values_list("pk", "component_type"):
        orders[pk] = counts[component_type] = counts[component_type] + 1
    return orders


def _piece(row: dict[str, Any], rule: str, factors: dict[int, float], orders: dict[int, int]) -> Piece:
    evidence = Evidence(
        key=row["key"],
        lot=row["lot_number"],
        finished_on=row["ended_on"],
        failures=row["failures"],
        exposure_hours=row[rule],
        test_hours=row["hours"],
        approved=row["approved_by"] is not None,
        compliance=row["purpose"] == Purpose.COMPLIANCE,
        factor=1.0 if row["at_nominal"] else factors.get(row["factor"]),
        excluded_on=row["rejected_on"],
        started_on=row["started_on"],
        lot_order=orders.get(row["lot"], 0),
    )
    return Piece(
        evidence,
        row["test"],
        row["lot"],
        row["specimens"],
        row["through_hours"],
        row["fingerprint"],
        row["conservative"],
    )
