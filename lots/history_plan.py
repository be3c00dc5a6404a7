"""What accepting a summary sheet would add. Nothing here writes."""

import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from common import wording
from common.errors import Refused
from lots.history_counts import cumulative_failures
from lots.import_plan import reader_options
from lots.models import ComponentType, EnduranceTest, Lot, Specification
from lots.presets import PRESETS
from lots.reader.accept.question import Question, Unclear
from lots.reader.history import History, Row, read_history
from lots.reader.history.readouts import TELLING, kept_apart
from lots.reader.language import words
from lots.services.endurance import MOST_SPECIMENS, check_fits_lot
from lots.summary import Summary
from relstats.flaws import most_hours
from relstats.messages import InputError, Message, capped

TEST_FIELDS = ("purpose", "temperature_c", "load", "equipment", "notes", "reference")


@dataclass
class PlannedTest:
    """`specification`, its type and `lot` are unsaved where they are new. `failures` are cumulative.

    `earlier` are the readouts before the last, as `record_counts` takes them.
    """

    row: int
    specification: Specification
    lot: Lot
    started_on: date
    finished_on: date
    specimens: int
    hours: float
    failures: dict[str, int]
    details: dict[str, Any]
    known: bool = False
    earlier: list[dict[str, Any]] = field(default_factory=list)

    @property
    def readouts(self) -> list[dict[str, Any]]:
        return [*self.earlier, {"hours": self.hours, "measured_on": self.finished_on, "failures": self.failures}]


@dataclass
class HistoryPlan:
    """`criteria` are the names of those that a column could count."""

    history: History
    tests: list[PlannedTest] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    criteria: list[str] = field(default_factory=list)

    @property
    def new(self) -> list[PlannedTest]:
        return [test for test in self.tests if not test.known]

    @property
    def question(self) -> Question | None:
        return self.history.question


def plan_history(content: bytes, options: Mapping[str, Any]) -> HistoryPlan:
    """`options` are the reader's, and `dates`, `counts` and `preset`, which specifies types that are new."""
    planner = _Planner(options)
    criteria = {words.fold(name) for one in planner.specifications.values() for name in one.criterion_names}
    dates, counts = options.get("dates", ""), options.get("counts", "")
    history = read_history(content, reader_options(options), criteria, dates, timezone.localdate(), counts)
    presets = [PRESETS[planner.preset]] if planner.preset in PRESETS else PRESETS.values()
    names = [name for one in planner.specifications.values() for name in one.criterion_names]
    names += [criterion["name"] for preset in presets for criterion in preset["criteria"]]
    plan = HistoryPlan(history, criteria=list(dict.fromkeys(names)))
    for row in [] if history.question else history.sound_rows:
        try:
            plan.tests.append(planner.plan(history, row))
        except Unclear as unclear:
            history.ask(unclear.question)
        except (InputError, Refused, ValidationError) as error:
            refused = error if isinstance(error, Refused) else Refused.of(error)
            history.problems.add(Message("Row %(row)s: %(problem)s", row=row.number, problem=str(refused)), row.number)
    plan.problems = [wording.translate(one) for one in capped(history.problems.messages, history.problems.count)]
    plan.warnings = [wording.translate(one) for one in dict.fromkeys(history.notes + planner.notes)]
    return plan


class _Planner:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self.preset = options.get("preset", "")
        # A summary sheet names no procedure, so its rows are endurance tests (T1).
        revisions = Specification.objects.filter(procedure="").select_related("component_type").order_by("revision")
        self.specifications = {one.component_type.name: one for one in revisions}
        self.undated: set[tuple[str, str]] = set()
        self.lots: dict[tuple[str, str], Lot] = {}
        self.rows: dict[tuple[Any, ...], int] = {}
        self.notes: list[Message] = []

    def plan(self, history: History, row: Row) -> PlannedTest:
        values = row.values
        specification = self._specification(values["type"])
        if not 0 < values["hours"] < 1e12 or not 0 < values["specimens"] <= MOST_SPECIMENS:
            raise InputError(Message("Specimens and hours must be above zero, and of a possible size."))
        if row.counts_in not in ("", specification.unit):
            raise InputError(
                Message("The file and the specification differ on whether life is counted in hours or in cycles.")
            )
        if "load" in values and row.load_unit not in ("", "%", specification.load_unit):
            units = {"given": row.load_unit, "wanted": specification.load_unit}
            raise InputError(Message("The load is in %(given)s, and the specification’s is in %(wanted)s.", **units))
        started_on, finished_on = self._dates(values, specification, row.earlier)
        lot = self._lot(values, specification.component_type, started_on)
        check_fits_lot(lot, values["specimens"])
        details = {name: values[name] for name in TEST_FIELDS if name in values}
        draft = EnduranceTest(**details)
        draft.clean_fields(exclude=[f.name for f in draft._meta.fields if f.name not in details])
        *before, failures = cumulative_failures(history, [*row.earlier, row], specification.criterion_names)
        earlier = [
            {"hours": one.values["hours"], "measured_on": one.values.get("finished_on"), "failures": counts}
            for one, counts in zip(row.earlier, before, strict=True)
        ]
        days = [started_on, *filter(None, (one["measured_on"] for one in earlier)), finished_on]
        if days != sorted(days):
            raise InputError(Message("The dates of this test’s readouts do not rise with their hours."))
        test = PlannedTest(
            row.number,
            specification,
            lot,
            started_on,
            finished_on,
            values["specimens"],
            values["hours"],
            failures,
            details,
            earlier=earlier,
        )
        same = {name: details[name] for name in TELLING if name in details}
        first = self.rows.setdefault((id(lot), started_on, finished_on, *same.items()), row.number)
        if first != row.number:
            raise InputError(
                Message("It repeats row %(row)s. If these are two tests, give each a reference.", row=first)
            )
        if lot.pk and (stored := _stored(lot, started_on, finished_on, same)):
            counted = {rates.criterion: rates.failures for rates in Summary(stored).rates}
            if (stored.specimens, stored.hours, counted) != (test.specimens, test.hours, failures):
                raise InputError(
                    Message("%(test)s has these dates but other results. Correct it on its page.", test=stored)
                )
            test.known = True
        elif lot.pk and "started_on" in values and not kept_apart(history):
            alike = _endurance_tests(lot).filter(started_on=started_on, specimens=test.specimens, **same)
            if begun := alike.first():
                text = Message(
                    "%(test)s has this lot and start. Add the readouts on its page, or give this test a reference.",
                    test=begun,
                )
                raise InputError(text)
        return test

    def _specification(self, name: str) -> Specification:
        if name in self.specifications:
            found = self.specifications[name]
            if found.revision > 1:
                self.notes.append(Message("The tests of %(type)s go under its newest revision.", type=name))
            return found
        similar = next((known for known in self.specifications if words.fold(known) == words.fold(name)), None)
        if similar:
            return self.specifications[similar]
        if Specification.objects.filter(component_type__name=name).exists():
            text = Message(
                "A summary sheet holds endurance tests, and the type “%(type)s” has only other procedures. Add its "
                "endurance test first, or enter the results on each procedure’s test.",
                type=name,
            )
            raise InputError(text)
        if self.preset not in PRESETS:
            raise InputError(
                Message(
                    "The type “%(type)s” has no specification. Create it, or choose a preset for new types.", type=name
                )
            )
        owner = ComponentType.objects.filter(name=name).first() or ComponentType(name=name)
        owner.clean_fields()
        self.notes.append(
            Message("%(type)s gets the preset’s specification, which its first approved test freezes (S8).", type=name)
        )
        self.specifications[name] = Specification(component_type=owner, revision=1, **deepcopy(PRESETS[self.preset]))
        return self.specifications[name]

    def _dates(self, values: dict[str, Any], specification: Specification, earlier: list[Row]) -> tuple[date, date]:
        run = timedelta(days=min(math.ceil(values["hours"] / 24), 18_000) if specification.unit == "hours" else 0)
        started_on, finished_on = values.get("started_on"), values.get("finished_on")
        if max(filter(None, (started_on, finished_on, values.get("made_on"))), default=date.min) > timezone.localdate():
            raise InputError(Message("This date is in the future."))
        if not started_on and not finished_on:
            raise InputError(Message("The test needs the date of its end or its start."))
        if not started_on or not finished_on:
            self.notes.append(Message("A missing start or end was worked out from the other date and the hours."))
        if not started_on:
            started_on = values["finished_on"] - run
            # Pauses between readouts put the start further back than the last row's hours say.
            for one in earlier:
                if "finished_on" in one.values and run:
                    days = min(math.ceil(one.values["hours"] / 24), 18_000)
                    started_on = min(started_on, one.values["finished_on"] - timedelta(days=days))
                started_on = min(started_on, one.values.get("finished_on", started_on))
        finished_on = finished_on or started_on + run
        if not started_on <= finished_on <= timezone.localdate():
            raise InputError(Message("The test ends before it starts, or in the future."))
        if specification.unit == "hours" and values["hours"] > most_hours(started_on, finished_on):
            text = Message(
                "Lot %(lot)s has more hours than fit between its dates: they will not count.", lot=values["lot"]
            )
            self.notes.append(text)
        return started_on, finished_on

    def _lot(self, values: dict[str, Any], owner: ComponentType, started_on: date) -> Lot:
        key = (owner.name, values["lot"])
        if "coded_on" in values and values["coded_on"] <= started_on:
            values = {"made_on": values["coded_on"]} | values
        elif "coded_on" in values:
            self.notes.append(
                Message("The date code of lot %(lot)s is later than its test, and was not used.", lot=key[1])
            )
        if key not in self.lots:
            stored = owner.lots.filter(number=values["lot"]).first() if owner.pk else None
            if stored and stored.voided:
                raise InputError(Message("Lot %(lot)s is voided. Restore it first.", lot=stored.number))
            made = {"made_on": values.get("made_on", started_on), "size": values.get("lot_size")}
            lot = stored or Lot(number=values["lot"], **made)
            lot.clean_fields(exclude=["component_type"])
            if not stored and "made_on" not in values:
                self.notes.append(Message("A lot without a date of manufacture is dated by the start of its test."))
            self.lots[key] = lot
            if not stored and "made_on" not in values:
                self.undated.add(key)
        lot = self.lots[key]
        if key in self.undated:
            lot.made_on = min(lot.made_on, started_on)
        elif started_on < lot.made_on:
            text = Message("Lot %(lot)s was made after its test started, so the hours will not count.", lot=lot.number)
            self.notes.append(text)
        return lot


def _stored(lot: Lot, started_on: date, finished_on: date, same: Mapping[Any, Any]) -> EnduranceTest | None:
    return _endurance_tests(lot).filter(finished_on=finished_on, started_on=started_on, **same).first()


def _endurance_tests(lot: Lot) -> QuerySet[EnduranceTest]:
    return lot.tests.filter(specification__procedure="", voided=False)
