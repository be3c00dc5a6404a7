"""Each stretch of each test as a piece of evidence, loaded in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils import timezone

from common.hashing import digest
from lots.evidence.rivals import Rivals
from lots.evidence.rows import Row, kept_rows, present_rows, stress_of
from lots.models import AccelerationFactor, EnduranceTest, Lot, Purpose, Result, Specification, Standing
from relstats.evidence import Evidence, Flaw
from relstats.flaws import most_hours
from relstats.stresses import falls_short, is_at, is_comparable

REOPENED, VOIDED = "reopened", "voided"


class Subject(NamedTuple):
    """What evidence is wanted for. A qualification serves as one too."""

    specification: Specification
    criterion: str
    parameter: str = ""
    lot_id: int | None = None


@dataclass(frozen=True)
class Piece:
    """A piece of evidence, and where it came from.

    A reopened test stands as it was last approved, and its `draft` is how it stands now. `fingerprint` changes with
    its results and with its flaws. `removed` specimens had left by its end without failing, `factor` is the id of the
    factor that counts for it, and `twin` and `crowd` are the tests that make it break H2.
    """

    evidence: Evidence
    test: int
    lot: int
    specimens: int
    through_hours: float | None
    fingerprint: str
    conservative_hours: float
    nominal_hours: float = 0.0
    removed: int = 0
    factor: int | None = None
    twin: int | None = None
    crowd: Sequence[int] = ()
    draft: "Piece | None" = None

    @property
    def signature(self) -> str:
        """Differs from the fingerprint that a decision or report kept, once there is something to review (Q12)."""
        if self.evidence.voided:
            return VOIDED
        return self.fingerprint if self.evidence.approved and not self.evidence.reopened else REOPENED


def load_pieces(subjects: Sequence[Any], tests: QuerySet[EnduranceTest] | None = None) -> list[list[Piece]]:
    """For each `Subject`, every stretch of every started test, voided ones too; or of the `tests` given."""
    if not subjects:
        return []
    specifications = {one.specification.pk: one.specification for one in subjects}
    results = Result.objects.filter(
        Q(parameter="") | Q(parameter__in={one.parameter for one in subjects}),
        stretch__test__specification__in=specifications,
        criterion__in={one.criterion for one in subjects},
    )
    present = _by_subject(present_rows(results if tests is None else results.filter(stretch__test__in=tests)))
    kept = kept_rows()
    rivals = Rivals(EnduranceTest.objects.filter(specification__in=specifications) if tests is None else tests, kept)
    if tests is not None:
        wanted = {row["test"] for rows in present.values() for row in rows.values()}
        kept = [row for row in kept if row["test"] in wanted]
    maker, approved = _Maker(specifications, rivals), _by_subject(kept)
    found = []
    for one in subjects:
        now, then = (maker.pieces(one, rows) for rows in (present, approved))
        now |= {key: replace(piece, draft=now.get(key)) for key, piece in then.items()}
        found.append([now[key] for key in sorted(now)])
    return found


def present_pieces(test: EnduranceTest, criterion: str = "") -> list[Piece]:
    """One test's stretches as they stand, approved or not."""
    subject = Subject(test.specification, criterion or test.criterion)
    return [piece.draft or piece for piece in load_pieces([subject], EnduranceTest.objects.filter(pk=test.pk))[0]]


_Rows = Mapping[tuple[int, str, str], dict[int, Row]]


def _by_subject(rows: Iterable[Row]) -> _Rows:
    found: defaultdict[tuple[int, str, str], dict[int, Row]] = defaultdict(dict)
    for row in rows:
        found[row["specification"], row["criterion"], row["parameter"]][row["key"]] = row
    return found


class _Maker:
    def __init__(self, specifications: Mapping[int, Specification], rivals: Rivals) -> None:
        self.rivals, self.today = rivals, timezone.localdate()
        self.orders = _production_order(specifications.values())
        self.factors: defaultdict[int, list[AccelerationFactor]] = defaultdict(list)
        for factor in AccelerationFactor.objects.filter(specification__in=specifications):
            factor.specification = specifications[factor.specification_id]
            self.factors[factor.specification_id].append(factor)
        self.counting = {one.pk: one for own in self.factors.values() for one in own if one.counts}

    def pieces(self, subject: Subject, rows: _Rows) -> dict[int, Piece]:
        where = (subject.specification.pk, subject.criterion)
        # A test entered as counts has no figures by parameter, so all its failures count.
        every = rows.get((*where, ""), {}) | rows.get((*where, subject.parameter), {})
        own = [row for row in every.values() if subject.lot_id in (None, row["lot"])]
        # Q13: the least duration is the whole test's. What is approved cannot owe it to a stretch that is not.
        reached: defaultdict[tuple[int, bool], float] = defaultdict(float)
        for row in own:
            hours = (row["through_hours"] or row["hours"]) if row["reached_hours"] is None else row["reached_hours"]
            for approved in {False, row["approved"]}:
                reached[row["test"], approved] = max(hours, reached[row["test"], approved])
        return {
            row["key"]: self._piece(subject.specification, row, reached[row["test"], row["approved"]]) for row in own
        }

    def _piece(self, specification: Specification, row: Row, reached: float) -> Piece:
        twin, crowd, factor = self.rivals.twin(row), self.rivals.crowd(row), self._factor(specification, row)
        ahead = row["ended_on"] is None and row["hours"] > most_hours(row["started_on"], self.today)
        broken = {
            Flaw.CALENDAR: row["overrun_hours"] is not None or (ahead and specification.unit == "hours"),
            Flaw.BEFORE_LOT: row["started_on"] < row["made_on"],
            Flaw.SAME_READINGS: twin,
            Flaw.OUTNUMBERS_LOT: crowd,
        }
        flaws = tuple(flaw for flaw, is_broken in broken.items() if is_broken)
        evidence = Evidence(
            key=row["key"],
            lot=row["number"],
            finished_on=row["ended_on"],
            failures=row["failures"],
            exposure_hours=row[f"{specification.exposure_rule}_hours"],
            test_hours=row["hours"],
            approved=row["approved"],
            compliance=row["purpose"] == Purpose.COMPLIANCE,
            factor=1.0 if row["at_nominal"] else factor.value if factor else None,
            excluded_on=row["rejected_on"],
            started_on=row["started_on"],
            lot_order=self.orders.get(row["lot"], 0),
            test=row["test"],
            flaws=flaws,
            reached_hours=reached if reached < row["hours"] else None,
            read_on=row["read_on"],
            voided=row["voided"],
            reopened=row["reopened"],
            early_hours=specification.early_hours,
        )
        return Piece(
            evidence if evidence.factor else self._compared(specification, evidence, row),
            row["test"],
            row["lot"],
            row["specimens"],
            row["through_hours"],
            digest([row["fingerprint"], flaws]) if flaws else row["fingerprint"],
            row["conservative_hours"],
            row["nominal_hours"],
            row["removed"],
            factor.pk if factor else None,
            twin,
            crowd,
        )

    def _factor(self, specification: Specification, row: Row) -> AccelerationFactor | None:
        """Today's factor. The services keep a test's own up to date, but not that of figures kept from before."""
        factor = self.counting.get(row["factor_id"])
        if factor or row["at_nominal"] or not row["reopened"]:
            return factor
        stress, tolerance = stress_of(row), specification.tolerance
        alike = (one for one in self.factors[specification.pk] if is_at(stress, one.stress, tolerance))
        return min((one for one in alike if one.pk in self.counting), key=lambda one: one.value, default=None)

    def _compared(self, specification: Specification, evidence: Evidence, row: Row) -> Evidence:
        """H5. A factor that was stored as verified or agreed has counted, whatever became of it."""
        stress, nominal = stress_of(row), specification.stress
        credited = (one.stress for one in self.factors[specification.pk] if one.standing != Standing.INFORMATIVE)
        return replace(
            evidence,
            comparable=is_comparable(stress, nominal, credited, specification.tolerance),
            below_nominal=falls_short(stress, nominal, specification.tolerance),
        )


def _production_order(specifications: Iterable[Specification]) -> dict[int, int]:
    types = [one.component_type_id for one in specifications if one.lot_selection == "consecutive"]
    lots = Lot.objects.filter(component_type__in=types, voided=False).order_by("component_type_id", "made_on", "id")
    counts: defaultdict[int, int] = defaultdict(int)
    orders = {}
    for pk, component_type in lots.values_list("pk", "component_type"):
        orders[pk] = counts[component_type] = counts[component_type] + 1
    return orders
