"""Where a column is a specimen: the channels that measure something else, such as the oven."""

import re
from collections import Counter

import numpy as np

from lots.reader.language import words
from lots.reader.language.headers import Column
from lots.reader.language.units import parse_unit
from lots.reader.propose.roles.conditions import COUNTS_ROWS, counts_rows, is_climate
from lots.reader.propose.roles.draft import Draft
from lots.reader.propose.roles.sample import ends, middle
from relstats.messages import Message

_FEWEST_OTHERS = 4
_OVEN = Message("It measures the climate, unlike the other channels.")
_SENSOR = re.compile(r"(?i)\b(?:tc|pt ?100|rtd)[ _-]?\d?\b|[(\[](?-i:[FK])[)\]]")


def other_channels(draft: Draft) -> None:
    if draft.layout.kind != "readout":
        return
    for column in _few(draft, [one for one in draft.layout.values if _names_climate(one.header)]):
        draft.set_aside(column, _OVEN)
    bases = {one.index: unit.base for one in draft.layout.values if (unit := parse_unit(one.unit)) and unit.base}
    usual = Counter(bases.values()).most_common(1)[0][0] if bases else ""
    for column in _few(draft, [one for one in draft.layout.values if bases.get(one.index, usual) != usual]):
        draft.set_aside(column, Message("Its unit is of another kind than the specimens’."))
    if len(draft.layout.values) > _FEWEST_OTHERS and draft.sample.rows:
        _of_another_size(draft)


def _names_climate(header: str) -> bool:
    return not header.replace("-", "").isdigit() and (is_climate(header) or words.fold(header) in words.STRESS)


def _few(draft: Draft, columns: list[Column]) -> list[Column]:
    few = 2 * len(columns) < len(draft.layout.values)
    return [one for one in columns if few and one.rank < 3 and one.serial not in draft]


def _of_another_size(draft: Draft) -> None:
    """Parts of one test start alike. Changes do not, and they start at zero or not at all."""
    columns, sample = ends(draft.layout.values), draft.sample
    if not (sample.hours == 0).any():
        return
    units = [parse_unit(one.unit) for one in columns]
    first = np.array([sample.numbers(one)[np.argmax(sample.hours == 0)] for one in columns])
    sizes = first * [10.0 ** (unit.power if unit else 0) for unit in units]
    apart = np.abs(sizes / middle(sizes) - 1)
    odd = [one for one, far in zip(columns, apart, strict=True) if far > 0.25 and np.isfinite(far)]
    if (apart < 0.12).sum() < max(_FEWEST_OTHERS, len(columns) - len(odd) - np.isnan(apart).sum(), 2 * len(odd)):
        return
    for column in _few(draft, odd):
        numbers = sample.numbers(column)
        if counts_rows(numbers) or numbers.tolist() == [1, 2]:
            draft.set_aside(column, COUNTS_ROWS)
        elif _SENSOR.search(column.header) and not _SENSOR.search(columns[int(np.nanargmin(apart))].header):
            draft.set_aside(column, _OVEN)
        elif not column.unit and -80 < middle(numbers) < 500:
            draft.ask(
                Message(
                    "“%(text)s” (%(cell)s) starts at %(own)s, and the other channels near %(usual)s. Is it a specimen?",
                    own=float(first[columns.index(column)]),
                    usual=float(first[np.nanargmin(apart)]),
                    **draft.heading(column),
                ),
                (Message("No, leave it out"), draft.giving([column], "ignore")),
                (Message("Yes, read it"), draft.giving([column], "specimen")),
            )
