"""What the lines above a header say about its columns: a merged "R [kΩ]", "Time (days)" or "Unit: kΩ"."""

import re
from dataclasses import replace
from fractions import Fraction

from lots.reader.language import words
from lots.reader.language.cells import looks_like_reading
from lots.reader.language.headers import Column, Role, describe, respelt, split_unit
from lots.reader.language.units import parse_unit
from lots.reader.opening.table import Table
from lots.reader.propose.header_row import Layout
from relstats.messages import Message


def with_captions(table: Table, layout: Layout, notes: list[Message]) -> Layout:
    above = [row for at in range(max(0, layout.header_row - 30), layout.header_row) if any(row := table.row(at))]
    values, columns = layout.values, list(layout.columns)
    # A line with a number is a setting of the test, not a caption.
    cells = [] if not above or any(map(looks_like_reading, above[-1])) else above[-1]
    starts: list[int] = []
    for at, cell in enumerate(cells):
        starts.append(at if cell or not starts else starts[-1])
    repeated = layout.kind == "specimen" and len({(c.hours, c.parameter) for c in values}) < len(values)
    several = len({c.parameter for c in values} - {""}) > 1 or bool(layout.one(Role.PARAMETER))
    for column in values if cells else ():
        first, captioned = (
            layout.columns[starts[column.index]],
            _captioned(column, cells[starts[column.index]], repeated),
        )
        if several and captioned.unit != column.unit and not captioned.is_change and not _akin(first, column):
            note = Message(
                "The unit %(unit)s above the header was not applied to %(name)s, as the file has several parameters.",
                unit=captioned.unit,
                name=column.parameter or column.header,
            )
            notes += [] if note in notes else [note]
            captioned = column
        columns[column.index] = captioned
    corner = serial.header if layout.kind == "specimen" and (serial := layout.one(Role.SERIAL)) else ""
    stated = {unit for row in above if (unit := _stated_unit(row))} or {split_unit(corner)[1]}
    for column in (columns[c.index] for c in values):
        if len(stated) == 1 and _is_telling(min(stated)) and not several and not column.is_change:
            column = replace(column, unit=column.unit or min(stated))
        columns[column.index] = _in_unit_of(corner, column)
    return replace(layout, columns=tuple(columns))


def _akin(first: Column, column: Column) -> bool:
    """A caption's unit reaches from the column under it to quantities of the same letter, as from ICBO to IEBO."""
    return first.role is Role.VALUE and first.parameter[:1].casefold() == column.parameter[:1].casefold()


def _in_unit_of(caption: str, column: Column) -> Column:
    """A bare time takes the unit that a caption or the corner cell names."""
    units = [word for word in words.tokens(respelt(caption)) if word in words.TIME_UNITS and word != "tag"]
    units = [word for word in units if len(word) > 2 or describe(0, caption).role is Role.HOURS]
    if not units or not column.hours or column.time_unit or column.rank >= 3:
        return column
    return replace(column, hours=float(words.TIME_UNITS[units[-1]] * Fraction(column.hours)), time_unit=units[-1])


def _captioned(column: Column, caption: str, repeated: bool) -> Column:
    """A caption may be a mere title, so it names the parameter only where the header's times repeat."""
    said, unit = describe(0, caption), split_unit(caption)[1]
    if column.rank >= 3 or said.role is Role.IGNORE:
        return column
    if said.role is Role.HOURS:
        return _in_unit_of(caption, column)
    if repeated and not column.parameter:
        column = replace(column, parameter=said.parameter if said.hours is None else caption, is_change=said.is_change)
    applies = (said.is_change and column.hours != 0) if unit == "%" else _is_telling(unit)
    if applies and not column.unit and not column.is_change:
        column = replace(column, unit=unit, is_change=said.is_change)
    return replace(column, unit=column.unit or unit) if repeated else column


def _stated_unit(row: list[str]) -> str:
    """As in "Unit: kΩ" or "All values in kΩ"."""
    found = re.fullmatch(r"[#\s]*(?:(?i:all|alle) )?(\w+)(?:[\s:=]+| in )(\S+?)\.?\s*", " ".join(filter(None, row)))
    names = words.UNIT | {"values", "readings", "werte", "messwerte"}
    return found[2] if found and words.fold(found[1]) in names and _is_telling(found[2]) else ""


def _is_telling(text: str) -> bool:
    """The letter in "Test plan (A)" or "Report 5/K" is no unit."""
    unit = parse_unit(text)
    return bool(unit and unit.base and (len(text) > 1 or not text.isascii() or text == "F"))
