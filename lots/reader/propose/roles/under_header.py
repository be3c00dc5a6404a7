"""Rows of units and limits between the header and the data, with their label in any column."""

from dataclasses import replace

from lots.reader.language import words
from lots.reader.language.cells import looks_like_reading
from lots.reader.language.headers import Column, Role, describe
from lots.reader.language.units import parse_unit
from lots.reader.opening.table import text
from lots.reader.propose.roles.draft import Draft
from lots.reader.propose.roles.sample import ends
from relstats.messages import Message

_WITHIN = 15
_UNITS = Message("It gives the units.")
_LIMITS = Message("It gives limits or settings, not readings.")


def under_header(draft: Draft) -> None:
    _units_apart_from_serials(draft)
    table, layout = draft.table, draft.layout
    values, others = ends(layout.values), [one for one in layout.columns if one.role is not Role.VALUE]
    for row in range(layout.first_row, min(layout.first_row + _WITHIN, table.height - 1)):
        cells = {one.index: text(table.columns[one.index][row]) for one in (*others, *values)}
        if row in draft.proposal.skipped or not any(cells[one.index] for one in values):
            continue
        serial = next((cells[one.index] for one in others if one.role is Role.SERIAL), "")
        time = next((cells[one.index] for one in others if one.role is Role.HOURS), None)
        name = next((cells[at] for at in sorted(cells) if cells[at] and not looks_like_reading(cells[at])), "")
        if row in draft.chosen_rows or serial in draft:
            return
        if _are_units([cells[one.index] for one in values], name, serial):
            for column in layout.columns:
                _take_unit(draft, column, text(table.columns[column.index][row]).strip("[]()"))
            draft.skip([row], _UNITS)
        elif name and _are_limits(draft, name, serial, time):
            draft.skip([row], _LIMITS, name)
        else:
            return


def _units_apart_from_serials(draft: Draft) -> None:
    """A labelled row of units that was joined to the header is no part of the specimens' names."""
    layout = draft.layout
    if layout.kind != "readout" or layout.first_row - layout.header_row != 2:
        return
    columns = list(layout.columns)
    for column in layout.values:
        name, unit = (text(draft.table.columns[column.index][layout.header_row + at]) for at in (0, 1))
        if column.serial == f"{name} {unit}" and len(unit) > 1 and parse_unit(unit):
            columns[column.index] = replace(column, serial=name, unit=unit)
    draft.change(layout=replace(layout, columns=tuple(columns)))


def _are_units(cells: list[str], name: str, serial: str) -> bool:
    """The label of a row of units may stand over a column of numbers, such as the tester's site."""
    filled = [cell.strip("[]()") for cell in cells if cell not in ("", "-")]
    if any(map(str.isdigit, serial)) or any(map(looks_like_reading, filled)):
        return False
    units = [cell for cell in filled if cell != name or parse_unit(cell)]
    return bool(units) and (words.fold(name).rstrip(":") in words.UNIT or all(map(parse_unit, units)))


def _take_unit(draft: Draft, column: Column, cell: str) -> None:
    if column.role is Role.VALUE and not column.unit and parse_unit(cell):
        draft.put(replace(column, unit=cell))
    elif column.role is Role.HOURS and not column.time_unit and words.fold(cell) in words.TIME_UNITS:
        draft.put(replace(column, time_unit=words.fold(cell)))


def _are_limits(draft: Draft, name: str, serial: str, time: str | None) -> bool:
    """By its label, or because it has a label but neither a serial number nor a time."""
    if any(map(str.isdigit, serial)):
        return False
    if time is not None and describe(0, time).hours is not None and (serial or draft.layout.kind == "readout"):
        return _is_limit(serial) and _numbered(draft)
    if _is_limit(name):
        return name != serial or time is not None or _numbered(draft)
    if time is None:
        return not serial and draft.layout.one(Role.SERIAL) is not None and not any(map(str.isdigit, name))
    return not any(map(str.isdigit, time + name)) and (not serial or _numbered(draft)) and not _is_initial(time)


def _is_initial(time: str) -> bool:
    return describe(0, time).hours is not None


def _is_limit(name: str) -> bool:
    found = words.tokens(name)
    return bool(words.LIMITS & {*found, "".join(found)})


def _numbered(draft: Draft) -> bool:
    """Among specimens called "Low", "Mid" and "High", a word is no sign of a limit."""
    column = draft.layout.one(Role.SERIAL)
    start = draft.layout.first_row
    cells = draft.table.columns[column.index][start : start + 2 * _WITHIN] if column else []
    names = {text(cell) for cell in cells if not _is_limit(text(cell))} - {""}
    return 2 * sum(any(map(str.isdigit, name)) for name in names) > len(names)
