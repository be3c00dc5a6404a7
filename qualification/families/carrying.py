"""What each stretch of an endurance test adds at use conditions, or why it is left out (F2)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import wording
from common.errors import Refused
from lots.evidence import Piece, Subject, load_pieces
from lots.models import AccelerationFactor, EnduranceTest, LastApproval, Specification
from qualification.labels import USES
from qualification.losses import lost_hours
from relstats.evidence import Use, credit_of
from relstats.stresses import Stress, falls_short, is_at
from relstats.use_conditions import Exposure, energies_of, exponents_of, load_factor, temperature_factor


@dataclass(frozen=True)
class UseConditions:
    """Without a `load` each type is at its nominal one, and without a `criterion` under its own.

    A typed `ea_ev` is an assumption, and carries each test from its own temperature. Without it, the factors that count
    carry a test to nominal conditions, and their activation energy from there.
    """

    celsius: float = 55.0
    load: float | None = None
    ea_ev: float | None = None
    confidence: float = 0.6
    criterion: str = ""


class Omission(StrEnum):
    VOIDED = "voided"
    EXCLUDED = "excluded"
    CYCLES = "cycles"
    CYCLING = "cycling"
    ISOLATED = "isolated"
    RUNNING = "running"
    UNAPPROVED = "unapproved"
    OTHER_REVISION = "other_revision"
    OTHER_PROCEDURE = "other_procedure"
    NO_MEMBER = "no_member"


OMISSIONS = {
    Omission.VOIDED: USES[Use.VOIDED],
    Omission.EXCLUDED: USES[Use.EXCLUDED],
    Omission.CYCLES: gettext_lazy("counted in cycles, which do not add to hours"),
    Omission.CYCLING: gettext_lazy("temperature cycling, to which the Arrhenius law does not apply"),
    Omission.ISOLATED: gettext_lazy("an isolated lot, which does not pool (V4)"),
    Omission.RUNNING: USES[Use.RUNNING],
    Omission.UNAPPROVED: USES[Use.UNAPPROVED],
    Omission.OTHER_REVISION: gettext_lazy("tested under another revision"),
    Omission.OTHER_PROCEDURE: gettext_lazy("the procedure “%(name)s”, which is not the endurance test (T1)"),
    Omission.NO_MEMBER: gettext_lazy("its type is not a member"),
}


@dataclass(frozen=True)
class Carried:
    """A stretch. `factor` multiplies its hours, and is 0 where they do not count, for the reason in `remark`.

    One with an `omission` adds nothing. `energies_ev` carry it on from `from_celsius`.
    """

    specification: Specification
    criterion: str
    piece: Piece
    stress: Stress
    omission: Omission | None = None
    factor: float = 0.0
    remark: str = ""
    from_celsius: float = 0.0
    energies_ev: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        return f"T-{self.piece.test}"

    @property
    def failures(self) -> int:
        return self.piece.evidence.failures

    @property
    def pending_failures(self) -> int:
        """Entered, but not approved yet."""
        if self.omission in (Omission.RUNNING, Omission.UNAPPROVED):
            return self.failures
        draft = None if self.omission else self.piece.draft
        return max(0, draft.evidence.failures - self.failures) if draft else 0

    @property
    def exposure_hours(self) -> float:
        """At use conditions."""
        return self.piece.evidence.exposure_hours * self.factor

    @property
    def why(self) -> str:
        if self.omission is Omission.OTHER_PROCEDURE:
            return str(OMISSIONS[self.omission]) % {"name": self.specification.procedure}
        return str(OMISSIONS[self.omission]) if self.omission else self.remark

    def exposure(self, use_celsius: float) -> Exposure:
        thermal = temperature_factor(self.energies_ev, use_celsius, self.from_celsius) if self.factor else 1
        return Exposure(self.exposure_hours / thermal, self.failures, self.from_celsius, self.energies_ev)


def failures_entered(piece: Piece) -> int:
    """Approved or not. A voided test never ran."""
    return 0 if piece.evidence.voided else max(piece.evidence.failures, (piece.draft or piece).evidence.failures)


def criterion_of(specification: Specification, asked: str) -> str:
    """A revision without the criterion asked for is judged by its strictest, so that no choice drops its failures."""
    if not asked or specification.procedure:
        return specification.criterion
    names = specification.criterion_names
    return asked if asked in names else names[0]


class Carrier:
    """Loads the stretches of any number of revisions in a fixed number of queries."""

    def __init__(self, specifications: Sequence[Specification], use: UseConditions, since: date, until: date) -> None:
        self.use, self.since, self.until = use, since, until
        by_pk = {one.pk: one for one in specifications}
        subjects = [Subject(one, criterion_of(one, use.criterion)) for one in specifications]
        self._pieces = dict(zip(by_pk, load_pieces(subjects), strict=True))
        tests = EnduranceTest.objects.filter(specification__in=by_pk).order_by()
        self._stresses = {pk: Stress(*rest) for pk, *rest in tests.values_list("pk", *Stress._fields)}
        # U5: a reopened test stands at the conditions at which it was last approved.
        kept = LastApproval.objects.filter(specification__in=by_pk, stretch__approved_by=None).order_by("pk")
        self._kept = {
            key: Stress._make(figures.get(name) for name in Stress._fields)
            for key, figures in kept.values_list("stretch", "figures")
        }
        self.factors: defaultdict[int, list[AccelerationFactor]] = defaultdict(list)
        for factor in AccelerationFactor.objects.filter(specification__in=by_pk):
            factor.specification = by_pk[factor.specification_id]
            if factor.counts:
                self.factors[factor.specification_id].append(factor)

    def carry(self, specification: Specification, omission: Omission | None = None) -> list[Carried]:
        """The revision's stretches in the period. `omission` leaves out all of them."""
        found, criterion = [], criterion_of(specification, self.use.criterion)
        for piece in filter(self._in_period, self._pieces[specification.pk]):
            evidence = piece.evidence
            stress = self._kept[evidence.key] if evidence.reopened else self._stresses[piece.test]
            one = Carried(specification, criterion, piece, stress, _omission(specification, piece, stress, omission))
            found.append(one if one.omission else self._credited(one))
        return found

    def failed_outside(self, specification: Specification) -> list[Piece]:
        """The revision's stretches with failures that the choice of the period leaves out."""
        return [one for one in self._pieces[specification.pk] if failures_entered(one) and not self._in_period(one)]

    def _in_period(self, piece: Piece) -> bool:
        ended = piece.evidence.finished_on
        return self.since <= ended <= self.until if ended else piece.evidence.started_on <= self.until

    def _credited(self, one: Carried) -> Carried:
        nominal, evidence, use = one.specification, one.piece.evidence, self.use
        models = [factor.model for factor in self.factors[nominal.pk]]
        energies, exponents = energies_of(models) if use.ea_ev is None else (use.ea_ev,), exponents_of(models)
        start, factor = one.stress, 1.0
        if evidence.factor is None:
            # The judge is asked as if the test had the factor that this very model gives it.
            thermal = self._thermal(one, energies, nominal.temperature_c, start.temperature_c) if energies else 1
            evidence = replace(
                evidence, factor=thermal * (_load_factor(nominal, exponents, nominal.load, start.load) or 1)
            )
        elif use.ea_ev is None:
            start, factor = nominal.stress, evidence.factor
        elif one.piece.factor is None:
            start = nominal.stress._replace(temperature_c=start.temperature_c)
        if not credit_of(evidence, nominal.duration_hours).collected:
            return replace(one, remark=lost_hours(evidence, nominal.duration_hours))
        use_load = nominal.load if use.load is None else use.load
        factor *= _load_factor(nominal, exponents, use_load, start.load)
        if not factor:
            return replace(one, remark=_("it ran below the load in use, and no factor that counts has a law for loads"))
        if falls_short(start, start._replace(humidity_percent=nominal.humidity_percent), nominal.tolerance):
            return replace(one, remark=_("it ran below the nominal humidity"))
        factor *= self._thermal(one, energies, use.celsius, start.temperature_c)
        return replace(one, factor=factor, from_celsius=start.temperature_c, energies_ev=energies)

    def _thermal(self, one: Carried, energies: Sequence[float], to_celsius: float, celsius: float) -> float:
        if not energies and celsius != to_celsius:
            text = _(
                "Give an activation energy: %(name)s has no verified or agreed one to carry hours from %(from)s °C."
            )
            raise Refused(text % {"name": one.specification, "from": wording.number(celsius)}, field="ea_ev")
        return temperature_factor(energies, to_celsius, celsius)


def _load_factor(nominal: Specification, exponents: Sequence[float], to_load: float, load: float) -> float:
    is_there = is_at(Stress(0, load), Stress(0, to_load), nominal.tolerance)
    return 1.0 if is_there else load_factor(exponents, to_load, load)


def _omission(specification: Specification, piece: Piece, stress: Stress, imposed: Omission | None) -> Omission | None:
    evidence = piece.evidence
    applies = {
        Omission.VOIDED: evidence.voided,
        Omission.EXCLUDED: evidence.excluded_on,
        imposed: imposed,
        Omission.CYCLES: specification.unit != "hours",
        Omission.CYCLING: stress.low_temperature_c is not None,
        Omission.ISOLATED: specification.is_isolated,
        Omission.RUNNING: evidence.finished_on is None,
        Omission.UNAPPROVED: not evidence.approved,
    }
    return next((omission for omission, holds in applies.items() if holds), None)
