"""Random histories through the services. A ledger that shares no code with them says what may be certified."""

from collections import Counter
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from unittest.mock import patch

import pytest
from django.db import transaction
from hypothesis import Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from common.errors import Refused
from common.services.installation import change_settings
from lots.services.counts import record_counts
from lots.services.endurance import end_test
from lots.services.factors import add_factor
from lots.services.voiding import restore_test
from qualification.dossiers import find_qualification
from qualification.pools import Pool
from qualification.services.decisions import review_corrections
from reliability_site import verification
from reports.drafts import Order, make_draft
from tests.qualification.ledger import Entry, Ledger, Readout

ODDITIES = {
    "determination": {"purpose": "determination"},
    "short": {"hours": 200},
    "impossible hours": {"hours": 10_000},
    "before its lot": {"made_later": True},
    "mild": {"temperature": 40},
    "warm": {"temperature": 100},
    "hot": {"temperature": 125},
    "hot and brief": {"temperature": 125, "hours": 250},
    "readings": {"readings": 1},
    "readings of a few": {"readings": 2, "leavers": 130},
}
CHANGES = ["correct", "reopen", "void", "restore", "exclude", "annul", "add a factor", "run on"]
# Each history deals these in an order of its own, which reaches more than free draws do in the same time.
DECK = [
    *ODDITIES,
    *CHANGES,
    *("correct", "run on", "leave running", "approve a stretch", "wait", "withdraw", "decide"),
    *["good test", "any test", "clear the desk"] * 2,
]
REACHED = {
    *(*ODDITIES, *CHANGES, "approve", "approve a stretch", "leave running", "copy"),
    *("granted", "maintained", "extended", "refused", "withdrawn"),
    *("issuable", "issuable after a change", "withdrawal_due", "unsupported", "pending"),
}


class Laboratory(RuleBasedStateMachine):
    def __init__(self, bench, seen):
        super().__init__()
        self.undo = transaction.savepoint()
        self.bench, self.seen, self.ledger = bench, seen, Ledger()
        self.clock = patch("django.utils.timezone.now", lambda: datetime.combine(self.today, time(12), UTC))
        self.clock.start()
        self.specification = bench.specification()
        self.tests, self.decisions, self.changed = {}, [], False

    def teardown(self):
        try:
            self.check_the_records()
        finally:
            self.clock.stop()
            transaction.savepoint_rollback(self.undo)

    @property
    def today(self):
        return self.ledger.today

    @contextmanager
    def trying(self, action):
        """The services may refuse. The ledger is written last, and so only if they do not."""
        try:
            yield
        except Refused:
            return
        self.seen[action] += 1

    def pick(self, dice, fits=lambda entry: True):
        found = list(filter(fits, self.ledger.entries)) or self.ledger.entries
        return dice.choice(found[-dice.choice([1, 3, 9]) :])

    def write(self, entry, readouts):
        test, last = self.tests[entry], readouts[-1]
        if entry.readings:
            stayers = range(entry.specimens - entry.leavers)
            cells = ["open" if at < last.failures else 1000 + entry.readings + at / 100 for at in stayers]
            self.bench.read(test, last.hours, cells, measured_on=last.on, reason="Misread")
        else:
            rows = [{"hours": one.hours, "measured_on": one.on, "failures": {"2%": one.failures}} for one in readouts]
            record_counts(actor=self.bench.technician, test=test, readouts=rows, by_band=True, reason="Miscounted")
        entry.readouts = readouts

    def enter(self, specimens, failures, fate, days=44, hours=1000, purpose="compliance", made_later=False, **more):
        self.ledger.today += timedelta(days=days)
        started, made = self.today - timedelta(days=43), self.today if made_later else date(2009, 1, 1)
        entry = Entry(250 if "readings" in more else specimens, started, made, **more)
        entry.compliance = purpose == "compliance"
        lot = self.bench.lot(self.specification, made_on=made)
        values = {"started_on": started, "purpose": purpose, "temperature_c": entry.temperature}
        test = self.tests[entry] = self.bench.start(self.specification, entry.specimens, lot, **values)
        if entry.readings:
            self.seen["copy"] += any(other.readings == entry.readings for other in self.ledger.entries)
            for at in (0, 100):
                self.bench.read(test, at, [1000 + entry.readings + number / 100 for number in range(entry.specimens)])
        self.write(entry, [Readout(hours, self.today, failures)])
        self.ledger.entries.append(entry)
        self.seen["leave running"] += fate == "running"
        if fate in ("approved", "finished"):
            self.end(entry)
        if fate in ("approved", "stretch"):
            self.approve(entry)

    def end(self, entry):
        with self.trying("end"):
            entry.ended = end_test(actor=self.bench.technician, test=self.tests[entry], on=self.today).finished_on

    def approve(self, entry):
        with self.trying("approve" if entry.ended else "approve a stretch"):
            through = None if entry.ended else entry.readouts[-1].hours
            self.bench.approve(self.tests[entry], through_hours=through, removal_reason="Lent out")
            entry.sign()

    def reopen(self, entry):
        with self.trying("reopen"):
            entry.approved = self.bench.reopen(self.tests[entry]).approved

    def decide_anything(self):
        for kind in ("extension", "maintenance") if self.ledger.chain()[2] else ("initial",):
            if self.decide(kind):
                return

    def decide(self, kind):
        ledger = self.ledger
        try:
            decision = self.bench.decide(self.specification, kind, self.today, reason="r", corrective_action="c")
        except Refused:
            return False
        self.seen[decision.outcome] += 1
        self.decisions.append(decision)
        ledger.record(kind, decision.rate_per_hour if decision.valid_until else None)
        if decision.valid_until:
            self.changed, verdict = False, decision.figures["verdict"]
            typed = [one for entry in ledger.entries if entry.ended for one in entry.as_typed().values()]
            assert all(one.entry.approved for one in ledger.run(typed) if ledger.counts(one))
            figures = ledger.figures(ledger.decisions[-1], ledger.approved())
            assert (verdict["failures"], verdict["exposure_hours"]) == figures
            assert ledger.holds(ledger.decisions[-1], ledger.approved())
        return True

    def run_a_test(self, action, dice):
        specimens, failures = dice.choice([250, 250, 4200, 90]), dice.choice([0, 0, 0, 1, 2, 9])
        fate = dice.choice(["approved"] * 4 + ["finished", "running", "stretch"])
        if action == "good test":
            failures, fate = 0, "approved"
        elif action == "any test":
            failures = dice.choice([1, 2, 9])
        fate = {"leave running": "running", "approve a stretch": "stretch"}.get(action, fate)
        self.seen[action] += action in ODDITIES
        for _ in range(1 + (action == "readings")):
            self.enter(specimens, failures, fate, dice.choice([44, 2]), **ODDITIES.get(action, {}))
        if action == "good test" or dice.random() < 0.5:
            self.a_certificate_says_only_what_the_ledger_bears_out()
            self.decide_anything()

    def correct(self, dice):
        entry, failures = self.pick(dice), dice.choice([0, 1, 2, 9])
        self.reopen(entry)
        with self.trying("correct"):
            self.write(entry, [one._replace(failures=failures) for one in entry.readouts])
        if dice.random() < 0.7:
            self.approve(entry)
            self.review()

    def review(self):
        if self.decisions:
            with self.trying("review"):
                qualification = self.decisions[-1].qualification
                review_corrections(actor=self.bench.engineer, qualification=qualification, conclusion="No effect")

    def run_on(self, dice):
        if not any(map(can_run_on, self.ledger.entries)):
            self.run_a_test("approve a stretch", dice)
        entry = self.pick(dice, can_run_on)
        last = entry.readouts[-1]
        self.ledger.today += timedelta(days=42)
        with self.trying("run on"):
            further = Readout(last.hours + 1000, self.today, last.failures + dice.choice([0, 0, 1, 9]))
            self.write(entry, [*entry.readouts, further])
        if dice.random() < 0.5:
            self.end(entry)
        self.approve(entry)
        self.decide_anything()

    def clear_the_desk(self, dice):
        for entry in self.ledger.entries:
            if not entry.ended:
                self.end(entry)
            if not entry.approved:
                self.approve(entry)
        self.review()
        self.decide_anything()

    def void(self, dice, entry=None):
        entry = entry or self.pick(dice)
        with self.trying("void"):
            entry.voided = self.bench.void(self.tests[entry]).voided
        self.review()

    def restore(self, dice):
        entry = self.pick(dice, lambda entry: entry.voided)
        with self.trying("restore"):
            entry.voided = restore_test(actor=self.bench.engineer, test=self.tests[entry], reason="Real").voided
        self.review()

    def exclude(self, dice):
        entry = self.pick(dice, lambda entry: entry.readouts[-1].failures)
        with self.trying("exclude"):
            entry.excluded = bool(self.bench.exclude(self.tests[entry].lot, self.today))

    def annul(self, dice):
        if self.decisions:
            with self.trying("annul"):
                self.bench.annul(self.decisions[-1])
                del self.decisions[-1], self.ledger.decisions[-1]

    def add_a_factor(self, dice):
        agreed = {"actor": self.bench.engineer, "load": 100, "value": 4, "standing": "agreed", "reference": "A-1"}
        with pytest.raises(Refused):
            add_factor(specification=self.specification, temperature_c=40, **agreed)
        with self.trying("add a factor"):
            add_factor(specification=self.specification, temperature_c=125, **agreed)
            self.ledger.factors[125] = 4

    @initialize(dice=st.randoms(use_true_random=True))
    def begin(self, dice):
        """Few shuffles reach an extension that loses its test, so each history opens with one."""
        self.dice, self.deck = dice, dice.sample(DECK, len(DECK))
        for specimens in (250, 4200):
            self.enter(specimens, 0, "approved")
            self.decide_anything()
        self.void(dice, self.ledger.entries[-1])
        self.a_certificate_says_only_what_the_ledger_bears_out()
        self.annul(dice)

    @rule()
    def act(self):
        action, dice = self.deck.pop(), self.dice
        note(f"{self.today}: {action}")
        self.changed |= action in CHANGES
        if action == "wait":
            self.ledger.today += timedelta(days=150)
        elif action == "withdraw":
            self.decide("withdrawal")
            self.enter(250, dice.choice([1, 9, 9, 9]), "approved")
            self.decide("initial")
        elif action == "decide":
            self.decide(dice.choice(["initial", "maintenance", "extension"]))
        elif action == "reopen":
            self.reopen(self.pick(dice))
        elif action in (*CHANGES, "clear the desk"):
            getattr(self, action.replace(" ", "_"))(dice)
        else:
            self.run_a_test(action, dice)

    @invariant()
    def a_certificate_says_only_what_the_ledger_bears_out(self):
        qualification, chain = find_qualification(self.specification), self.ledger.chain()[2]
        if not qualification.pk:
            return
        draft = make_draft(Order("certificate", qualification.pk))
        printed, objections = draft.document.figures, self.ledger.objections()
        held = (chain[-1].rate, str(chain[-1].until)) if chain else (None, None)
        assert (printed["rate_per_hour"], printed["valid_until"]) == held
        self.seen[printed["suspended_for"]] += 1
        if printed["suspended_for"]:
            assert objections, "suspended without a cause"
        if not draft.obstacles:
            self.seen["issuable after a change" if self.changed else "issuable"] += 1
            assert objections == []
            now = printed["evidence"]["checks"]["verdict"]["now"]
            assert (now["failures"], now["exposure"]) == self.ledger.figures(chain[-1], self.ledger.approved())

    def check_the_records(self):
        pool = Pool(self.specification)
        listed = {row.test for row in pool.rows(True) + pool.rows(False)}
        assert listed >= {test.pk for entry, test in self.tests.items() if not entry.voided}
        assert (pool.headline.failures, pool.headline.exposure_hours) == self.ledger.pooled(self.ledger.approved())
        for stage in verification.stages():
            if stage.name in ("tests", "qualifications"):
                assert [found for item in stage.items for found in verification.findings(stage, item)] == []


def can_run_on(entry):
    return not (entry.ended or entry.readings or entry.readouts[-1].hours >= 10_000)


def test_no_sequence_of_actions_ends_in_a_false_certificate(bench, users):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")
    seen = Counter()
    limits = settings(max_examples=4, stateful_step_count=len(DECK), phases=[Phase.generate])
    run_state_machine_as_test(lambda: Laboratory(bench, seen), settings=limits)
    assert REACHED - set(+seen) == set()
