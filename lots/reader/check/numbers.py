"""Whether the numbers can mean what their headers suggest: measured values, or changes in percent."""

import numpy as np

from lots.reader.accept.question import Question
from lots.reader.check.facts import Facts, meanings
from lots.reader.gather.meanings import RELATIVE
from relstats.messages import Message
from relstats.readings import Floats

_FEWEST_PARTS = 3
_RATIOS = ("ratio", "percent")


def plain_meaning(facts: Facts) -> str:
    """The meaning that is left alone although the headers suggest another, or else nothing."""
    found = {_plain_meaning(facts, name) for name in facts.columns}
    return found.pop() if len(found) == 1 else ""


def _plain_meaning(facts: Facts, name: str) -> str:
    meaning, start = _around(facts, name), _given(facts.own_start(name))
    if not meaning or not len(start):
        return ""
    if (start == RELATIVE[meaning][0]).all():
        only_changes = facts.known.stored is not None and facts.known.stored.as_change
        return meaning if (facts.changes and len(start) > 1) or only_changes else ""
    far = (np.abs(start / facts.scales[name] - 100) > 40).all() or facts.changes
    in_percent = facts.speaks_of_percent and (facts.known.parameters or {}).get(name) != "%"
    worded = any(
        column.is_change or column.unit not in ("", "%") for column in facts.columns[name] if column.hours != 0
    )
    return meaning if meaning == "percent" and far and in_percent and start.all() and not worded else ""


def ratios_for_values(facts: Facts) -> Question | None:
    """Later numbers that gather round 1 or 100 rather than round each part's own start."""
    for name in () if facts.changes else facts.columns:
        if not (meaning := _around(facts, name)):
            continue
        start, first = facts.start(name), _first(facts, name)
        both = np.isfinite(start * first) & (start != 0)
        if both.sum() < 2:
            continue
        as_values = np.abs(first[both] / start[both] - 1)
        as_ratios = np.abs(first[both] / facts.scales[name] / RELATIVE[meaning][0] - 1)
        columns = facts.columns[name]
        only_start_has_unit = all(bool(column.unit) == (column.hours == 0) for column in columns)
        has_unit = all(column.unit not in ("", "%") for column in columns)
        rises = _middle(first[both] / start[both]) > 1 and _middle(as_ratios) > (0.03 if has_unit else 0.1)
        if _follows(first[both], start[both]) or (rises and not facts.speaks_of_percent):
            continue
        # Ratios lose the differences between the parts.
        levelled = _spread(first[both] / start[both]) > 2 * _spread(first[both])
        nearer = _middle(as_values) > max(4 * _middle(as_ratios), 0.01 if levelled else 0.05)
        nearer |= meaning == "percent" and facts.speaks_of_percent and _middle(as_values) > _middle(as_ratios)
        if (
            as_values.min() > 0.3
            or (nearer and both.sum() > _FEWEST_PARTS)
            or (meaning == "percent" and only_start_has_unit and facts.speaks_of_percent)
        ):
            text = Message(
                "The numbers under “%(text)s” (%(cell)s) lie around %(level)s, and the 0 h values around %(start)s. "
                "What are they?",
                level=RELATIVE[meaning][0],
                start=_rough(_middle(start[both]) / facts.scales[name]),
                **facts.where(name),
            )
            return Question(text, meanings(meaning, *["change"] * (meaning == "ratio"), "value"))
    return None


def _follows(later: Floats, start: Floats) -> bool:
    """Whether each part's reading keeps in step with its own start, which a ratio does not."""
    return len(start) > _FEWEST_PARTS and _spread(start) > 0.03 and _spread(later / start) < _spread(later) / 2


def _spread(numbers: Floats) -> float:
    return float(np.std(np.log(np.abs(numbers))))


def all_collapse(facts: Facts) -> Question | None:
    """Parts do not all lose nine tenths of their value at once."""
    for name in () if facts.changes else facts.columns:
        before = facts.start(name)
        for hours, now in zip(facts.later_hours, facts.later(name), strict=True):
            both = np.isfinite(before) & np.isfinite(now) & (before != 0)
            left = now[both] / before[both]
            # Readings of both signs, such as offsets, cross zero as they please.
            one_sign = len(left) >= _FEWEST_PARTS and np.ptp(np.sign(before[both])) == 0
            if one_sign and _middle(left) < 0.11 and np.mean(left < 0.5) >= 0.8:
                text = Message(
                    "Under “%(text)s” (%(cell)s), nearly every part falls at once, from about %(before)s to "
                    "%(now)s at %(hours)s. Check the unit. What are these numbers?",
                    before=_rough(_middle(before[both])),
                    now=_rough(_middle(now[both])),
                    hours=hours,
                    **facts.where(name, hours),
                )
                relative = ("change", "fraction", "difference") if hours == facts.later_hours[0] else ()
                return Question(text, meanings(*relative, "value"))
            before = np.where(np.isfinite(now), now, before)
    return None


def all_scatter(facts: Facts) -> Question | None:
    """Parts that start alike do not all jump, each to a size of its own. Bare changes look like that."""
    for name in () if facts.changes else facts.columns:
        start, first = facts.start(name), _first(facts, name)
        both = np.isfinite(start * first) & (start * first != 0)
        if both.sum() < _FEWEST_PARTS or all(column.unit for column in facts.columns[name]):
            continue
        start, first = start[both], first[both]
        if _spread(start) < 0.03 and _spread(first) > 0.5 and np.mean(np.abs(first / start - 1) > 0.15) > 0.7:
            text = Message(
                "The parts all start at about %(start)s, but under “%(text)s” (%(cell)s) they run from %(low)s to "
                "%(high)s. What are these numbers?",
                start=_rough(_middle(start)),
                low=_rough(first.min()),
                high=_rough(first.max()),
                **facts.where(name),
            )
            return Question(text, meanings("change", "fraction", "difference", "value"))
    return None


def start_of_ones(facts: Facts) -> Question | None:
    """Graded alone, ratios fail as values do. A test would store them as what was measured."""
    for name in () if facts.changes or facts.known.parameters is None else facts.columns:
        meaning, start = _around(facts, name), _given(facts.own_start(name))
        if not meaning or len(start) < _FEWEST_PARTS or (start != RELATIVE[meaning][0]).any():
            continue
        stored = _given(facts.stored.get(name, np.empty(0)))
        if any(column.unit not in ("", "%") for column in facts.columns[name]):
            continue
        if abs(_middle(stored) / start[0] - 1) > 0.1 if len(stored) else meaning == "ratio" or facts.signed:
            text = Message(
                "Under “%(text)s” (%(cell)s), every part starts at exactly %(level)s. What are these numbers?",
                level=RELATIVE[meaning][0],
                **facts.where(name, 0),
            )
            return Question(text, meanings(meaning, "value"))
    return None


def values_for_changes(facts: Facts) -> Question | None:
    for name in facts.columns if facts.changes else ():
        start, later = facts.own_start(name), facts.later(name)
        if (np.abs(later - start) < 0.1 * np.abs(start)).sum() > np.isfinite(later).sum() / 2:
            text = Message("The change at 0 h must be zero. Are these values rather than changes?")
            return Question(
                Message("Cell %(cell)s: %(problem)s", problem=text, **facts.where(name, 0)), meanings("value")
            )
    return None


def ratios_for_changes(facts: Facts) -> Question | None:
    """Parts do not all double, nor all drift by the same one percent."""
    for name in facts.columns if facts.changes else ():
        meaning, start = _around(facts, name), _given(facts.own_start(name))
        if meaning and not (meaning == "ratio" and facts.signed) and (start.any() or not len(start)):
            text = Message(
                "The changes under “%(text)s” (%(cell)s) lie around %(level)s. What are they?",
                level=RELATIVE[meaning][0],
                **facts.where(name),
            )
            return Question(text, meanings(meaning, "change"))
    return None


def differences_for_changes(facts: Facts) -> Question | None:
    """Beside measured initial values, a bare "ΔR" may be in ohms."""
    for name in facts.columns if facts.changes and not facts.speaks_of_percent else ():
        if _given(facts.own_start(name)).any() and _given(facts.later(name)).any():
            text = Message("The changes under “%(text)s” (%(cell)s) name no unit. What are they?", **facts.where(name))
            return Question(text, meanings("change", "fraction", "difference"))
    return None


def fractions_for_changes(facts: Facts) -> Question | None:
    for name in facts.columns if facts.changes and not facts.speaks_of_percent else ():
        sizes = np.abs(_given(facts.later(name)))
        if len(sizes := sizes[sizes > 0]) and (sizes.max() <= 1 or _middle(sizes) < 0.05):
            text = Message(
                "The changes under “%(text)s” (%(cell)s) have no percent sign, and are small enough to be "
                "fractions. What are they?",
                **facts.where(name),
            )
            return Question(text, meanings("fraction", "change"))
    return None


def _around(facts: Facts, name: str) -> str:
    """Whether the first later readout lies around 1 or around 100, as typed."""
    first = _given(_first(facts, name)) / facts.scales[name]
    near = (one for one in _RATIOS if len(first) and np.mean(np.abs(first / RELATIVE[one][0] - 1) < 0.25) > 0.6)
    return next(near, "")


def _first(facts: Facts, name: str) -> Floats:
    return next((row for row in facts.later(name) if np.isfinite(row).any()), facts.own_start(name) * np.nan)


def _given(numbers: Floats) -> Floats:
    return numbers[np.isfinite(numbers)]


def _middle(numbers: Floats) -> float:
    return float(np.sort(numbers)[len(numbers) // 2])


def _rough(number: float) -> float:
    return float(f"{number:.3g}")
