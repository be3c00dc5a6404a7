"""Random histories through the services, checked against a ledger that the test keeps itself."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test
from scipy.stats import poisson

from common.errors import Refused
from lots.models import EnduranceTest
from lots.services.endurance import end_test
from qualification.dossiers import find_qualification, load_dossier
from qualification.pools import Pool
from relstats.qualification import status_on


@dataclass
class Entry:
    test: EnduranceTest
    failures: int
    hours: int
    ended: date | None = None
    approved: bool = False
    excluded: bool = False
    spent: bool = False

    @property
    def exposure(self):
        return self.test.specimens * self.hours if self.hours >= 1000 else 0


class Laboratory(RuleBasedStateMachine):
    def __init__(self, bench, outcomes):
        super().__init__()
        self.undo = transaction.savepoint()
        self.bench, self.outcomes = bench, outcomes
        self.specification, self.day = bench.specification(), date(2010, 1, 1)
        self.ledger, self.last, self.closed = [], None, date.min

    def teardown(self):
        transaction.savepoint_rollback(self.undo)

    @rule(
        specimens=st.sampled_from([250, 4200, 90]),
        failures=st.sampled_from([0, 0, 0, 1, 9]),
        hours=st.sampled_from([1000, 1000, 1000, 200]),
        fate=st.sampled_from(["approved"] * 6 + ["finished", "running"]),
        purpose=st.sampled_from(["compliance"] * 5 + ["determination"]),
        then=st.sampled_from([True, True, False]),
    )
    def run_a_test(self, specimens, failures, hours, fate, purpose, then):
        self.day += timedelta(days=20)
        test = self.bench.start(self.specification, specimens, started_on=self.day, purpose=purpose)
        entry = Entry(self.bench.count(test, {"2%": failures}, hours), failures, hours)
        self.ledger.append(entry)
        if fate != "running":
            entry.ended, entry.approved = self.day, fate == "approved"
            self.bench.finish(test, self.day, entry.approved)
        for kind in ("extension", "maintenance", "initial") if then else ():
            self.decide(kind)

    @precondition(lambda self: self.ledger)
    @rule(action=st.sampled_from(["approve", "abort", "reopen", "exclude"]), at=st.integers(0, 99))
    def change(self, action, at):
        entry = self.ledger[at % len(self.ledger)]
        with suppress(Refused):
            if action == "approve":
                entry.approved = self.bench.approve(entry.test).approved
            elif action == "reopen":
                entry.approved = self.bench.reopen(entry.test).approved
            elif action == "exclude":
                entry.excluded = bool(self.bench.exclude(entry.test.lot, self.day))
            else:
                ending = {"on": self.day, "aborted": True, "reason": "Oven"}
                entry.ended = end_test(actor=self.bench.technician, test=entry.test, **ending).finished_on

    @rule(days=st.sampled_from([30, 200]))
    def wait(self, days):
        self.day += timedelta(days=days)

    @rule(kind=st.sampled_from(["initial", "maintenance", "extension", "withdrawal"]))
    def decide(self, kind):
        if self.last and self.last.valid_until and self.last.valid_until < self.day:
            self.closed = self.last.valid_until
        try:
            self.last = self.bench.decide(self.specification, kind, self.day, reason="r", corrective_action="c")
        except Refused:
            return
        self.outcomes[self.last.outcome] += 1
        if not self.last.valid_until:
            self.closed = self.day
            return
        run = [e for e in self.ledger if e.ended and e.ended > self.closed and not e.excluded]
        run = [e for e in run if e.test.purpose == "compliance"]
        assert all(entry.approved for entry in run)
        judged = [entry for entry in run if not (kind == "maintenance" and entry.spent)]
        failures, exposure = sum(e.failures for e in judged), sum(e.exposure for e in judged)
        assert self.last.figures["verdict"]["exposure_hours"] == exposure
        risk = poisson.cdf(max(failures, 1), exposure * self.last.rate_per_hour)
        assert risk <= (0.1 if kind == "extension" else 0.4)
        for entry in run:
            entry.spent = True

    @invariant()
    def qualified_only_within_the_period_of_a_checked_decision(self):
        status = status_on(load_dossier(find_qualification(self.specification)).case, self.day)
        assert status.is_qualified == bool(self.last and self.last.valid_until and self.day <= self.last.valid_until)

    @invariant()
    def no_started_test_leaves_the_pool_without_an_exclusion(self):
        pool = Pool(self.specification)
        assert sorted(row.test for row in pool.rows(True) + pool.rows(False)) == [e.test.pk for e in self.ledger]
        counted = [entry for entry in self.ledger if entry.approved and not entry.excluded]
        assert pool.headline.failures == sum(entry.failures for entry in counted)
        assert pool.headline.exposure_hours == sum(entry.exposure for entry in counted)


def test_no_sequence_of_actions_breaks_the_rules(bench):
    outcomes = Counter()
    limits = settings(max_examples=30, stateful_step_count=16)
    run_state_machine_as_test(lambda: Laboratory(bench, outcomes), settings=limits)
    assert set(outcomes) == {"granted", "maintained", "extended", "refused", "withdrawn"}
