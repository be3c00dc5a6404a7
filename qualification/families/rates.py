"""The pooled rate of a family, a type or a revision at use conditions (F2)."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import TypeVar

from django.utils import timezone
from django.utils.translation import gettext as _

from common.errors import Refused
from lots.evidence import Piece
from lots.models import AccelerationFactor, ComponentType, Specification
from qualification.families.carrying import Carried, Carrier, Omission, UseConditions, failures_entered
from qualification.models import Family, Membership
from relstats import checks
from relstats.homogeneity import Homogeneity, homogeneity
from relstats.messages import InputError
from relstats.use_conditions import UseRate, check_use, rate_curve

K = TypeVar("K", bound=Hashable)
MOST_HALF_YEARS = 12


@dataclass(frozen=True)
class Member:
    """A type with all its stretches in the period, counted or not. Outside a family it has no `membership`."""

    component_type: ComponentType
    membership: Membership | None
    stretches: Sequence[Carried]
    rate: UseRate

    @cached_property
    def pooled(self) -> list[Carried]:
        return [one for one in self.stretches if not one.omission]

    @property
    def tests(self) -> int:
        return len({one.piece.test for one in self.pooled})

    @property
    def specimens(self) -> int:
        return sum({one.piece.test: one.piece.specimens for one in self.pooled}.values())

    @property
    def tested_hours(self) -> float:
        """The component-hours that count, as they were run."""
        return math.fsum(one.piece.evidence.exposure_hours for one in self.pooled if one.factor)

    @property
    def failures_entered(self) -> int:
        """In all its tests of the period that really ran."""
        return sum(failures_entered(one.piece) for one in self.stretches)


@dataclass(frozen=True)
class Period:
    name: str
    since: date
    until: date
    rate: UseRate


@dataclass(frozen=True)
class RateAtUse:
    """`members` belonged to the family on the last day of the period. Those that had `left` by then, or joined `later`,
    add nothing and are named. `factors` are the verified and agreed ones of the revisions pooled. `outside` are the
    stretches of endurance tests that have failures, but are not in the period."""

    subject: Family | ComponentType | Specification
    use: UseConditions
    since: date | None
    until: date
    members: Sequence[Member]
    left: Sequence[Member]
    later: Sequence[Member]
    factors: Sequence[AccelerationFactor]
    criterion_names: Sequence[str]
    outside: Sequence[Piece] = ()

    @cached_property
    def pooled(self) -> list[Carried]:
        return [one for member in self.members for one in member.pooled]

    @cached_property
    def left_out(self) -> list[Carried]:
        return [one for member in self.members for one in member.stretches if one.omission]

    @cached_property
    def rate(self) -> UseRate:
        return _sum(self.pooled, self.use)

    @property
    def assumed(self) -> bool:
        """Whether the activation energy was merely typed."""
        return self.use.ea_ev is not None

    @property
    def criteria(self) -> list[str]:
        """Those that judged the pooled tests."""
        return list(dict.fromkeys(one.criterion for one in self.pooled))

    @property
    def first_day(self) -> date:
        return self.since or min((one.piece.evidence.started_on for one in self.pooled), default=self.until)

    @property
    def pending_failures(self) -> int:
        return sum(one.pending_failures for member in self.members for one in member.stretches)

    @property
    def failures_outside(self) -> int:
        return sum(map(failures_entered, self.outside))

    @property
    def with_pending(self) -> UseRate:
        """With the failures that await approval, but not their hours."""
        return replace(self.rate, failures=self.rate.failures + self.pending_failures)

    @property
    def conservative(self) -> UseRate | None:
        """G8: with failed specimens counted only while last good, where that is over 5% less."""
        hours = math.fsum(one.piece.conservative_hours * one.factor for one in self.pooled)
        return replace(self.rate, exposure_hours=hours) if hours < 0.95 * self.rate.exposure_hours else None

    @property
    def waiting(self) -> list[str]:
        """The tests that ended in the period and are not approved, or were reopened."""
        found = [one for one in self.left_out if one.omission is Omission.UNAPPROVED]
        return list(dict.fromkeys(one.name for one in found + [c for c in self.pooled if c.piece.evidence.reopened]))

    @property
    def rested_on(self) -> dict[str, str]:
        """The fingerprint of each pooled stretch, as a report keeps them."""
        return {str(one.piece.evidence.key): one.piece.fingerprint for one in self.pooled}

    @cached_property
    def member_agreement(self) -> Homogeneity:
        return _agreement(member.rate for member in self.members)

    @cached_property
    def lot_agreement(self) -> Homogeneity:
        return _agreement(self._by(lambda one: one.piece.lot).values())

    @cached_property
    def trend(self) -> list[Period]:
        """By half-year, or by year where there would be too many."""
        halves = self._by(_half_year)
        if len(halves) > MOST_HALF_YEARS:
            years = sorted(self._by(lambda one: _half_year(one)[0]).items())
            return [Period(str(year), date(year, 1, 1), date(year, 12, 31), rate) for year, rate in years]
        return [
            Period(f"{year}/II", date(year, 7, 1), date(year, 12, 31), rate)
            if late
            else Period(f"{year}/I", date(year, 1, 1), date(year, 6, 30), rate)
            for (year, late), rate in sorted(halves.items())
        ]

    @cached_property
    def curve(self) -> list[tuple[float, UseRate]]:
        """The rate at other temperatures in use. Empty if some of the hours have no activation energy."""
        use = self.use
        return rate_curve((one.exposure(use.celsius) for one in self.pooled), use.celsius, use.confidence)

    def _by(self, key: Callable[[Carried], K]) -> dict[K, UseRate]:
        groups = defaultdict(list)
        for one in self.pooled:
            groups[key(one)].append(one)
        return {name: _sum(own, self.use) for name, own in groups.items()}


def _half_year(one: Carried) -> tuple[int, bool]:
    ended = one.piece.evidence.finished_on or date.max
    return ended.year, ended.month > 6


def _sum(stretches: Iterable[Carried], use: UseConditions) -> UseRate:
    pooled = [one for one in stretches if not one.omission]
    return UseRate(sum(one.failures for one in pooled), math.fsum(one.exposure_hours for one in pooled), use.confidence)


def _agreement(rates: Iterable[UseRate]) -> Homogeneity:
    timed = [one for one in rates if one.exposure_hours >= checks.SMALLEST]
    return homogeneity([one.failures for one in timed], [one.exposure_hours for one in timed])


def rate_at_use(
    subject: Family | ComponentType | Specification,
    use: UseConditions,
    since: date | None = None,
    until: date | None = None,
) -> RateAtUse:
    """A family or a type pools every revision of its endurance tests. A revision pools itself, and names the others."""
    today = timezone.localdate()
    if until and until > today:
        raise Refused(_("This date is in the future."), field="until")
    if since and since > (until or today):
        raise Refused(_("The range ends before it begins."), field="until")
    if isinstance(subject, Specification) and (subject.procedure or subject.unit != "hours"):
        raise Refused(_("Only an endurance test counted in hours has a rate at use conditions (F2)."))
    try:
        check_use(use.celsius, use.ea_ev, use.confidence)
        checks.finite("use_load", use.load or 0)
        return _rate_at_use(subject, use, since, until or today)
    except InputError as error:
        raise Refused.of(error) from error


def _rate_at_use(
    subject: Family | ComponentType | Specification, use: UseConditions, since: date | None, until: date
) -> RateAtUse:
    types = _types(subject, until)
    specifications = list(
        Specification.objects.filter(component_type__in=[one.pk for one in types])
        .select_related("component_type")
        .order_by("component_type_id", "procedure", "revision")
    )
    carrier = Carrier(specifications, use, since or date.min, until)
    stretches: defaultdict[int, list[Carried]] = defaultdict(list)
    names: dict[str, None] = {}
    outside: list[Piece] = []
    for one in specifications:
        if one.procedure:
            # Named if they failed, since a test can be moved to a procedure, and an endurance test renamed as one.
            others = carrier.carry(one, Omission.OTHER_PROCEDURE)
            stretches[one.component_type_id] += [own for own in others if failures_entered(own.piece)]
            continue
        outside += carrier.failed_outside(one)
        omission = None if _belongs(types[one.component_type], until) else Omission.NO_MEMBER
        if isinstance(subject, Specification) and one != subject:
            omission = Omission.OTHER_REVISION
        stretches[one.component_type_id] += carrier.carry(one, omission)
        names |= dict.fromkeys([] if omission else one.criterion_names)
    if use.criterion and names and use.criterion not in names:
        raise Refused(_("That is not one of the criteria."), field="criterion")
    members, left, later = [], [], []
    for kind, membership in types.items():
        member = Member(kind, membership, stretches[kind.pk], _sum(stretches[kind.pk], use))
        if membership is None or _belongs(membership, until):
            members.append(member)
        elif membership.joined_on > until:
            later.append(member)
        else:
            left.append(member)
    pooled = dict.fromkeys(one.specification for member in members for one in member.pooled)
    if use.load is not None and len(units := sorted({one.load_unit for one in pooled})) > 1:
        text = _("The loads are in different units: %(units)s. Leave the load empty, for each type’s nominal one.")
        raise Refused(text % {"units": ", ".join(units)}, field="use_load")
    factors = [factor for one in pooled for factor in carrier.factors[one.pk]]
    return RateAtUse(subject, use, since, until, members, left, later, factors, list(names), outside)


def _belongs(membership: Membership | None, on: date) -> bool:
    return membership is None or membership.joined_on <= on < (membership.left_on or date.max)


def _types(subject: Family | ComponentType | Specification, on: date) -> dict[ComponentType, Membership | None]:
    """Each type with the last membership that had begun by the day, or else its first."""
    if not isinstance(subject, Family):
        return {subject if isinstance(subject, ComponentType) else subject.component_type: None}
    found: dict[ComponentType, Membership | None] = {}
    for one in subject.memberships.select_related("component_type").order_by("component_type__name", "joined_on", "pk"):
        if one.component_type not in found or one.joined_on <= on:
            found[one.component_type] = one
    return found
