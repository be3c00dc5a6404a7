"""A tester's datalog, whose row of units, such as "Unit, , h, Ohm", can itself pass for the header."""

from collections.abc import Iterator
from dataclasses import replace

from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.units import parse_unit
from lots.reader.opening.table import Table
from lots.reader.options import Options
from lots.reader.propose.header_row import find_layout
from lots.reader.propose.proposal import Proposal

_WITHIN = 120
_ROWS_ABOUT_TESTS = 5


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    if options.header_row or len(table.columns) < 3:
        return
    top = Table([list(column[:_WITHIN]) for column in table.columns[:12]])
    units = next((row for row in range(1, top.height) if _are_units(top.row(row))), None)
    if units is None or ((plain := find_layout(table, options)) and plain.header_row < units):
        return
    # Under the real header, an "h" among the units would look like a better one.
    rest = Table([[*column[:units], "", *column[units + 1 : 2 * _WITHIN]] for column in table.columns])
    rows = range(max(0, units - _ROWS_ABOUT_TESTS), units)
    found = [one for row in rows if (one := find_layout(rest, replace(options, header_row=row + 1)))]
    found = [one for one in found if one.first_row <= units and one.score >= 4 and all(c.header for c in one.values)]
    if found:
        yield Proposal("datalog", table, max(found, key=lambda one: one.score), options, explains=1)


def _are_units(cells: list[str]) -> bool:
    """A label, and then nothing but units. "R" alone is more likely the name of a resistance."""
    rest = [cell.strip("[]()") for cell in cells if cell not in ("", "-")][1:]
    measures = [cell for cell in rest if words.fold(cell) not in words.TIME_UNITS]
    return bool(set(measures) - {"R"}) and all(map(parse_unit, measures))
