"""A failure rate at use conditions, from tests at others (F2)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

from relstats import checks
from relstats.acceleration import arrhenius, inverse_kt, power_law
from relstats.bounds import k_factor
from relstats.messages import InputError, Message
from relstats.stresses import MOST_EA_EV

FIT = 1e9
Model = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class UseRate:
    """V1 on hours that were carried to use conditions. Without hours, the rates and the MTTF are None."""

    failures: int
    exposure_hours: float
    confidence: float

    @property
    def observed_per_hour(self) -> float | None:
        return self.failures / self.exposure_hours if self.exposure_hours else None

    @property
    def upper_per_hour(self) -> float | None:
        return k_factor(self.failures, self.confidence) / self.exposure_hours if self.exposure_hours else None

    @property
    def upper_fit(self) -> float | None:
        return None if (upper := self.upper_per_hour) is None else upper * FIT

    @property
    def mttf_hours(self) -> float | None:
        """The lower bound that belongs to the rate's upper one."""
        return None if (upper := self.upper_per_hour) is None else 1 / upper


@dataclass(frozen=True)
class Exposure:
    """Component-hours at one temperature. Of several activation energies, the least favourable carries them."""

    hours: float
    failures: int
    celsius: float
    energies_ev: tuple[float, ...]

    def factor(self, use_celsius: float) -> float:
        return temperature_factor(self.energies_ev, use_celsius, self.celsius)


def check_use(use_celsius: float, ea_ev: float | None, confidence: float) -> None:
    inverse_kt("use_celsius", use_celsius)
    checks.probability("confidence", confidence)
    if ea_ev is not None and checks.non_negative("ea_ev", ea_ev) > MOST_EA_EV:
        text = Message(
            "An activation energy of %(ea)s eV is beyond the 2 eV that can count. Check its decimal point (A4).",
            ea=ea_ev,
        )
        raise InputError(text, field="ea_ev")


def typed_exposures(tests: Sequence[Mapping[str, float]], ea_ev: float) -> list[Exposure]:
    """From rows of `specimens`, `hours`, `failures` and `celsius`. A failed specimen adds the whole test (G8)."""
    if not tests:
        raise InputError(Message("Give at least one test."), field="tests")
    found = []
    for number, row in enumerate(tests, 1):
        try:
            specimens = checks.count("specimens", cast(int, row["specimens"]), 1)
            failures = checks.count("failures", cast(int, row["failures"]), 0, specimens)
            inverse_kt("celsius", row["celsius"])
            hours = checks.positive("hours", row["hours"])
        except InputError as error:
            place = Message("Row %(row)s, “%(column)s”:", row=number, column=error.field)
            raise InputError(place, *error.messages, field="tests") from error
        found.append(Exposure(specimens * hours, failures, row["celsius"], (ea_ev,)))
    return found


def energies_of(models: Iterable[Model]) -> tuple[float, ...]:
    """Of the models of factors that count. A term between equal temperatures shows nothing, and A4's limit also holds
    for the energy of a factor below 1."""
    terms = (model["arrhenius"] for model in models if "arrhenius" in model)
    return tuple(sorted({t["ea_ev"] for t in terms if t["use_c"] != t["stress_c"] and t["ea_ev"] <= MOST_EA_EV}))


def exponents_of(models: Iterable[Model]) -> tuple[float, ...]:
    """Of the load, likewise."""
    terms = (model[name] for model in models for name in ("voltage", "power") if name in model)
    return tuple(sorted({t["exponent"] for t in terms if t["use"] != t["stress"] and t["exponent"] >= 0}))


def temperature_factor(energies_ev: Sequence[float], use_celsius: float, celsius: float) -> float:
    if celsius == use_celsius:
        return 1.0
    if not energies_ev:
        raise InputError(Message("Give an activation energy."), field="ea_ev")
    return min(arrhenius(energy, use_celsius, celsius) for energy in energies_ev)


def load_factor(exponents: Sequence[float], use_load: float, load: float) -> float:
    """By the least favourable power law. Without one, a higher load earns nothing, and a lower one gives 0: hours at
    it say nothing of the load in use."""
    use, run = abs(use_load), abs(load)
    if use == run:
        return 1.0
    if exponents and use and run:
        return min(power_law(use, run, exponent) for exponent in exponents)
    return float(run > use)


def pooled_rate(exposures: Iterable[Exposure], use_celsius: float, confidence: float) -> UseRate:
    """λ ≤ k(Σd, C) / Σ(T·AF)."""
    items = list(exposures)
    hours = math.fsum(one.hours * one.factor(use_celsius) for one in items if one.hours)
    failures = sum(one.failures for one in items)
    return UseRate(failures, checks.result(hours), checks.probability("confidence", confidence))


def rate_curve(exposures: Iterable[Exposure], use_celsius: float, confidence: float) -> list[tuple[float, UseRate]]:
    """From room temperature to the hottest test, and through the temperature in use. Empty where some hours have no
    activation energy, or a factor on the way is beyond any physical meaning."""
    sums: dict[tuple[float, tuple[float, ...]], tuple[float, int]] = {}
    for one in exposures:
        hours, failures = sums.get((one.celsius, one.energies_ev), (0.0, 0))
        sums[one.celsius, one.energies_ev] = (hours + one.hours, failures + one.failures)
    groups = [Exposure(*total, *where) for where, total in sums.items()]
    timed = [one for one in groups if one.hours]
    if not timed or not all(one.energies_ev for one in timed):
        return []
    low, high = min(25, use_celsius), max(85, use_celsius, *(one.celsius for one in timed))
    step = 5 * math.ceil((high - low) / 200)
    points = {use_celsius, *map(float, range(step * math.ceil(low / step), math.floor(high) + 1, step))}
    try:
        return [(celsius, pooled_rate(groups, celsius, confidence)) for celsius in sorted(points)]
    except InputError:
        return []
