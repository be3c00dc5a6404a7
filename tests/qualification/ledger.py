"""A second reading of the rulebook, for one series type. It must import nothing of Lotbook.

The type is tested for 1000 h at 70 °C, by exposure, with acceptance numbers of 1. Only its temperature varies.
"""

import calendar
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from scipy.stats import gamma, poisson

NOMINAL, DURATION = 70, 1000
MONTHS = {1e-5: 6, 1e-6: 12, 1e-7: 24}
CONFIDENCE = {"initial": 0.6, "maintenance": 0.6, "extension": 0.9}


class Readout(NamedTuple):
    hours: int
    on: date
    failures: int


@dataclass(eq=False)
class Entry:
    """A test as it is typed now. `signed` keeps each stretch as last approved, by the hours at which it was cut."""

    specimens: int
    started: date
    made: date
    temperature: int = NOMINAL
    compliance: bool = True
    readings: int | None = None
    leavers: int = 0
    readouts: list[Readout] = field(default_factory=list)
    ended: date | None = None
    voided: bool = False
    excluded: bool = False
    approved: bool = False
    signed: dict = field(default_factory=dict)

    def stretches(self, cuts):
        found, before = {}, Readout(0, self.started, 0)
        for cut in cuts:
            last = self.readouts[-1] if cut is None else next(one for one in self.readouts if one.hours == cut)
            hours = (self.specimens - self.leavers - before.failures) * (last.hours - before.hours)
            found[cut] = Stretch(
                entry=self,
                cut=cut,
                failures=last.failures - before.failures,
                hours=hours + (0 if before.hours else 100 * self.leavers),
                length=last.hours,
                read=last.on,
                ended=self.ended if cut is None else last.on,
                possible=all(one.hours <= 24 * ((one.on - self.started).days + 1) for one in self.readouts),
            )
            before = last
        return found

    def as_typed(self):
        return self.stretches([*sorted(cut for cut in self.signed if cut), None])

    def sign(self):
        cuts = sorted({cut for cut in self.signed if cut} | (set() if self.ended else {self.readouts[-1].hours}))
        self.signed, self.approved = self.stretches(cuts + [None] * bool(self.ended)), bool(self.ended)


@dataclass(frozen=True)
class Stretch:
    entry: Entry
    cut: int | None
    failures: int
    hours: int
    length: int
    read: date
    ended: date | None
    possible: bool

    @property
    def key(self):
        return self.entry, self.cut


@dataclass
class Signed:
    """A decision. One without a rate is a refusal at the mildest level or a withdrawal, and so closes the run."""

    kind: str
    on: date
    rate: float | None
    fresh: set
    run: set

    @property
    def until(self):
        year, month = divmod(12 * self.on.year + self.on.month - 1 + MONTHS[self.rate], 12)
        return date(year, month + 1, min(self.on.day, calendar.monthrange(year, month + 1)[1]))


def shows(failures, hours, rate, confidence):
    return poisson.cdf(max(failures, 1), hours * rate) <= 1 - confidence


class Ledger:
    def __init__(self):
        self.today = date(2010, 1, 1)
        self.entries, self.decisions, self.factors = [], [], {NOMINAL: 1}

    # One stretch.

    def approved(self):
        return [one for entry in self.entries for one in entry.signed.values() if self.counts(one)]

    def counts(self, one):
        """Q1, K1, H5."""
        entry = one.entry
        if entry.voided or entry.excluded:
            return False
        return entry.temperature in self.factors or (one.failures > 0 and entry.temperature <= max(self.factors))

    def really_run(self, one):
        """H1, H2."""
        entry = one.entry
        earlier = [other.readings for other in self.entries[: self.entries.index(entry)] if not other.voided]
        return one.possible and entry.made <= entry.started and (not entry.readings or entry.readings not in earlier)

    def is_short(self, one):
        """Q1, H4, and U4 for one that still runs."""
        too_brief = one.length * self.factors.get(one.entry.temperature, 1) < DURATION
        return one.ended is not None and (too_brief or 2 * one.entry.leavers > one.entry.specimens)

    def hours(self, one):
        """What it adds to a verdict."""
        if self.is_short(one) or not self.really_run(one):
            return 0
        return one.hours * self.factors.get(one.entry.temperature, 0)

    def equivalent_hours(self, one):
        """H5: without a factor they are taken as really run, unless it ran below the nominal stress."""
        return one.hours * self.factors.get(one.entry.temperature, one.entry.temperature > NOMINAL)

    def pooled(self, stretches, read_since=date.min):
        full = [one for one in stretches if self.really_run(one) and not self.is_short(one) and one.read >= read_since]
        return sum(one.failures for one in stretches), sum(map(self.equivalent_hours, full))

    def totals(self, stretches, read_since=date.min):
        fresh = [one for one in stretches if one.read >= read_since]
        return sum(one.failures for one in stretches), sum(map(self.hours, fresh))

    # The run.

    def chain(self):
        """The day of the last closing, the first day after the last lapse, and the decisions since both (Q2, Q7)."""
        closed, since, chain = date.min, date.min, []
        for one in [*self.decisions, None]:
            if chain and chain[-1].until < (one.on if one else self.today):
                since, chain = chain[-1].until + timedelta(days=1), []
            if one and one.rate:
                chain.append(one)
            elif one:
                closed, chain = one.on, []
        return closed, since, chain

    def collected(self, stretches):
        closed, since, _ = self.chain()
        return [one for one in stretches if one.entry.started > closed and (one.ended or self.today) >= since]

    def run(self, stretches):
        return [one for one in self.collected(stretches) if one.entry.compliance]

    def unused(self, stretches):
        used = set().union(*(one.run for one in self.chain()[2]))
        return [one for one in self.run(stretches) if one.key not in used]

    def record(self, kind, rate):
        approved = self.approved()
        keys = [{one.key for one in found} for found in (self.unused(approved), self.run(approved))]
        self.decisions.append(Signed(kind, self.today, rate, *keys))

    def figures(self, decision, stretches, as_maintenance=False):
        """The failures and hours of the tests that a decision of the run used, as they now stand (H6)."""
        _, since, chain = self.chain()
        keys = decision.run
        if as_maintenance or decision.kind == "maintenance":
            keys, since = decision.fresh, max(since, chain[chain.index(decision) - 1].on - timedelta(days=30))
        return self.totals([one for one in stretches if one.key in keys], since)

    # What a certificate claims.

    def holds(self, decision, stretches):
        """U3."""
        if decision.kind == "extension":
            chain = self.chain()[2]
            held = chain[chain.index(decision) - 1].rate
            if not shows(*self.figures(decision, stretches, as_maintenance=True), held, CONFIDENCE["maintenance"]):
                return False
        return shows(*self.figures(decision, stretches), decision.rate, CONFIDENCE[decision.kind])

    def contradicted(self, stretches, rate):
        """U2, H5."""
        failures, hours, since = 0, 0, self.chain()[1]
        for one in self.collected(stretches):
            own = self.equivalent_hours(one)
            if not self.is_short(one) or one.failures > rate * own:
                failures += one.failures
                hours += own if self.really_run(one) and one.read >= since else 0
        return failures > 0 and hours > 0 and gamma.ppf(0.1, failures) / hours > rate

    def doubts(self, stretches):
        _, since, chain = self.chain()
        last, gave = chain[-1], next(one for one in reversed(chain) if one.kind != "maintenance")
        if not self.holds(last, stretches):
            yield "the last decision does not hold"
        whole_run = shows(*self.totals(self.run(stretches), since), last.rate, CONFIDENCE[gave.kind])
        if not whole_run and not all(self.holds(one, stretches) for one in chain):
            yield "neither the earlier decisions nor the whole run give the level"
        failures, hours = self.totals(self.unused(stretches), max(since, last.on - timedelta(days=30)))
        if shows(failures, hours, last.rate, CONFIDENCE["maintenance"]):
            failures, hours = self.pooled(self.collected(stretches), since)
            if failures > hours * last.rate:
                yield "the collected rate exceeds the level"
        elif failures > 1:
            yield "the tests since the last decision reject the level"
        if self.contradicted(stretches, last.rate):
            yield "the collected tests contradict the level"

    def objections(self):
        """Why there must be no certificate today: on approved results, and on those merely typed (U4)."""
        if not self.chain()[2]:
            return ["no level is held"]
        waiting = [entry for entry in self.entries if not entry.approved]
        found = list(self.doubts(self.approved()))
        for taken in [waiting, *([entry] for entry in waiting)]:
            typed = [one for entry in taken for one in entry.as_typed().values() if self.counts(one)]
            others = [one for one in self.approved() if one.entry not in taken]
            found += [f"once approved, {doubt}" for doubt in self.doubts(others + typed)]
        return found
