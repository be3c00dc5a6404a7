"""Acceleration factors, and their check against tests (A1, A3)."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from relstats import checks
from relstats.bounds import clopper_pearson
from relstats.messages import InputError, Message

BOLTZMANN_EV_PER_K = 8.617333262e-5
ZERO_CELSIUS_K = 273.15


def inverse_kt(name: str, celsius: float) -> float:
    """1/kT, in 1/eV."""
    if not -273 <= celsius <= 1e4:
        raise InputError(Message("Enter a temperature from −273 to 10000 °C."), field=name)
    return 1 / (BOLTZMANN_EV_PER_K * (celsius + ZERO_CELSIUS_K))


def _exp(exponent: float) -> float:
    if not abs(exponent) < 100:
        raise InputError(Message("These stresses give a factor beyond any physical meaning."))
    return math.exp(exponent)


def arrhenius(ea_ev: float, use_c: float, stress_c: float) -> float:
    """exp(Ea/k · (1/T_use − 1/T_stress))."""
    return _exp(checks.non_negative("ea_ev", ea_ev) * (inverse_kt("use_c", use_c) - inverse_kt("stress_c", stress_c)))


def power_law(use: float, stress: float, exponent: float) -> float:
    """(stress/use)^n."""
    ratio = checks.positive("stress", stress) / checks.positive("use", use)
    _exp(checks.finite("exponent", exponent) * math.log(ratio))
    return float(ratio**exponent)


def halving(interval_c: float, use_c: float, stress_c: float) -> float:
    """2^((T_stress − T_use)/Δt): life halves every Δt degrees."""
    steps = (checks.finite("stress_c", stress_c) - checks.finite("use_c", use_c)) / checks.positive(
        "interval_c", interval_c
    )
    _exp(steps * math.log(2))
    return float(2**steps)


def stated(factor: float) -> float:
    return checks.positive("factor", factor)


MODELS: Mapping[str, Callable[..., float]] = {
    "arrhenius": arrhenius,
    "halving": halving,
    "voltage": power_law,
    "power": power_law,
    "humidity": power_law,
    "stated": stated,
}


def factor_of(model: Mapping[str, Mapping[str, float]]) -> float:
    """The product of several factors, such as {"voltage": {"use": 50, "stress": 75, "exponent": 3}}."""
    if not model or not set(model) <= set(MODELS):
        raise InputError(Message("Give at least one acceleration model."))
    return checks.result(math.prod(MODELS[name](**arguments) for name, arguments in model.items()))


@dataclass(frozen=True)
class FactorCheck:
    """The ratio of the accelerated rate to the nominal one. None stands for infinite, or for 0/0."""

    observed: float | None
    lower: float
    upper: float | None
    consistent: bool


def check_factor(
    nominal: tuple[int, float], accelerated: tuple[int, float], factor: float, confidence: float = 0.9
) -> FactorCheck:
    """A3, from each test's (failures, exposure). Given their sum, the accelerated failures are binomial."""
    slow, fast = checks.count("nominal", nominal[0]), checks.count("accelerated", accelerated[0])
    exposures = checks.positive("nominal", nominal[1]) / checks.positive("accelerated", accelerated[1])
    low, high = clopper_pearson(fast, slow + fast, confidence)
    lower, upper = exposures * low / (1 - low), exposures * high / (1 - high) if high < 1 else None
    consistent = lower <= checks.positive("factor", factor) <= (math.inf if upper is None else upper)
    return FactorCheck(exposures * fast / slow if slow else None, lower, upper, consistent)
