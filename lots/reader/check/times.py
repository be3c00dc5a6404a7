"""Whether the times can be hours on test."""

from lots.reader.accept.question import Answer, Question
from lots.reader.check.facts import Facts
from lots.reader.check.plausibility import each_at_its_own_time
from lots.reader.gather.meanings import TIME_WORDS
from lots.reader.language import words
from lots.reader.language.headers import Column, Role
from relstats.messages import Message

_YEAR = 8766
# The longest test that is believed without a question, where its times say that they are hours and where they do not.
_LONGEST, _LONGEST_UNSAID = 30 * _YEAR, 20_000
_SHORTEST_UNSAID = 10
_LABELS = {
    "seconds": Message("Seconds"),
    "minutes": Message("Minutes"),
    "days": Message("Days"),
    "thousands": Message("Thousands of hours"),
    "hours": Message("Hours"),
}


def too_long(facts: Facts) -> Question | None:
    hours, column = facts.readings.hours, _time_column(facts)
    if not column or hours[-1] <= (_LONGEST if facts.counts_in else _LONGEST_UNSAID) or _planned(facts, "hours"):
        return None
    text = Message(
        "The times of “%(text)s” (%(cell)s) run to %(last)s. As hours, that is %(years)s years. What do they count?",
        last=hours[-1],
        years=round(hours[-1] / _YEAR, 1),
        **facts.heading(column),
    )
    # A clock that did not start with the test.
    more = {"baseline": True} if len(hours) > 1 and hours[0] > 0.9 * hours[-1] and not facts.changes else {}
    return Question(text, _answers("seconds", "minutes", "hours", **more))


def too_short(facts: Facts) -> Question | None:
    hours, column = facts.readings.hours, _time_column(facts)
    if not column or facts.counts_in or not 0 < hours[-1] <= _SHORTEST_UNSAID or _planned(facts, "hours"):
        return None
    if each_at_its_own_time(facts.readings):
        return None
    text = Message(
        "The times of “%(text)s” (%(cell)s) name no unit and end at %(last)s. What do they count?",
        last=hours[-1],
        **facts.heading(column),
    )
    return Question(text, _answers("thousands", "days", "hours"))


def planned_in_another_unit(facts: Facts) -> Question | None:
    column = _time_column(facts)
    if not column or facts.counts_in or _planned(facts, "hours"):
        return None
    if not (units := [unit for unit in TIME_WORDS if _planned(facts, unit)]):
        return None
    text = Message(
        "The times of “%(text)s” (%(cell)s) are the planned readouts only if they are not hours. What do they count?",
        **facts.heading(column),
    )
    return Question(text, _answers(*units, "hours"))


def _time_column(facts: Facts) -> Column | None:
    """The header to ask about. None where the user has spoken, or life is counted in cycles."""
    layout, options = facts.proposal.layout, facts.proposal.options
    if options.time_unit or options.hours is not None or "cycles" in {facts.known.unit, *facts.counts_in}:
        return None
    if column := layout.one(Role.HOURS):
        return column
    last = max(layout.values, key=lambda one: one.hours or 0)
    return last if last.hours and last.rank < 3 else None


def _planned(facts: Facts, unit: str) -> bool:
    """Whether every time, taken in this unit, is near one that the test has or plans."""
    worth, known = float(words.TIME_UNITS[TIME_WORDS[unit]]), [*facts.known.planned_hours, *facts.known.dates]
    return all(any(abs(at * worth - plan) <= plan / 20 for plan in known) for at in facts.later_hours)


def _answers(*units: str, **more: bool) -> tuple[Answer, ...]:
    return tuple(Answer(_LABELS[unit], {"time_unit": unit, **more}) for unit in units)
