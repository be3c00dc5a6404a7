"""The other tests that could make one count twice (H2)."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import F, Q, QuerySet, Sum

from lots.evidence.rows import Row
from lots.models import EnduranceTest
from relstats.flaws import Claim, crowding


class Rivals:
    """For some tests, and for the reopened ones as they were approved."""

    def __init__(self, tests: QuerySet[EnduranceTest], kept: Sequence[Row]) -> None:
        real, kept = EnduranceTest.objects.filter(voided=False).order_by(), [row for row in kept if not row["voided"]]
        marks = tests.exclude(likeness="").order_by().values("likeness")
        alike = real.filter(Q(likeness__in=marks) | Q(likeness__in={row["likeness"] for row in kept} - {""}))
        self._first: dict[str, int] = {}
        for test, mark in [*alike.values_list("pk", "likeness"), *((row["test"], row["likeness"]) for row in kept)]:
            self._first[mark] = min(test, self._first.get(mark, test))

        sized = real.filter(lot__in=tests.exclude(lot__size=None).order_by().values("lot"))
        full = sized.values("lot").annotate(taken=Sum("specimens")).filter(taken__gt=F("lot__size")).values("lot")
        self._claims: defaultdict[int, set[Claim]] = defaultdict(set)
        claiming = real.filter(Q(lot__in=full) | Q(lot__in={row["lot"] for row in kept}))
        for lot, *claim in claiming.values_list("lot", "pk", "specimens", "started_on", "finished_on"):
            self._claims[lot].add(Claim._make(claim))
        for row in kept:
            self._claims[row["lot"]].add(_claim(row))

    def twin(self, row: Row) -> int | None:
        """The first test with the same readings, if it is another."""
        first = self._first.get(row["likeness"]) if row["likeness"] else None
        return first if first and first < row["test"] else None

    def crowd(self, row: Row) -> list[int]:
        claims = self._claims.get(row["lot"])
        return crowding(_claim(row), claims, row["size"]) if claims and row["size"] else []


def _claim(row: Row) -> Claim:
    return Claim(row["test"], row["specimens"], row["started_on"], row["finished_on"])
