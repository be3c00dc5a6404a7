"""What a certificate's level rests on: the figures as signed, and as they now stand (U6)."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from common import figures, wording
from common.blocks import Block, cell, facts, heading, table, text
from common.hashing import plain
from lots.evidence import Piece
from lots.models import AccelerationFactor
from qualification import explain
from qualification.labels import OUTCOMES
from qualification.losses import lost_hours
from qualification.models import Decision
from qualification.progress import Progress
from relstats.bounds import Verdict
from relstats.evidence import COLLECTED, Case, Evidence, Kind, Total, Use, credit_of
from relstats.qualification import collected_rate, run_on, supports
from reports.content import parts
from reports.content.setbacks import why_left_out

MOST_TESTS = 24


@dataclass(frozen=True)
class Figures:
    """`specimens` are those of the tests that add hours. A collected rate has no plan."""

    specimens: int
    exposure: float
    failures: int
    exposure_needed: float | None = None
    failures_allowed: int | None = None

    @classmethod
    def of(cls, specimens: int, found: Verdict | Total) -> "Figures":
        plan = (found.needed_hours, found.acceptance_number) if isinstance(found, Verdict) else (None, None)
        return cls(specimens, found.exposure_hours, found.failures, *plan)

    def cells(self, unit: str) -> list[Any]:
        needed, reached = (
            None if one is None else replace(figures.exposure(one, unit), text=wording.amount(one))
            for one in (self.exposure_needed or None, self.exposure)
        )
        return [self.specimens, needed, reached, self.failures_allowed, self.failures]

    def differs(self, other: "Figures") -> bool:
        counts = [(one.specimens, one.failures, one.failures_allowed) for one in (self, other)]
        return counts[0] != counts[1] or abs(self.exposure - other.exposure) > 1e-9 * self.exposure


class Grounds:
    """For a level that is held. `pieces` are the stretches in its figures today, and `gone` those that have left."""

    def __init__(self, progress: Progress, decision: Decision) -> None:
        self.decision, self.specification, self.terms = decision, progress.specification, progress.case.terms
        *self.earlier, self.last = supports(progress.case, progress.on)
        keys = {*decision.used, *map(int, decision.rested_on)}
        rested = [piece for piece in progress.dossier.pieces if piece.evidence.key in keys]
        self.run = run_on(Case(self.terms, tuple(p.evidence for p in rested)), self.last.now.before, progress.on)
        self.pieces = [piece for piece in rested if self.run.uses[piece.evidence.key] in COLLECTED]
        self.gone = [piece for piece in rested if self.run.uses[piece.evidence.key] not in COLLECTED]
        self.factors = list(AccelerationFactor.objects.filter(pk__in={p.factor for p in self.pieces if p.factor}))
        self.checks = {name: pair for name, *pair in self._checks(keys)}

    def _checks(self, every: Collection[int]) -> Iterator[tuple[str, Figures, Figures]]:
        decision, now = self.decision, self.last.now
        signed = [(row.test, row.specimens, row.evidence) for row in explain.evidence_rows(decision)]
        present = [(piece.test, piece.specimens, piece.evidence) for piece in self.pieces]
        run, new = set(decision.used), set(decision.used) - now.before.used
        verdict, upkeep = (explain.stored_verdict(decision.figures[name]) for name in ("verdict", "maintenance"))
        collected = decision.figures["collected"] and Total(**decision.figures["collected"])
        for name, keys, then, today in (
            ("verdict", new if decision.kind == Kind.MAINTENANCE else run, verdict, now.verdict),
            ("maintenance", new, upkeep, now.maintenance),
            ("collected", every, collected, self.run.collected),
        ):
            if then and today:
                counts = [self._specimens(tests, keys, name == "collected") for tests in (signed, present)]
                yield name, Figures.of(counts[0], then), Figures.of(counts[1], today)

    def _specimens(self, tests: Iterable[tuple[int, int, Evidence]], keys: Collection[int], collected: bool) -> int:
        adding = {
            test: specimens
            for test, specimens, e in tests
            if e.key in keys
            for credit in [credit_of(e, self.terms.duration_hours)]
            if (credit.collected if collected else credit.verdict)
        }
        return sum(adding.values())

    @property
    def removed(self) -> int:
        # A stretch counts all that had left by its end, and the stretches are in order.
        return sum({piece.test: piece.removed for piece in self.pieces}.values())

    @property
    def dates(self) -> list[Any]:
        tests = [piece.evidence for piece in self.pieces]
        return [min((e.started_on for e in tests), default=None), max((e.hours_on for e in tests), default=None)]

    def without_hours(self) -> dict[int, str]:
        """By test, why its hours help no verdict."""
        uses = {**self.run.uses, **self.last.now.uses}
        found = {piece.test: why_left_out(uses[piece.evidence.key]) for piece in self.gone}
        for piece in self.pieces:
            old = _("its hours are too old") if uses[piece.evidence.key] is Use.OLD else ""
            if cause := lost_hours(piece.evidence, self.terms.duration_hours) or old:
                found[piece.test] = cause
        return found

    def as_data(self) -> dict[str, Any]:
        values = {
            "checks": {name: {"signed": asdict(a), "now": asdict(b)} for name, (a, b) in self.checks.items()},
            "tests": list(dict.fromkeys(piece.test for piece in self.pieces)),
            "first_on": self.dates[0],
            "last_on": self.dates[1],
            "removed": self.removed,
            "factors": [{"id": one.pk, "value": one.value, "standing": one.standing} for one in self.factors],
            "tests_without_hours": sorted(self.without_hours()),
            "no_longer_hold": [one.record.on for one in (*self.earlier, self.last) if not one.holds],
        }
        return dict(plain(values))

    def blocks(self) -> list[Block]:
        unit, (first, last) = self.specification.unit, self.dates
        lost = "; ".join(f"T-{test}: {cause}" for test, cause in self.without_hours().items())
        rate = collected_rate(self.terms, self.run.collected) if "collected" in self.checks else None
        lines = [
            (_("Tests, with their lots"), cell(_listed(self.pieces), url=self.decision.get_absolute_url())),
            (_("Tested"), first and f"{wording.day(first)} – {wording.day(last)}"),
            (_("Removed specimens"), self.removed or _("none")),
            (_("Hours that do not count"), lost),
            (_("Collected rate"), None if rate is None else wording.rate(rate, unit)),
        ]
        return [
            heading(_("Evidence of the last decision")),
            self._table(),
            *self._rising_number(),
            facts(lines),
            *self._no_longer_holding(),
            *parts.factors(self.factors),
        ]

    def _table(self) -> Block:
        unit, rows = self.specification.unit, []
        titles = {
            "verdict": _("New tests") if self.decision.kind == Kind.MAINTENANCE else _("Compliance tests"),
            "maintenance": _("New tests, at the former level"),
            "collected": _("All tests collected"),
        }
        for name, (signed, now) in self.checks.items():
            if signed.differs(now):
                rows.append([_("%(tests)s, as signed") % {"tests": titles[name]}, *signed.cells(unit)])
                rows.append([f"↳ {_('as they now stand')}", *now.cells(unit)])
            else:
                rows.append([titles[name], *signed.cells(unit)])
        exposure = [f"{one}, {wording.exposure_unit(unit)}" for one in (_("Exposure needed"), _("Exposure reached"))]
        failures = (_("Failures allowed"), _("Failures seen"))
        return table((_("Tests"), _("Specimens"), *exposure, *failures), rows, "tnnnnn")

    def _rising_number(self) -> Iterator[Block]:
        verdicts = (self.last.now.verdict, self.last.now.maintenance)
        if any(one and one.acceptance_number > one.plan_acceptance_number for one in verdicts):
            yield text(_("The failures allowed rise with the exposure reached, at the same confidence."), "small")

    def _no_longer_holding(self) -> Iterator[Block]:
        sentence = _(
            "The decision of %(date)s (%(outcome)s) no longer holds on its own tests. As they now stand, failures: "
            "%(failures)s; exposure: %(exposure)s; lots that add hours: %(lots)s."
        )
        for one in (*self.earlier, self.last):
            if not one.holds and (verdict := one.now.verdict):
                adding = (p.lot for p in self.pieces if one.now.uses.get(p.evidence.key) is Use.COUNTS)
                values = {
                    "date": wording.day(one.record.on),
                    "outcome": OUTCOMES[one.record.outcome],
                    "failures": verdict.failures,
                    "exposure": wording.exposure(verdict.exposure_hours, self.specification.unit),
                    "lots": len(set(adding)),
                }
                yield text(sentence % values, "warning")


def _listed(pieces: Sequence[Piece]) -> str:
    """The newest first, since a long list is cut."""
    names = [
        f"T-{test} ({e.lot}" + (f", ×{wording.rounded(e.factor)})" if e.factor not in (1, None) else ")")
        for test, e in {piece.test: piece.evidence for piece in reversed(pieces)}.items()
    ]
    if rest := names[MOST_TESTS:]:
        names[MOST_TESTS:] = [_("… and %(count)s more.") % {"count": len(rest)}]
    return ", ".join(names) or _("none")
