"""Units with SI prefixes. Case matters where it must: m is milli and M is mega."""

import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

PREFIXES = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9, "T": 12}
# Instruments that write in capitals, and prefixes written out.
_MORE_PREFIXES = {"P": -12, "N": -9, "U": -6, "f": -15, "": 0}
_SPELT = {"meg": 6, "mega": 6, "kilo": 3, "milli": -3, "micro": -6, "mikro": -6, "nano": -9, "pico": -12, "giga": 9}
_BASES = {
    "ohms": "Ω", "ohm": "Ω", "ω": "Ω", "farad": "F", "volts": "V", "volt": "V", "hz": "Hz", "vdc": "V", "adc": "A",
    "f": "F", "a": "A", "v": "V", "w": "W",
}  # fmt: skip
_CASED_BASES = {"H": "H", "S": "S", "s": "s", "R": "Ω"}
_UNPREFIXED = {"%": "%", "db": "dB", "°c": "°C"}


@dataclass(frozen=True)
class Unit:
    """`base` is empty for a prefix on its own, as in 4.7k."""

    base: str
    power: int = 0


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    text = unicodedata.normalize("NFKC", text).replace(" ", "").replace("-", "")
    if text.lower() in _UNPREFIXED:
        return Unit(_UNPREFIXED[text.lower()])
    if text.lower() == "ppm":
        return Unit("%", -4)
    if text in PREFIXES or text.lower() == "meg":
        return Unit("", PREFIXES.get(text, 6))
    endings = [(text.lower(), _BASES), (text, _CASED_BASES)]
    for spelt, bases in endings:
        for ending, base in bases.items():
            prefix = text[: -len(ending)]
            power = (PREFIXES | _MORE_PREFIXES).get(prefix, _SPELT.get(prefix.lower()))
            if spelt.endswith(ending) and power is not None and text != "f":
                return Unit(base, power)
    return None


def unit_of(text: str) -> Unit | None:
    """Like `parse_unit`, but a unit that Lotbook does not know is its own base."""
    return (parse_unit(text) or Unit(text)) if text else None


def shift(source: Unit, target: Unit | None) -> int | None:
    """The power of ten from one unit to the other; None if they measure different things."""
    if target is None:
        return source.power
    if source.base and target.base and source.base != target.base:
        return None
    return source.power - target.power


def scaled(number: float, power: int) -> float:
    """In decimal, so that 1.0004 kΩ is exactly the 1000.4 that would have been typed."""
    return float(Decimal(repr(float(number))).scaleb(power)) if power else number
