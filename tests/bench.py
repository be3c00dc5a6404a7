"""Short ways to set records up, through the services."""

from copy import deepcopy
from datetime import date, timedelta
from itertools import count
from pathlib import Path

from django.utils import timezone

from lots.presets import PRESETS
from lots.services import approval, endurance
from lots.services.counts import record_counts
from lots.services.lots import register_lot
from lots.services.readings import record_readout
from lots.services.specifications import create_specified_type
from lots.services.uploads import import_readings
from lots.services.voiding import void_test
from lots.summary import Summary
from qualification.services.decisions import annul_decision, decide
from qualification.services.exclusions import exclude_lot

FILES = Path(__file__).parent / "cases" / "files"


def ago(days):
    return timezone.localdate() - timedelta(days=days)


def failures(test):
    test.refresh_from_db()
    return [row.failures for row in Summary(test).rates]


class Bench:
    def __init__(self, technician, engineer):
        self.technician, self.engineer = technician, engineer
        self.numbers = count(1)

    def specification(self, preset="resistor", **values):
        values = deepcopy(PRESETS[preset]) | {"name": f"Type {next(self.numbers)}"} | values
        return create_specified_type(actor=self.engineer, **values)

    def lot(self, specification, **values):
        values = {"number": f"L{next(self.numbers)}", "made_on": date(2015, 1, 1)} | values
        return register_lot(actor=self.technician, component_type=specification.component_type, **values)

    def start(self, specification=None, specimens=3, lot=None, **values):
        specification = specification or self.specification()
        return endurance.start_test(
            actor=self.technician,
            lot=lot or self.lot(specification),
            specification=specification,
            specimens=None if "serials" in values else specimens,
            **{"started_on": ago(60)} | values,
        )

    def read(self, test, hours, cells, parameter="R", **values):
        readings = {parameter: dict(zip(test.sample.serials, cells, strict=False))}
        record_readout(actor=self.technician, test=test, hours=hours, readings=readings, **values)
        test.refresh_from_db()

    def count(self, test, by_band=None, hours=1000, **values):
        rows = [{"hours": hours, "failures": by_band or {}}]
        return record_counts(actor=self.technician, test=test, readouts=rows, by_band=True, **values)

    def count_dated(self, test, *rows):
        """Each row is hours, days ago, and the failures so far by band."""
        readouts = [{"hours": hours, "measured_on": ago(days), "failures": failed} for hours, days, failed in rows]
        return record_counts(actor=self.technician, test=test, readouts=readouts, by_band=True)

    def upload(self, test, content, name="readings.csv", options=None, **values):
        content = content.encode() if isinstance(content, str) else content
        plan = import_readings(
            actor=self.technician, test=test, name=name, content=content, options=options or {}, **values
        )
        test.refresh_from_db()
        return plan

    def finish(self, test, on=None, approve=True):
        test = endurance.end_test(actor=self.technician, test=test, on=on or ago(5))
        return self.approve(test) if approve else test

    def approve(self, test, **values):
        return approval.approve_test(actor=self.engineer, test=test, **values)

    def reopen(self, test):
        return approval.reopen_test(actor=self.engineer, test=test, reason="A count was doubted")

    def void(self, test, reason="Entered twice"):
        return void_test(actor=self.engineer, test=test, reason=reason, no_real_result=True)

    def annul(self, decision, reason="Signed by mistake"):
        return annul_decision(actor=self.engineer, decision=decision, reason=reason)

    def counted(self, specification, specimens=210, by_band=None, on=None, approve=True, hours=1000, **values):
        """A finished test of a lot of its own."""
        on = on or ago(5)
        test = self.start(specification, specimens, started_on=on - timedelta(days=hours / 24 + 1), **values)
        return self.finish(self.count(test, by_band, hours), on, approve)

    def example(self, specification=None, approve=True, **values):
        """The guideline's 20 resistors, with readings."""
        test = self.start(specification, 20, **values)
        self.upload(test, (FILES / "wide.csv").read_bytes())
        return self.finish(test, approve=approve)

    def decide(self, specification, kind="initial", on=None, **values):
        values = {"late_reason": "History"} | values
        return decide(actor=self.engineer, specification=specification, kind=kind, on=on or ago(0), **values)

    def qualified(self, days_ago=10, **values):
        """The first decision of a type that holds 1e-5 per hour for six months."""
        specification = self.specification(**values)
        self.counted(specification, on=ago(days_ago + 1))
        return self.decide(specification, on=ago(days_ago))

    def exclude(self, lot, on=None, **values):
        values = {"never_occurred_before": True, "cannot_recur": True, "analysis": "Flux residue"} | values
        return exclude_lot(actor=self.engineer, lot=lot, on=on or ago(0), **values)
