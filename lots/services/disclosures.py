"""Nothing that was put right is hidden from the customer (K8). Called inside the services that correct."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from common.hashing import plain
from common.models import User
from common.services.base import require_text
from lots.models import Disclosure, EnduranceTest, Failure, Result, Specification

Change = tuple[str, Any, Any]


@dataclass(frozen=True)
class _Failed:
    """One test's failures: by criterion, and by specimen where there are readings.

    The `judged` ones are those of a procedure that is judged by count, under its `criterion`, even in a voided test.
    """

    specification: int
    isolated_lot: int | None
    was_approved: bool
    counts: Counter[str]
    serials: set[tuple[str, str]]
    criterion: str
    judged: int

    def moved(self, after: "_Failed") -> bool:
        return (after.specification, after.isolated_lot) != (self.specification, self.isolated_lot)

    def lost_to(self, after: "_Failed", by_specimen: bool) -> dict[str, int]:
        if self.moved(after):
            return dict(+self.counts)
        named = Counter(criterion for criterion, _serial in self.serials - after.serials if by_specimen)
        return dict((self.counts - after.counts) | named)

    def unjudged_by(self, after: "_Failed", by_specimen: bool) -> int:
        if after.specification != self.specification:
            return self.judged
        then, now = ({serial for name, serial in one.serials if name == one.criterion} for one in (self, after))
        swapped = len(then - now) if by_specimen and after.counts else 0
        return min(self.judged, max(self.judged - after.judged, swapped))


def _failed(pk: int, criterion: str | None = None) -> _Failed:
    test = EnduranceTest.objects.select_related("specification").get(pk=pk)
    counts: Counter[str] = Counter()
    if criterion is None:
        criterion = test.specification.criterion if test.specification.is_counted else ""
    for name, count in Result.objects.filter(stretch__test=pk, parameter="").values_list("criterion", "failures"):
        counts[name] += count
    judged, serials = counts[criterion], set()
    if test.voided:
        counts.clear()
    else:
        serials = set(Failure.objects.filter(test=pk).values_list("criterion", "serial"))
    lot = test.lot_id if test.specification.is_isolated else None
    was_approved = test.stretches.filter(ever_approved=True).exists()
    return _Failed(test.specification_id, lot, was_approved, counts, serials, criterion, judged)


@contextmanager
def disclosing(
    actor: User,
    tests: Iterable[EnduranceTest],
    action: str,
    reason: str,
    *,
    whole: bool = False,
    renames: bool = False,
    retyped: bool = False,
    counted_by: str | None = None,
) -> Iterator[None]:
    """Record the failures that the work inside takes from these tests. `action` is its audit event's.

    `whole` says that a whole test or readout goes. With `renames`, specimens change their serial numbers, so that
    only the counts can be compared. What is merely `retyped` before any approval is told by the test's report alone.
    Where the revision has changed already, `counted_by` is the criterion by which it was judged by count, or empty.
    """
    before = {test.pk: _failed(test.pk, counted_by) for test in tests}
    yield
    for pk, then in before.items():
        now = _failed(pk)
        lost, public = then.lost_to(now, by_specimen=not renames), whole or then.was_approved or then.moved(now)
        from_verdict = then.unjudged_by(now, by_specimen=not renames) if public or not retyped else 0
        if lost or from_verdict:
            require_text(reason, "reason")
            Disclosure.objects.create(
                specification_id=then.specification,
                test_id=pk,
                action=action,
                lost=lost,
                from_verdict=from_verdict,
                public=public,
                reason=reason,
                recorded_by=actor,
            )


def disclose_changes(
    actor: User,
    specification: Specification,
    action: str,
    reason: str,
    changes: Sequence[Change],
    test: EnduranceTest | None = None,
) -> None:
    """For limits, plans, purpose or conditions that were changed when there were results after 0 h.

    A label is marked with `gettext_noop`. A value is a number, or a text that is translated if the catalogue has it.
    """
    if changes := [one for one in changes if one[1] != one[2]]:
        require_text(reason, "reason")
        Disclosure.objects.create(
            specification=specification,
            test=test,
            action=action,
            changes=plain(changes),
            public=True,
            reason=reason,
            recorded_by=actor,
        )
