"""What a type's counted procedures come to, as pages, the API, due work and the report take it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from common import wording
from lots.evidence import Piece
from lots.models import ComponentType, Disclosure, EnduranceTest, Lot, Specification
from qualification.models import Attempt, Discount
from relstats.programmes import LEFT_OUT, Judgement, LotCount, Part, Verdict, overall

VERDICTS = {
    Verdict.PASSED: pgettext_lazy("procedure", "passed"),
    Verdict.FAILED: pgettext_lazy("procedure", "failed"),
    Verdict.INCOMPLETE: pgettext_lazy("procedure", "incomplete"),
}
PARTS = {
    Part.COUNTS: gettext_lazy("its specimens and failures count"),
    Part.RUNNING: gettext_lazy("failures only: it is still running"),
    Part.UNAPPROVED: gettext_lazy("failures only: it awaits approval"),
    Part.OFF_CONDITIONS: gettext_lazy("failures only: it is off the procedure’s conditions"),
    Part.FLAWED: gettext_lazy("failures only: its hours do not fit the calendar, or count twice (H1, H2)"),
    Part.EARLY: gettext_lazy("failures only: it was started before the corrective action"),
    Part.DETERMINATION: gettext_lazy("left out: it is a determination test"),
    Part.EXCLUDED: gettext_lazy("left out: its lot is excluded (Q9)"),
    Part.VOIDED: gettext_lazy("left out: the test is voided"),
}
OTHER_CAUSES = {
    "corrected": gettext_lazy("left out: taken away by a correction (K8)"),
    "at_start": gettext_lazy("left out: a total failure at 0 h (G7)"),
    "uncounted": gettext_lazy("left out: its revision is not judged by count"),
}


class Found(NamedTuple):
    """A specimen that failed, or so many failures at one readout of a test that has only counts."""

    serial: str
    hours: float
    failures: int
    on: date | None

    def label(self, unit: str) -> str:
        text = _("Specimen %(serial)s, at %(time)s") if self.serial else _("At %(time)s: %(count)s failed")
        return text % {"serial": self.serial, "time": wording.hours(self.hours, unit), "count": self.failures}


@dataclass(frozen=True)
class Round:
    """One attempt, numbered from 1. `closed_by` is the record that opened the next."""

    number: int
    judgement: Judgement
    closed_by: Attempt | None


@dataclass(frozen=True)
class Discounted:
    """`failures` is how many the record takes away now: none once it is retracted, or its failure was corrected."""

    record: Discount
    test: EnduranceTest
    failures: int

    @property
    def what(self) -> str:
        record = self.record
        return Found(record.serial, record.found_hours, record.count, None).label(record.specification.unit)

    @property
    def is_outdated(self) -> bool:
        return not self.record.retracted and self.failures < self.record.count


@dataclass(frozen=True)
class LeftOut:
    """Failures that no attempt counts, other than discounted ones. `why` is a key of `PARTS` or `OTHER_CAUSES`."""

    test: EnduranceTest
    failures: int
    why: str
    reason: str = ""

    @property
    def label(self) -> str:
        return str(OTHER_CAUSES.get(self.why) or PARTS[Part(self.why)])


@dataclass(frozen=True)
class Row:
    """One revision of a procedure. `attempts` and `discounts` include the retracted records.

    `tests` and `found` are by test, and `lots` by number. `found` holds the failures that are not discounted.
    """

    specification: Specification
    rounds: Sequence[Round]
    attempts: Sequence[Attempt]
    discounts: Sequence[Discounted]
    corrections: Sequence[Disclosure]
    tests: Mapping[int, EnduranceTest]
    found: Mapping[int, Sequence[Found]]
    pieces: Sequence[Piece]
    lots: Mapping[str, Lot]

    @property
    def name(self) -> str:
        return self.specification.procedure or _("Endurance test")

    @property
    def url(self) -> str:
        return reverse("verdict", args=[self.specification.pk])

    @property
    def judgement(self) -> Judgement:
        """Of the present attempt."""
        return self.rounds[-1].judgement

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict

    @property
    def label(self) -> str:
        return str(VERDICTS[self.verdict])

    @property
    def lacking(self) -> list[str]:
        return [wording.translate(one) for one in self.judgement.lacking]

    @property
    def cells(self) -> dict[str, LotCount]:
        """By lot number."""
        return {one.lot: one for one in self.judgement.lots}

    @property
    def is_begun(self) -> bool:
        return any(one.judgement.lots for one in self.rounds)

    @property
    def left_out(self) -> list[LeftOut]:
        found = []
        for judgement in (one.judgement for one in self.rounds):
            for trial in judgement.trials:
                test, part = self.tests[trial.test], judgement.parts[trial.test]
                if trial.failures and part in LEFT_OUT:
                    found.append(LeftOut(test, trial.failures, part, test.void_reason if test.voided else ""))
                if part is not Part.VOIDED and (dead := _dead_at_start(test)):
                    found.append(LeftOut(test, dead, "at_start"))
        return found + corrected_away(self.corrections)

    @property
    def has_setbacks(self) -> bool:
        """Whether there is a failure, or a record of one, to tell of."""
        failed = any(one.judgement.failures for one in self.rounds)
        return bool(failed or self.attempts or self.discounts or self.left_out)


def corrected_away(corrections: Iterable[Disclosure]) -> list[LeftOut]:
    return [LeftOut(one.test, one.from_verdict, "corrected", one.reason) for one in corrections if one.test]


def _dead_at_start(test: EnduranceTest) -> int:
    return test.sample.size - len(test.sample.controls) - test.specimens if test.has_readings else 0


@dataclass(frozen=True)
class Programme:
    """T4. `rows` are the counted procedures at their newest revisions, and `earlier` their other counted revisions,
    even where the newest is no longer judged by count. `lots` have a test in some row, and are in production order."""

    component_type: ComponentType
    rows: Sequence[Row]
    earlier: Sequence[Row]
    lots: Sequence[Lot]
    # The failures of stress procedures under revisions that have no counts, or have lost them.
    uncounted: Sequence[LeftOut] = ()

    @property
    def verdict(self) -> Verdict:
        return overall(row.verdict for row in self.rows)

    @property
    def label(self) -> str:
        return str(VERDICTS[self.verdict])

    @property
    def every_revision(self) -> list[Row]:
        return [*self.rows, *self.earlier]

    @property
    def is_begun(self) -> bool:
        return any(row.is_begun for row in self.every_revision)

    @property
    def pieces(self) -> list[Piece]:
        """The stretches that it rests on, under every revision."""
        return [piece for row in self.every_revision for piece in row.pieces]
