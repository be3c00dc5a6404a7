"""A make-believe laboratory that runs tests and signs decisions."""

import math
from collections.abc import Mapping
from copy import deepcopy
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.utils import timezone

from common.models import User
from lots.models import EnduranceTest, Equipment, Lot, Specification
from lots.presets import PRESETS
from lots.services import approval, endurance
from lots.services.counts import record_counts
from lots.services.lots import register_lot
from lots.services.readings import record_readout
from lots.services.specifications import create_specified_type
from qualification.models import Decision
from qualification.services.decisions import decide
from reliability_site.demo.equipment import calibrated
from relstats.readings import Cell

MAKER = "Simulated Components"
# For each parameter: its typical value, the relative spread, and the relative drift in 1000 h.
_BEHAVIOUR = {
    "R": (1000, 0.003, 0.0018),
    "C": (10, 0.02, -0.02),
    "tan δ": (0.04, 0.08, 0.09),
    "hFE": (220, 0.15, -0.03),
    "ICBO": (4, 0.3, 0.3),
    "RDS(on)": (4.2, 0.03, 0.02),
    "VGS(th)": (2.9, 0.04, -0.015),
    "IDSS": (12, 0.3, 0.2),
}


def ago(days: float) -> date:
    return timezone.localdate() - timedelta(days=days)


class Laboratory:
    def __init__(self, technician: User, engineer: User) -> None:
        self.technician, self.engineer = technician, engineer
        self.random = np.random.default_rng(11011)
        self.oven = calibrated(technician, "Oven 2", "Forced air, to 150 °C", 200, places=4000)
        self.hot_oven = calibrated(technician, "Oven 3", "Forced air, to 250 °C", 20, places=300)
        self.bridge = calibrated(technician, "Bridge 7", "LCR bridge", 140)
        self.lapsed_meter = calibrated(technician, "Ohmmeter 4", "Four-wire ohmmeter", -10)

    def new_type(self, name: str, preset: str, technology: str, ratings: str, **terms: Any) -> Specification:
        values = deepcopy(PRESETS[preset]) | {"test_interval": "months", "test_interval_size": 6} | terms
        identity = {"name": name, "maker": MAKER, "technology": technology, "ratings": ratings}
        return create_specified_type(actor=self.engineer, **identity, **values)

    def lot(self, specification: Specification, days_ago: int) -> Lot:
        owner, made_on = specification.component_type, ago(days_ago)
        number = f"{made_on:%y%m}-{owner.lots.count() + 1:02}"
        details = {"made_on": made_on, "size": 50_000, "sampling": "At random from finished parts (simulated)"}
        return register_lot(actor=self.technician, component_type=owner, number=number, **details)

    def start(self, specification: Specification, days_ago: int, specimens: int, **values: Any) -> EnduranceTest:
        return endurance.start_test(
            actor=self.technician,
            lot=self.lot(specification, days_ago + 6),
            specification=specification,
            specimens=specimens,
            started_on=ago(days_ago),
            oven=None if specification.procedure else self.hot_oven if "temperature_c" in values else self.oven,
            **values,
        )

    def measure(
        self, test: EnduranceTest, speed: float = 1, dead: int = 0, meter: Equipment | None = None, power: float = 1
    ) -> None:
        """Record every readout that has fallen due. The first `dead` specimens open after the start.

        The drift goes as that `power` of time.
        """
        count, serials = test.specimens, test.sample.serials
        starts, slopes = {}, {}
        for name in test.specification.units:
            typical, spread, drift = _BEHAVIOUR[name]
            starts[name] = typical * self.random.lognormal(0, spread, count)
            slopes[name] = speed * drift * self.random.lognormal(0, 0.45, count)
        for hours in test.planned_hours:
            day = test.started_on + timedelta(days=math.ceil(hours / 24))
            if day >= timezone.localdate():
                return
            readings = {}
            for name, start in starts.items():
                noise = self.random.normal(0, abs(_BEHAVIOUR[name][2]) / 40, count) * bool(hours)
                values = start * np.exp(slopes[name] * (hours / 1000) ** power + noise)
                cells: list[Cell] = [float(f"{x:.6g}") for x in values]
                if hours >= test.planned_hours[-1] / 2:
                    cells[:dead] = ["open"] * dead
                readings[name] = dict(zip(serials, cells, strict=True))
            record_readout(
                actor=self.technician,
                test=test,
                hours=hours,
                measured_on=day,
                readings=readings,
                instrument=meter or self.bridge,
            )

    def run(
        self,
        specification: Specification,
        ended_ago: int,
        specimens: int,
        counts: Mapping[str, int] | None = None,
        *,
        approve: bool = True,
        speed: float = 1,
        dead: int = 0,
        meter: Equipment | None = None,
        power: float = 1,
        **values: Any,
    ) -> EnduranceTest:
        """A whole test, with readings unless `counts` gives its failures by band."""
        hours = values.get("planned_hours", specification.readout_hours)[-1]
        days = math.ceil(hours / 24) if specification.unit == "hours" else 20
        test = self.start(specification, ended_ago + days, specimens, **values)
        if counts is None:
            self.measure(test, speed, dead, meter, power)
        else:
            readout = {"hours": hours, "measured_on": ago(ended_ago), "failures": counts}
            record_counts(actor=self.technician, test=test, readouts=[readout], by_band=True)
        return self.finish(test, ended_ago, approve)

    def finish(self, test: EnduranceTest, ended_ago: int, approve: bool = True) -> EnduranceTest:
        test = endurance.end_test(actor=self.technician, test=test, on=ago(ended_ago))
        return approval.approve_test(actor=self.engineer, test=test) if approve else test

    def decide(self, specification: Specification, kind: str, days_ago: int, **values: Any) -> Decision:
        late = "Simulated history, entered when the demo was built."
        return decide(
            actor=self.engineer, specification=specification, kind=kind, on=ago(days_ago), late_reason=late, **values
        )
