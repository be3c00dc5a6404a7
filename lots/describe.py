"""A specification and its readings in words, for pages and reports alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from common import figures, wording
from common.figures import Figure
from common.wording import NBSP, number
from lots.models import AccelerationFactor, Mode, Specification, Standing
from relstats import levels
from relstats.bounds import exposure_needed, specimens_needed
from relstats.criteria import OPEN, TOTAL, Criterion, Limit, side_by_side
from relstats.ratings import Rated
from relstats.readings import Cell


def criterion_label(name: str) -> str:
    return _("total failure") if name == TOTAL else name


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return str(Mode(cell).label) if cell in Mode.values else cell[0] + number(float(cell[1:]))
    return number(cell)


def limit_text(parameter: str, limit: Limit, unit: str, life_unit: str = "hours") -> str:
    """With its later limits (G10) in brackets."""
    later = [
        _("after %(time)s: %(limit)s")
        % {
            "time": f"{number(step.after_hours)}{NBSP}{wording.unit_symbol(life_unit)}",
            "limit": _stage_text(parameter, step.limit, unit),
        }
        for step in limit.later
    ]
    return _stage_text(parameter, limit, unit) + "".join(f" ({text})" for text in later)


def _either(one: str, amount: float, unit: str) -> str:
    return _("%(one)s or %(other)s") % {"one": one, "other": f"{number(amount)}{NBSP}{unit}".rstrip()}


def _greater(text: str) -> str:
    return _("%(limit)s, whichever is greater") % {"limit": text}


def _rated_text(rated: Rated, unit: str) -> str:
    product = "·".join([number(rated.factor), *rated.of])
    if rated.at_least is None:
        return f"{product}{NBSP}{unit}".rstrip()
    return _greater(_either(product, rated.at_least, unit))


def _stage_text(parameter: str, limit: Limit, unit: str) -> str:
    def change(value: float) -> str:
        if limit.at_least:
            return f"({_either(f'{number(abs(value))}%', limit.at_least, unit)})"
        plus = f" + {number(limit.plus)}{NBSP}{unit}".rstrip() if limit.plus else ""
        return f"({number(abs(value))}%{plus})" if plus else f"{number(abs(value))}%"

    parts = []
    low, high = limit.change_percent
    if high is not None and low == -high:
        parts.append(f"|Δ{parameter}| ≤ {change(high)}")
    elif limit.is_relative:
        lower, upper = "" if low is None else f"−{change(low)} ≤ ", "" if high is None else f" ≤ +{change(high)}"
        parts.append(f"{lower}Δ{parameter}{upper}")
    if limit.at_least:
        parts = list(map(_greater, parts))
    parts += [
        f"{parameter} {sign} {_rated_text(rated, unit)}" for sign, rated in zip("≥≤", limit.rated, strict=True) if rated
    ]
    if limit.value != OPEN:
        lower, upper = ("" if side is None else f"{number(side)}{NBSP}{unit}".rstrip() for side in limit.value)
        parts.append(" ≤ ".join(filter(None, (lower, parameter, upper))))
    return "; ".join(parts)


def criterion_text(criterion: Criterion, specification: Specification, parameter: str = "") -> str:
    limits = {name: limit for name, limit in criterion.limits.items() if parameter in ("", name)}
    if not limits:
        return _("No open circuit, short circuit or other loss of function")
    units = specification.units
    return "; ".join(
        limit_text(name, limits[name], units[name], specification.unit) for name in units if name in limits
    )


def criteria_rows(specification: Specification) -> list[tuple[str, str]]:
    return [(criterion_label(one.name), criterion_text(one, specification)) for one in specification.ladder]


def procedure_label(specification: Specification) -> str:
    return specification.procedure or _("Endurance test")


def _within(value: float, above: float, below: float | None) -> str:
    """S9."""
    if below is None or below == above:
        return f"{number(value)} ± {number(above)}"
    return f"{number(value)} +{number(above)}/−{number(below)}"


def nominal_conditions(specification: Specification) -> str:
    one = specification
    tolerance = (one.temperature_tolerance_c, one.temperature_tolerance_below_c)
    parts = [f"{_within(one.temperature_c, *tolerance)}{NBSP}°C"]
    if one.low_temperature_c is not None:
        low = f"{_within(one.low_temperature_c, *tolerance)}{NBSP}°C"
        parts = [_("cycled between %(low)s and %(high)s") % {"low": low, "high": parts[0]}]
    if one.load or one.load_tolerance or one.load_tolerance_below or not (one.procedure or one.is_counted):
        parts.append(f"{_within(one.load, one.load_tolerance, one.load_tolerance_below)}{NBSP}{one.load_unit}")
    else:
        parts.append(_("no load"))
    if one.duty_cycle_percent is not None:
        parts.append(_("%(percent)s%% duty cycle") % {"percent": number(one.duty_cycle_percent)})
    if one.humidity_percent is not None:
        humidity = _within(one.humidity_percent, one.humidity_tolerance_percent, one.humidity_tolerance_below_percent)
        parts.append(_("%(humidity)s%% humidity") % {"humidity": humidity})
    return ", ".join(parts)


def window_text(specification: Specification) -> str:
    """S9, or nothing."""
    if not specification.readout_window_hours:
        return ""
    before, after = map(number, specification.readout_window_hours)
    return f"−{before}/+{after}{NBSP}{wording.unit_symbol(specification.unit)}"


def count_text(specification: Specification) -> str:
    """T2, or nothing."""
    if not specification.is_counted:
        return ""
    one = specification
    text = _("%(lots)s lots of %(specimens)s specimens each; failures allowed in all: %(failures)s")
    if one.lots_required == 1:
        text = _("one lot of %(specimens)s specimens; failures allowed: %(failures)s")
    return text % {"lots": one.lots_required, "specimens": one.specimens_per_lot, "failures": one.failures_allowed}


def times_text(hours: list[float], unit: str) -> str:
    return "; ".join(map(wording.amount, hours)) + NBSP + wording.unit_symbol(unit)


def model_text(factor: AccelerationFactor) -> str:
    templates = {
        "arrhenius": _("Arrhenius with Ea = %(ea_ev)s eV, from %(use_c)s °C to %(stress_c)s °C"),
        "halving": _("life halves every %(interval_c)s °C, from %(use_c)s °C to %(stress_c)s °C"),
        "voltage": _("voltage: (%(stress)s / %(use)s)^%(exponent)s"),
        "power": _("power: (%(stress)s / %(use)s)^%(exponent)s"),
        "humidity": _("humidity: (%(stress)s / %(use)s)^%(exponent)s"),
    }
    parts = [
        text % {key: number(value) for key, value in factor.model[name].items()}
        for name, text in templates.items()
        if name in factor.model
    ]
    text = "; ".join(parts) or _("a stated number")
    if not factor.interval:
        return text
    low, high = map(number, factor.interval)
    return text + "; " + _("the factor’s 90%% interval: %(low)s … %(high)s") % {"low": low, "high": high}


def standing_text(factor: AccelerationFactor) -> str:
    """The standing that the factor has under A4, and the one that it was entered with, if they differ."""
    if factor.superseded:
        return _("superseded; it was %(standing)s") % {"standing": factor.get_standing_display()}
    if factor.counts or factor.standing == Standing.INFORMATIVE:
        return factor.get_standing_display()
    return _("informative, though entered as %(standing)s") % {"standing": factor.get_standing_display()}


def objection_text(factor: AccelerationFactor) -> str:
    """Why a factor that was entered as verified or agreed does not count."""
    objection = factor.standing != Standing.INFORMATIVE and factor.objection
    return wording.translate(objection) if objection else ""


def interval_text(specification: Specification) -> str:
    size = {"n": wording.amount(specification.test_interval_size)}
    texts = {"lot": _("every lot"), "months": _("every %(n)s months") % size, "parts": _("every %(n)s parts") % size}
    return texts[specification.test_interval]


def sampling_text(specification: Specification) -> str:
    if specification.sampling == "fixed":
        return _("%(count)s specimens a test") % {"count": specification.sample_size}
    if specification.sampling == "aql":
        text = _("AQL %(aql)s%%, inspection level %(level)s, single sampling (P6)")
        return text % {"aql": number(specification.aql_percent), "level": specification.inspection_level}
    if specification.sampling == "two_risks":
        text = _(
            "by two risks (P3): a rate %(ratio)s times below the level is rejected with a risk of at most %(risk)s"
        )
        return text % {
            "ratio": number(specification.discrimination),
            "risk": wording.percent(specification.producer_risk),
        }
    return _("as the level’s plan needs (V1)")


def specification_facts(specification: Specification) -> list[tuple[str, str]]:
    """Everything but the criteria and the levels. Empty values are left out."""
    one, unit = specification, specification.unit
    series = not one.is_isolated and bool(one.levels)

    exposure = one.determination_exposure_hours

    def hours(value: float | None) -> str:
        return wording.hours(value, unit) if value else ""

    # A procedure that is only counted has no use for the terms of a rate.
    rated = bool(one.levels) or not one.is_counted
    facts = [
        (_("Procedure"), one.procedure),
        (_("Judged by count"), count_text(one)),
        (_("Production"), one.get_production_display()),
        (_("Purpose"), _("compliance and determination") if one.takes_compliance_tests else _("determination only")),
        (_("Nominal conditions"), nominal_conditions(one)),
        (_("Test duration"), hours(one.duration_hours)),
        (_("Readout times"), times_text(one.readout_hours, unit)),
        (_("Readout window"), window_text(one)),
        (_("Early failures end at"), hours(one.early_failures_end_hours)),
        (_("Wear-out starts at"), hours(one.wear_out_start_hours)),
        (
            _("Exposure to collect for determination"),
            wording.exposure(exposure, unit) if exposure else "",
        ),
        (_("Months to collect it in"), str(one.determination_months or "")),
        (_("Parameters"), ", ".join(f"{name} [{u}]" if u else name for name, u in one.units.items())),
        (_("Criterion for the levels") if rated else _("Criterion that is counted"), criterion_label(one.criterion)),
        (_("Confidence, initial"), wording.percent(one.initial_confidence) if one.levels else ""),
        (_("Confidence, maintenance"), wording.percent(one.maintenance_confidence) if series else ""),
        (_("Confidence, extension"), wording.percent(one.extension_confidence) if series else ""),
        (_("Acceptance number"), one.get_acceptance_display() if one.levels else ""),
        (_("Collected rate"), one.get_collected_rate_display() if series else ""),
        (_("Exposure of a failed specimen"), one.get_exposure_rule_display()),
        (_("A series is tested"), interval_text(one) if rated and not one.is_isolated else ""),
        (
            _("Initial qualification rests on"),
            f"{one.get_lot_selection_display()} (≥ {one.min_lots})" if series else "",
        ),
        (_("Sample size"), sampling_text(one) if one.levels else ""),
    ]
    return [(label, value) for label, value in facts if value]


@dataclass(frozen=True)
class Need:
    exposure: Figure
    specimens: Figure


@dataclass(frozen=True)
class LevelNeeds:
    level: levels.Level
    initial: Need
    maintenance: Need
    extension: Need


def level_needs(specification: Specification) -> list[LevelNeeds]:
    """V1 for each level and each kind of decision."""
    terms, unit = specification.terms, specification.unit

    def need(rate: float, allowed: int, confidence: float) -> Need:
        exposure = exposure_needed(rate, allowed, confidence)
        specimens = specimens_needed(exposure, terms.duration_hours)
        count = wording.amount(specimens)
        working = f"n = ⌈T / t⌉ = ⌈{wording.amount(exposure)} / {wording.amount(terms.duration_hours)}⌉ = {count}"
        # The column's heading has the unit.
        hours = replace(figures.needed_exposure(rate, allowed, confidence, unit), text=wording.amount(exposure))
        return Need(hours, Figure(count, (working,), specimens))

    return [
        LevelNeeds(
            level,
            need(level.rate_per_hour, level.acceptance_number, terms.initial_confidence),
            need(level.rate_per_hour, level.maintenance_acceptance_number, terms.maintenance_confidence),
            need(level.rate_per_hour, level.acceptance_number, terms.extension_confidence),
        )
        for level in terms.levels
    ]


def advice(specification: Specification) -> list[str]:
    return [
        *filter(None, [ladder_advice(specification.ladder)]),
        *level_advice(specification),
        *term_advice(specification),
    ]


def term_advice(specification: Specification) -> list[str]:
    """Terms that are allowed, but are more often a slip."""
    one, notes = specification, []
    limits = [limit for criterion in one.criteria or [] for limit in criterion["limits"].values()]
    if any(step["after_hours"] >= one.duration_hours for limit in limits for step in limit.get("later", ())):
        note = _(
            "A later limit begins only after the test’s %(duration)s, so it does not judge the last readout. If it "
            "should, give the time of the readout before that one (G10)."
        )
        notes.append(note % {"duration": wording.hours(one.duration_hours, one.unit)})
    if one.is_cycling and one.unit != "cycles":
        notes.append(_("The temperature is cycled, but life is counted in hours. Check that the duration is in hours."))
    return notes


def level_advice(specification: Specification) -> list[str]:
    notes = levels.advice(
        levels=specification.terms.levels,
        duration_hours=specification.duration_hours if specification.unit == "hours" else None,
        isolated=specification.is_isolated,
        initial=specification.initial_confidence,
        extension=specification.extension_confidence,
    )
    return [wording.translate(note) for note in notes]


def ladder_advice(ladder: Sequence[Criterion]) -> str:
    """The warning against one criterion for each parameter, or nothing."""
    if not (apart := side_by_side(ladder)):
        return ""
    text = _(
        "Each of the criteria %(names)s limits other parameters. But criteria form a ladder: a specimen that fails "
        "“%(last)s” also counts as failing “%(first)s” (G3). Merge them into one criterion with all these limits."
    )
    return text % {"names": ", ".join(one.name for one in apart), "first": apart[0].name, "last": apart[-1].name}
