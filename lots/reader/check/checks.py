"""Every check, in the order of asking. A check is a function from `Facts` to a question, or None if it holds."""

import numpy as np

from lots.reader.accept.question import Question
from lots.reader.check import measurements, numbers, times
from lots.reader.check.facts import Facts

_OF_THE_TABLE = (
    times.planned_in_another_unit,
    times.too_long,
    times.too_short,
    measurements.same_for_every_part,
    measurements.small_whole_numbers,
)
# Not asked once the user has said what the numbers are.
_OF_A_GUESS = (
    numbers.values_for_changes,
    numbers.ratios_for_changes,
    numbers.differences_for_changes,
    numbers.fractions_for_changes,
    numbers.start_of_ones,
    numbers.ratios_for_values,
    numbers.all_collapse,
    numbers.all_scatter,
)


def first_doubt(facts: Facts, meaning: str) -> Question | None:
    said = meaning if meaning == "difference" else facts.proposal.options.values
    of_numbers = {"": _OF_A_GUESS, "change": (numbers.values_for_changes,)}.get(said, ())
    checks = (*_OF_THE_TABLE, *of_numbers)
    with np.errstate(all="ignore"):
        return next(filter(None, (check(facts) for check in checks)), None)
