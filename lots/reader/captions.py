"""What the lines above a header say about its columns: a merged "R [kΩ]", "Time (days)" or "Unit: kΩ"."""

import re
from dataclasses import replace
from fractions import Fraction

from lots.reader import words
from lots.reader.cells import looks_like_reading
from lots.reader.columns import Column, Role, describe, split_unit
from lots.reader.layout import Layout
from lots.reader.table import Table
from lots.reader.units import parse_unit


def with_captions(table: Table, layout: Layout) -> Layout:
    above = [row for at in range(max(0, layout.header_row - 30), layout.header_row) if any(row := table.row(at))]
    if not above:
        return layout
    values, columns = layout.values, list(layout.columns)
    # A line with a number is a setting of the test, not a caption.
    cells = [] if any(map(looks_like_reading, above[-1])) else above[-1]
    captions: list[str] = []
    for cell in cells:
        captions.append(cell or (captions[-1] if captions else ""))
    repeated = layout.kind == "specimen" and len({(c.hours, c.parameter) for c in values}) < len(values)
    for column in values if captions else ():
        columns[column.index] = _captioned(column, captions[column.index], repeated)
    stated = {unit for row in above if (unit := _stated_unit(row))}
    if len(stated) == 1 and len({c.parameter for c in values} - {""}) < 2 and not layout.one(Role.PARAMETER):
        for column in (columns[c.index] for c in values if not c.is_change):
            columns[column.index] = replace(column, unit=column.unit or min(stated))
    return replace(layout, columns=tuple(columns))


def _captioned(column: Column, caption: str, repeated: bool) -> Column:
    """A caption may be a mere title, so it names the parameter only where the header's times repeat."""
    said, unit = describe(0, caption), split_unit(caption)[1]
    if column.rank >= 3 or said.role is Role.IGNORE:
        return column
    if said.role is Role.HOURS:
        if column.hours and not column.time_unit and said.time_unit:
            hours = float(words.TIME_UNITS[said.time_unit] * Fraction(column.hours))
            return replace(column, hours=hours, time_unit=said.time_unit)
        return column
    if repeated and not column.parameter:
        column = replace(column, parameter=said.parameter if said.hours is None else caption, is_change=said.is_change)
    applies = (said.is_change and column.hours != 0) if unit == "%" else _is_telling(unit)
    if applies and not column.unit and not column.is_change:
        column = replace(column, unit=unit, is_change=said.is_change)
    return replace(column, unit=column.unit or unit) if repeated else column


def _stated_unit(row: list[str]) -> str:
    found = re.fullmatch(r"[#\s]*(\w+)[\s:=]+(\S+)\s*", " ".join(filter(None, row)))
    return found[2] if found and words.fold(found[1]) in words.UNIT and _is_telling(found[2]) else ""


def _is_telling(text: str) -> bool:
    """The letter in "Test plan (A)" or "Report 5/K" is no unit."""
    unit = parse_unit(text)
    return bool(unit and unit.base and (len(text) > 1 or not text.isascii() or text == "F"))
