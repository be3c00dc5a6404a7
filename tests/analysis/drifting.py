"""Simulated tests whose drift is known: a square root of time, 0.7 eV, and a scatter of 0.3."""

import numpy as np
from scipy.special import ndtri

from lots.services.controls import mark_controls
from tests.bench import ago

READOUTS = (0, 168, 500, 1000, 2000)


def true_median(hours, celsius):
    factor = np.exp(0.7 / 8.617333262e-5 * (1 / 343.15 - 1 / (celsius + 273.15)))
    return 0.15 * np.sqrt(hours * factor / 1000)


def aged(bench, one, celsius, specimens=12, speed=1, start=100, parameter="R", approve=True, **more):
    """`ends` replaces some specimens' last readings. With `approve` None, the test is still running."""
    ends, seed, controls = (
        more.pop("ends", {}),
        more.pop("seed", None),
        [f"C{n}" for n in range(more.pop("controls", 0))],
    )
    if controls:
        more |= {"serials": [*map(str, range(1, specimens + 1)), *controls]}
    test = bench.start(one, specimens, temperature_c=celsius, planned_hours=READOUTS, started_on=ago(100), **more)
    if controls:
        test = mark_controls(actor=bench.technician, test=test, mark=controls)
    random = np.random.default_rng(seed or one.tests.count())
    rates = speed * np.exp(0.3 * ndtri((np.arange(specimens) + 0.5) / specimens))
    starts = start + random.normal(0, 0.01, specimens)
    for hours in READOUTS:
        cells = (starts + rates * true_median(hours, celsius) + random.normal(0, 0.002, specimens)).tolist()
        if hours == READOUTS[-1]:
            cells = [ends.get(at, cell) for at, cell in enumerate(cells)]
        bench.read(test, hours, cells + [start] * len(controls), parameter, measured_on=ago(100 - hours // 24))
    return test if approve is None else bench.finish(test, approve=approve)


def three_temperatures(bench, temperatures=(70, 100, 125)):
    one = bench.specification()
    return one, [aged(bench, one, celsius) for celsius in temperatures]
