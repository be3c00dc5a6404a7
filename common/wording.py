"""Numbers, rates and rule messages in the reader's language."""

from datetime import date
from decimal import Decimal

from django.utils.formats import date_format, get_format
from django.utils.translation import gettext as _

from common import rate_units
from relstats.levels import letter
from relstats.messages import Message

NBSP = "\u00a0"
MISSING = "–"
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def decimal_mark() -> str:
    return str(get_format("DECIMAL_SEPARATOR"))


def _local(digits: str) -> str:
    """From Python's 1,234.5 to the language's own marks. Four digits stay together."""
    if len(digits.partition(".")[0].lstrip("-")) == 5:
        digits = digits.replace(",", "")
    if decimal_mark() == ",":
        digits = digits.replace(",", NBSP).replace(".", ",")
    return digits.replace("-", "−")


def _scientific(mantissa: str, power: int) -> str:
    return f"{_local(mantissa)}×10{str(power).translate(_SUPERSCRIPT)}"


def number(value: float | None) -> str:
    """A stated number, with the digits that it was given."""
    if value is None:
        return MISSING
    exact = Decimal(f"{value + 0:.14g}").normalize()
    if exact and not -4 < exact.adjusted() < 15:
        return _scientific(f"{exact.scaleb(-exact.adjusted()):f}", exact.adjusted())
    return _local(f"{exact:,f}")


def rounded(value: float | None, digits: int = 3) -> str:
    """A computed number, to three significant digits; whole numbers keep every digit up to 10¹²."""
    if value is None:
        return MISSING
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if not value:
        return "0"
    if not -4 < int(power) < 12:
        return _scientific(mantissa, int(power))
    return _local(f"{value:,.{max(0, digits - 1 - int(power))}f}")


def typed(value: float | None) -> str:
    """A number as it goes into a form field."""
    if value is None:
        return ""
    return repr(float(value)).removesuffix(".0").replace("e-0", "e-").replace(".", decimal_mark())


def percent(fraction: float | None) -> str:
    return MISSING if fraction is None else f"{number(fraction * 100)}%"


def signed(value: float | None) -> str:
    return ("+" if value and value > 0 else "") + rounded(value)


def unit_symbol(unit: str) -> str:
    return _("cycles") if unit == "cycles" else "h"


def exposure_unit(unit: str) -> str:
    return _("component-cycles") if unit == "cycles" else _("component-hours")


def amount(value: float | None) -> str:
    """Hours or cycles, without the unit."""
    if value is None:
        return MISSING
    return number(round(value) if abs(value) >= 10_000 else float(f"{value:.6g}"))


def hours(value: float | None, unit: str = "hours") -> str:
    return MISSING if value is None else f"{amount(value)}{NBSP}{unit_symbol(unit)}"


def exposure(value: float | None, unit: str = "hours") -> str:
    """Specimens times time. It is never written "h", which is the time on test."""
    return MISSING if value is None else f"{amount(value)} {exposure_unit(unit)}"


def _per(unit: str) -> str:
    return "/" + (_("cycle") if unit == "cycles" else "h")


def rate_unit(unit: str) -> str:
    """The unit of a rate as it is stored. `shown_rate_unit` is the reader's."""
    return "1" + _per(unit)


def rate_label(unit: str) -> str:
    return f"{_('Failure rate')}, {rate_unit(unit)}"


def shown_rate_unit(unit: str) -> str:
    """The unit of a rate that was multiplied by `rate_units.scale()`. FIT is defined for hours only."""
    if rate_units.active() == rate_units.FIT:
        return _("per 10⁹ cycles").replace(" ", NBSP) if unit == "cycles" else "FIT"
    if rate_units.active() == rate_units.PERCENT:
        return f"%/1000{NBSP}{unit_symbol(unit)}"
    return rate_unit(unit)


def rate(value: float | None, unit: str = "hours") -> str:
    """2.30×10⁻⁶/h, 2300 FIT or 0.230 %/1000 h, as the reader chose."""
    if value is None:
        return MISSING
    if rate_units.active():
        return f"{rounded(value * rate_units.scale())}{NBSP}{shown_rate_unit(unit)}"
    mantissa, power = f"{value:.2e}".split("e")
    return (_scientific(mantissa, int(power)) if value else "0") + _per(unit)


def power_of_ten(value: float) -> str:
    """1.5×10⁻⁵, with the digits that it was given."""
    mantissa, power = f"{value:.11e}".split("e")
    return _scientific(mantissa.rstrip("0").rstrip("."), int(power))


def level(value: float | None, unit: str = "hours") -> str:
    """A specified rate with its MIL-STD-690 letter: 1×10⁻⁵/h (M), or 10,000 FIT (M)."""
    if value is None:
        return MISSING
    name = letter(value) if unit == "hours" else ""
    if rate_units.active():
        text = f"{number(float(f'{value * rate_units.scale():.12g}'))}{NBSP}{shown_rate_unit(unit)}"
    else:
        text = power_of_ten(value) + _per(unit)
    return text + (f"{NBSP}({name})" if name else "")


def other_rate_units(value: float, unit: str = "hours") -> str:
    """V3: the same rate in the units that the reader did not choose."""
    chosen, texts = rate_units.active(), []
    for choice, _label in rate_units.CHOICES:
        if choice != chosen and (choice, unit) != (rate_units.FIT, "cycles"):
            with rate_units.override(choice):
                texts.append(rate(value, unit))
    return " = ".join(texts)


def day(value: date | None) -> str:
    return MISSING if value is None else date_format(value)


def translate(message: Message) -> str:
    def local(value: object) -> object:
        if isinstance(value, Message):
            return translate(value)
        if isinstance(value, date):
            return day(value)
        return number(value) if isinstance(value, float) else value

    return _(message.template) % {name: local(value) for name, value in message.values.items()}
