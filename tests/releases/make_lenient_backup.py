"""Writes lenient.zip: simulated records that release 0d2b5e1 accepted, honest ones among them.

Run it with that release's code, in a folder made by `git archive 0d2b5e1`, and with an empty LOTBOOK_HOME:

    PYTHONPATH=. python PATH/make_lenient_backup.py PATH/lenient.zip

Each story is a component type of its own name. Periods are as long as they can be: the levels lapse in 2045.
"""

import os
import sys
from datetime import date, timedelta
from pathlib import Path

LEVEL = {"rate_per_hour": 1e-5, "acceptance_number": 0, "maintenance_acceptance_number": 0, "period_months": 240}
STORIES = []


def day(number):
    return date(2025, 1, 1) + timedelta(days=number)


def story(function):
    STORIES.append(function)
    return function


class Laboratory:
    def __init__(self, bench, name):
        self.bench, self.name = bench, name

    def specify(self, level=None, **values):
        self.one = self.bench.specification(name=self.name, levels=[LEVEL | (level or {})], **values)

    def start(self, specimens=100, on=0, **values):
        return self.bench.start(self.one, specimens, started_on=day(on), **values)

    def count(self, test, *rows, **values):
        """Each row is hours, the day, and the total failures so far."""
        from lots.services.counts import record_counts

        readouts = [{"hours": at, "measured_on": day(on), "failures": {"total": failed}} for at, on, failed in rows]
        return record_counts(actor=self.bench.technician, test=test, readouts=readouts, by_band=True, **values)

    def run(self, specimens=100, failed=0, on=0, hours=1000, **values):
        test = self.count(self.start(specimens, on, **values), (hours, on + 42, failed))
        return self.bench.finish(test, day(on + 42))

    def factor(self, **values):
        from lots.services.factors import add_factor

        values |= {"standing": "agreed", "reference": "Simulated agreement", "load": 100}
        add_factor(actor=self.bench.engineer, specification=self.one, **values)

    def decide(self, outcome="granted", on=200, **values):
        self.decision = self.bench.decide(self.one, on=day(on), corrective_action="Simulated", **values)
        assert self.decision.outcome == outcome, self.name

    def certify(self):
        from reports.drafts import Order
        from reports.services import issue_report

        issue_report(actor=self.bench.engineer, order=Order("certificate", self.decision.qualification_id))

    def granted(self):
        self.specify()
        test = self.run()
        self.decide()
        return test


def values(count, hours):
    return [100 + (number + hours / 1000) / 1000 for number in range(count)]


@story
def honest(lab):
    lab.granted()
    lab.certify()


@story
def dead_in_the_first_stretch(lab):
    lab.specify()
    test = lab.count(lab.start(), (1000, 42, 100))
    lab.bench.approve(test, through_hours=1000)
    lab.decide("refused", on=43)
    lab.bench.finish(lab.count(test, (1000, 42, 100), (2000, 84, 100), reason="The next readout"), day(84))
    lab.decide()
    lab.certify()


@story
def one_failure_in_three_stretches(lab):
    lab.specify({"rate_per_hour": 1e-4, "acceptance_number": 1})
    test = lab.start(20)
    lab.bench.read(test, 0, values(20, 0), measured_on=day(0))
    for hours, on in ((1000, 42), (2000, 84), (3000, 126)):
        lab.bench.read(test, hours, [103, *values(20, hours)[1:]], measured_on=day(on))
        lab.bench.approve(test, through_hours=hours)
    lab.decide()
    lab.certify()


@story
def impossible_hours(lab):
    lab.specify()
    lab.run(10, hours=10_000)
    lab.decide()
    lab.certify()


@story
def tested_before_it_was_made(lab):
    lab.specify()
    lab.run(lot=lab.bench.lot(lab.one, made_on=day(100)))
    lab.decide()


def _upload(lab, shift):
    test = lab.start(50)
    rows = [
        f"{n},{a + shift},{b + shift}" for n, a, b in zip(range(1, 51), values(50, 0), values(50, 1000), strict=True)
    ]
    lab.bench.upload(test, "\n".join(["Serial,0 h,1000 h", *rows]))
    lab.bench.finish(test, day(42))


@story
def one_file_in_two_tests(lab):
    lab.specify()
    _upload(lab, 1)
    _upload(lab, 1)
    lab.decide()
    lab.certify()


@story
def two_files_in_two_tests(lab):
    lab.specify()
    _upload(lab, 2)
    _upload(lab, 3)
    lab.decide()


def _with_removals(lab, specimens, staying):
    lab.specify()
    test = lab.start(specimens)
    for hours, count, on in ((0, specimens, 0), (100, specimens, 5), (1000, staying, 42)):
        lab.bench.read(test, hours, [specimens + number % 7 for number in range(count)], measured_on=day(on))
    lab.bench.approve(lab.bench.finish(test, day(42), approve=False), removal_reason="Needed elsewhere")
    lab.decide()


@story
def nearly_all_removed(lab):
    _with_removals(lab, 1000, 1)


@story
def a_few_removed(lab):
    _with_removals(lab, 110, 100)


@story
def factor_without_stress(lab):
    lab.specify()
    lab.factor(value=1000, temperature_c=25)
    lab.run(1, temperature_c=25)
    lab.decide()
    lab.certify()


@story
def seven_electronvolts(lab):
    lab.specify()
    lab.factor(model={"arrhenius": {"ea_ev": 7}}, temperature_c=85)
    lab.run(1, temperature_c=85)
    lab.decide()


@story
def honest_factor(lab):
    lab.specify()
    lab.factor(model={"arrhenius": {"ea_ev": 0.7}}, temperature_c=100)
    lab.run(20, temperature_c=100)
    lab.decide()


@story
def reopened_unchanged(lab):
    test = lab.granted()
    lab.certify()
    lab.bench.reopen(test)


@story
def reopened_and_worse(lab):
    test = lab.granted()
    lab.certify()
    lab.count(lab.bench.reopen(test), (1000, 42, 40), reason="Miscounted")


@story
def reopened_readings_and_worse(lab):
    lab.specify({"rate_per_hour": 1e-4})
    test = lab.start(12)
    for hours, on in ((0, 0), (1000, 42)):
        lab.bench.read(test, hours, values(12, hours), measured_on=day(on))
    test = lab.bench.finish(test, day(42))
    lab.decide()
    lab.bench.read(lab.bench.reopen(test), 1000, ["open"] * 6, reason="Misread")


@story
def reopened_twice_and_worse(lab):
    """The second stretch was last approved before the first reopening, without failures."""
    lab.specify()
    test = lab.count(lab.start(50), (1000, 42, 0), (2000, 84, 0))
    for hours in (1000, 2000):
        lab.bench.approve(test, through_hours=hours)
    lab.decide()
    lab.count(lab.bench.reopen(test), (1000, 42, 0), (2000, 84, 40), reason="Miscounted")
    lab.bench.reopen(lab.bench.approve(test, through_hours=1000))


@story
def corrected_and_approved_again(lab):
    test = lab.bench.reopen(lab.granted())
    lab.bench.approve(lab.count(test, (1000, 42, 40), reason="Miscounted"))


@story
def failed_test_reopened(lab):
    lab.granted()
    lab.bench.reopen(lab.run(failed=40, on=210))


@story
def failed_test_reopened_and_wiped(lab):
    lab.granted()
    lab.count(lab.bench.reopen(lab.run(failed=40, on=210)), (1000, 252, 0), reason="Miscounted")


@story
def running_test_failing(lab):
    lab.granted()
    lab.count(lab.start(on=210), (500, 231, 60))


@story
def running_through_a_refusal(lab):
    lab.specify()
    lab.run(failed=40)
    test = lab.start(on=20)
    lab.decide("refused", on=50)
    lab.bench.finish(lab.count(test, (1000, 62, 0)), day(62))
    lab.decide()


@story
def isolated_lot_retested(lab):
    lab.specify(production="isolated")
    lot = lab.bench.lot(lab.one)
    lab.run(failed=40, lot=lot)
    lab.decide("refused", on=50, lot=lot)
    lab.run(300, on=60, lot=lot)
    lab.decide(lot=lot)
    lab.certify()


def main(target):
    import django
    from django.core.management import call_command

    os.environ["DJANGO_SETTINGS_MODULE"] = "reliability_site.settings"
    django.setup()
    call_command("migrate", verbosity=0)

    from common.models import User
    from common.services.installation import change_settings
    from tests.bench import Bench

    people = [
        User.objects.create(username=role, name=f"Simulated {role}", role=role, password="!")
        for role in ("technician", "engineer", "administrator")
    ]
    change_settings(actor=people[2], issuer_name="Simulated Components Laboratory")
    bench = Bench(*people[:2])
    for tell in STORIES:
        tell(Laboratory(bench, tell.__name__))
    call_command("verify")
    call_command("backup", target, "--overwrite")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
