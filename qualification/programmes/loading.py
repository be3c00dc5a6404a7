"""Reads counted procedures' tests and records, in a number of queries that does not grow with them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import F, Max, Q, QuerySet, Sum

from lots import records
from lots.evidence import Piece, Subject, load_pieces
from lots.models import (
    ComponentType,
    CountVersion,
    Disclosure,
    EnduranceTest,
    Entry,
    Failure,
    Lot,
    Readout,
    Specification,
)
from qualification.models import Attempt, Discount
from qualification.programmes.results import Discounted, Found, LeftOut, Programme, Round, Row, corrected_away
from relstats.programmes import LEFT_OUT, Plan, Restart, Trial, judge_attempts


def programme_of(component_type: ComponentType) -> Programme:
    found = programmes_of([component_type.pk]).get(component_type.pk) or Programme(component_type, [], [], [])
    return replace(found, uncounted=_uncounted(found))


def _uncounted(programme: Programme) -> list[LeftOut]:
    """Taking the counts off a procedure takes it out of the programme, but must not hide its failures."""
    counted = {row.specification.procedure for row in programme.every_revision} - {""}
    tests = EnduranceTest.objects.filter(
        specification__component_type=programme.component_type,
        specification__lots_required=None,
        stretches__results__criterion=F("specification__criterion"),
        stretches__results__parameter="",
    )
    failed = tests.annotate(failed=Sum("stretches__results__failures")).filter(failed__gt=0)
    corrections = _corrections().filter(
        specification__component_type=programme.component_type, specification__lots_required=None
    )
    return corrected_away(corrections) + [
        LeftOut(test, test.failed, "uncounted")
        for test in failed.select_related("specification", "lot").order_by("pk")
        if test.specification.procedure in counted or (test.specification.procedure and not test.specification.levels)
    ]


def _corrections() -> QuerySet[Disclosure]:
    return Disclosure.objects.filter(from_verdict__gt=0).select_related("test__lot", "test__specification")


def programmes_of(types: Sequence[int]) -> dict[int, Programme]:
    """Of those of the types that have a counted revision."""
    having = Specification.objects.filter(component_type__in=types).exclude(lots_required=None)
    revisions = Specification.objects.filter(component_type__in=having.values("component_type"))
    specifications = list(revisions.select_related("component_type").order_by("pk"))
    # In the order in which the procedures were made, with the endurance test first.
    newest = {(one.component_type_id, one.procedure): one.pk for one in specifications}
    order = {pk: (bool(procedure), at) for at, ((_owner, procedure), pk) in enumerate(newest.items())}
    found = {}
    for owner, own in _grouped(rows_of(specifications), lambda row: row.specification.component_type_id).items():
        rows = sorted((row for row in own if row.specification.pk in order), key=lambda r: order[r.specification.pk])
        lots = {row.lots[number] for row in rows for number in row.cells}
        found[owner] = Programme(
            own[0].specification.component_type,
            rows,
            [row for row in own if row.specification.pk not in order],
            sorted(lots, key=lambda lot: (lot.made_on, lot.pk)),
        )
    return found


def rows_of(specifications: Iterable[Specification]) -> list[Row]:
    """Of those that are judged by count."""
    counted = [one for one in specifications if one.is_counted]
    if not counted:
        return []
    pieces = load_pieces([Subject(one, one.criterion) for one in counted])
    stored = _Stored(counted, {one.lot for own in pieces for one in _with_drafts(own)})
    return [stored.row(one, own) for one, own in zip(counted, pieces, strict=True)]


def _grouped(items: Iterable[Any], key: Any) -> defaultdict[Any, list[Any]]:
    found = defaultdict(list)
    for one in items:
        found[key(one)].append(one)
    return found


def _with_drafts(pieces: Sequence[Piece]) -> list[Piece]:
    return [*pieces, *(one.draft for one in pieces if one.draft)]


class _Stored:
    def __init__(self, specifications: Sequence[Specification], lots: set[int]) -> None:
        def by_revision(rows: Any) -> defaultdict[Any, list[Any]]:
            return _grouped(rows.filter(specification__in=specifications), lambda one: one.specification_id)

        # A reopened test that was moved stays with the revision under which it was approved (U5).
        under = Q(specification__in=specifications) | Q(stretches__last_approvals__specification__in=specifications)
        tests = EnduranceTest.objects.filter(under).order_by().values("pk")
        self.tests = EnduranceTest.objects.filter(pk__in=tests).select_related("lot", "sample").in_bulk()
        self.lots = Lot.objects.filter(pk__in=lots).in_bulk()
        signed = ("signed_by", "retraction__signed_by")
        self.attempts = by_revision(Attempt.objects.select_related(*signed))
        self.discounts = by_revision(Discount.objects.select_related(*signed, "test__lot", "specification"))
        self.corrections = by_revision(_corrections())

        self.dates: defaultdict[int, dict[float, date | None]] = defaultdict(dict)
        readouts = Readout.objects.filter(test__in=tests, voided=False)
        for test, hours, day in readouts.values_list("test", "hours", "measured_on"):
            self.dates[test][hours] = day
        failures = Failure.objects.filter(test__in=tests, criterion__in={one.criterion for one in specifications})
        self.failures = _grouped(failures.values_list("test", "criterion", "serial", "found_hours"), lambda r: r[:2])
        versions = CountVersion.objects.filter(test__in=tests, test__entry=Entry.COUNTS)
        newest = versions.order_by().values("test").annotate(newest=Max("id")).values("newest")
        self.counts = {one.test_id: one for one in CountVersion.objects.filter(pk__in=newest)}

    def row(self, specification: Specification, pieces: Sequence[Piece]) -> Row:
        by_test = _grouped(pieces, lambda piece: piece.test)
        found = {pk: self._found(specification, self.tests[pk]) for pk in by_test}
        discounts = [_discount(one, found.get(one.test_id, [])) for one in self.discounts[specification.pk]]
        own = _grouped(discounts, lambda one: one.test.pk)
        trials = [self._trial(specification, self.tests[pk], parts, own[pk]) for pk, parts in by_test.items()]
        standing = [one for one in self.attempts[specification.pk] if not one.retracted]
        plan = Plan(*(getattr(specification, name) for name in Plan._fields))
        judged = judge_attempts(plan, trials, [Restart(one.on, frozenset(one.closes)) for one in standing])
        return Row(
            specification,
            [Round(at + 1, *pair) for at, pair in enumerate(zip(judged, [*standing, None], strict=True))],
            self.attempts[specification.pk],
            discounts,
            self.corrections[specification.pk],
            {pk: self.tests[pk] for pk in by_test},
            {pk: [one for one in left if one.failures] for pk, left in found.items()},
            pieces,
            {one.evidence.lot: self.lots[one.lot] for one in _with_drafts(pieces)},
        )

    def _found(self, specification: Specification, test: EnduranceTest) -> list[Found]:
        if test.specification_id != specification.pk:
            return []
        test.specification, criterion = specification, specification.criterion
        if version := self.counts.get(test.pk):
            dates = records.count_dates(version)
            intervals = records.as_counts(test, version).intervals(specification.criterion_names.index(criterion))
            return [Found("", hours, count, dates[hours]) for _good, hours, count in intervals if count]
        dates = self.dates[test.pk]
        return [Found(serial, at, 1, dates.get(at)) for _test, _name, serial, at in self.failures[test.pk, criterion]]

    def _trial(
        self,
        specification: Specification,
        test: EnduranceTest,
        pieces: Sequence[Piece],
        discounts: Sequence[Discounted],
    ) -> Trial:
        """A reopened test stands as it was approved, unless more failures count as it is now (U4, U5)."""
        standing = [one for one in discounts if not one.record.retracted]
        if not any(piece.evidence.reopened for piece in pieces):
            return self._version(specification, test, pieces, [(one.record, one.failures) for one in standing])
        # What a discount covers may since have been corrected away, but is still among the approved failures.
        covered = {(one.record.serial, one.record.found_hours): one for one in reversed(standing)}
        kept = [(one.record, one.failures) for one in standing]
        kept += [(one.record, one.record.count) for one in covered.values() if not one.failures]
        drafts = [piece.draft if piece.evidence.reopened else piece for piece in pieces]
        versions = [self._version(specification, test, [p for p in pieces if p.evidence.approved], kept)]
        if present := [piece for piece in drafts if piece]:
            versions.append(self._version(specification, test, present, [(o.record, o.failures) for o in standing]))
        worst = max(versions, key=lambda one: (one.part() not in LEFT_OUT) * (1 + one.failures))
        return replace(worst, awaiting=True)

    def _version(
        self,
        specification: Specification,
        test: EnduranceTest,
        pieces: Sequence[Piece],
        discounts: Sequence[tuple[Discount, int]],
    ) -> Trial:
        last, failures, completed = pieces[-1], 0, 0
        approved = [piece for piece in pieces if piece.evidence.approved]
        for piece in approved:
            failures += piece.evidence.failures
            hours = piece.through_hours or piece.evidence.test_hours
            reached = piece.specimens - piece.removed if specification.is_reached_by(hours) else failures
            if piece.removed and not piece.evidence.reopened:
                reached = max(reached, self._left_later(specification, test, hours))
            gone = sum(count for record, count in discounts if record.found_hours <= hours)
            completed = max(completed, reached - gone)
        e, failures = last.evidence, sum(piece.evidence.failures for piece in pieces)
        discounted = min(failures, sum(count for _record, count in discounts))
        return Trial(
            test.pk,
            e.lot,
            last.specimens,
            completed,
            failures - discounted,
            discounted,
            e.started_on,
            test.finished_on,
            awaiting=not test.is_running and not test.approved,
            at_conditions=e.factor == 1 and last.factor is None,
            flawed=any(piece.evidence.flaws for piece in approved or pieces),
            compliance=e.compliance,
            excluded=e.excluded_on is not None,
            voided=e.voided,
            lot_size=self.lots[last.lot].size,
            serials=_named(test),
        )

    def _left_later(self, specification: Specification, test: EnduranceTest, hours: float) -> int:
        """Specimens that left a test after its duration had reached it. Only then are the readings opened."""
        enough = [at for at in self.dates[test.pk] if at < hours and specification.is_reached_by(at)]
        if not enough:
            return 0
        grading = records.grade_readings(test, records.load_readings(test).readings.through(hours))
        left = grading.removed_good(specification.criterion_names.index(specification.criterion))
        return grading.specimens - sum(not specification.is_reached_by(at) for at in left.values())


def _discount(record: Discount, found: list[Found]) -> Discounted:
    """Takes what the record covers out of `found`."""
    for at, one in enumerate([] if record.retracted else found):
        if (one.serial, one.hours) == (record.serial, record.found_hours):
            count = min(one.failures, record.count)
            found[at] = one._replace(failures=one.failures - count)
            return Discounted(record, record.test, count)
    return Discounted(record, record.test, 0)


def _named(test: EnduranceTest) -> frozenset[str]:
    """Numbers that start from 1 are places on a board rather than serial numbers."""
    serials = frozenset(test.sample.lines.split("\n") if test.sample.lines else ()) - test.sample.controls
    numbered = all(one.isdecimal() for one in serials) and min(map(int, serials), default=0) <= 1
    return frozenset() if numbered else serials
