"""Figures that open to show their formula with the numbers put in."""

from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from common import rate_units, wording
from common.wording import amount, percent, rounded
from relstats.bounds import Verdict, k_factor, rate_bound


@dataclass(frozen=True)
class Figure:
    """`value` and `unit` are the number behind the text, for a spreadsheet.

    A rate's `value` is per hour or per cycle whoever reads it; times `scale` it is in `unit`.
    """

    text: str
    working: tuple[str, ...] = ()
    value: float | None = None
    unit: str = ""
    scale: float = 1

    def __str__(self) -> str:
        return self.text


def _k_line(symbol: str, count: int, confidence: float) -> str:
    k = rounded(k_factor(count, confidence), 6)
    return f"k({symbol}, C) = χ²(C; 2{symbol} + 2) / 2 = χ²({percent(confidence)}; {2 * count + 2}) / 2 = {k}"


def rate(value: float, unit: str, *working: str) -> Figure:
    return Figure(wording.rate(value, unit), working, value, wording.shown_rate_unit(unit), rate_units.scale())


def level(value: float, unit: str) -> Figure:
    return replace(rate(value, unit), text=wording.level(value, unit))


def observed_rate(failures: int, exposure_hours: float, unit: str) -> Figure:
    if not exposure_hours:
        return Figure(wording.MISSING)
    value = failures / exposure_hours
    text = wording.rate(value, unit)
    formula = f"λ = d / T = {failures} / {amount(exposure_hours)} = {text}"
    return rate(value, unit, formula, "= " + wording.other_rate_units(value, unit))


def upper_bound(failures: int, exposure_hours: float, confidence: float, unit: str) -> Figure:
    if not exposure_hours:
        return Figure(wording.MISSING)
    bound = rate_bound(failures, exposure_hours, confidence)
    text = wording.rate(bound.upper_per_hour, unit)
    return rate(
        bound.upper_per_hour,
        unit,
        _k_line("d", failures, confidence),
        f"λ ≤ k / T = {rounded(bound.k, 6)} / {amount(exposure_hours)} = {text}",
        "= " + wording.other_rate_units(bound.upper_per_hour, unit),
    )


def needed_exposure(rate_per_hour: float, acceptance_number: int, confidence: float, unit: str) -> Figure:
    k = k_factor(acceptance_number, confidence)
    text = wording.exposure(k / rate_per_hour, unit)
    formula = f"T = k / λ = {rounded(k, 6)} / {wording.number(rate_per_hour)} = {text}"
    return Figure(
        text, (_k_line("c", acceptance_number, confidence), formula), k / rate_per_hour, wording.exposure_unit(unit)
    )


def allowed_failures(verdict: Verdict) -> Figure:
    if not verdict.by_exposure:
        return Figure(
            str(verdict.acceptance_number), (_("The level’s fixed acceptance number (V2)."),), verdict.acceptance_number
        )
    covered = rounded(verdict.rate_per_hour * verdict.exposure_hours, 6)
    return Figure(
        str(verdict.acceptance_number),
        (
            _("The largest c with k(c, C) ≤ λT, and at least the level’s %(number)s (V2).")
            % {"number": verdict.plan_acceptance_number},
            f"λT = {wording.number(verdict.rate_per_hour)} × {amount(verdict.exposure_hours)} = {covered}",
            _k_line("c", verdict.acceptance_number, verdict.confidence),
            _k_line("c", verdict.acceptance_number + 1, verdict.confidence),
        ),
        verdict.acceptance_number,
    )


def exposure(value: float, unit: str, *working: str) -> Figure:
    return Figure(wording.exposure(value, unit), working, value, wording.exposure_unit(unit))


def missing_exposure(verdict: Verdict, unit: str) -> Figure:
    difference = f"{amount(verdict.needed_hours)} − {amount(verdict.exposure_hours)} = {amount(verdict.missing_hours)}"
    return exposure(verdict.missing_hours, unit, difference)
