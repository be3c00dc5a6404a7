"""A rectangle of a sheet as a table of its own, and what cells look like to the layouts that cut them out."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lots.reader.language.cells import looks_like_reading
from lots.reader.language.headers import describe
from lots.reader.opening.table import Table, letter, text
from lots.reader.options import Options

_FRACTIONAL = re.compile(r"[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?(?: ?\D{1,4})?")


def cut(sheet: Table, options: Options, rows: range, columns: range) -> tuple[Table, Options]:
    """The columns' roles come back under the rectangle's own letters."""
    cells = [sheet.columns[at][rows.start : rows.stop] for at in columns]
    table = replace(sheet, columns=cells, origin=lambda row, at: sheet.source(rows.start + row, columns.start + at))
    roles = {letter(new): role for new, at in enumerate(columns) if (role := options.columns.get(letter(at)))}
    return table, replace(options, columns=roles, header_row=None, last_row=None)


def last_row(sheet: Table, options: Options) -> int:
    return min(sheet.height, options.last_row or sheet.height)


def top_cells(table: Table, column: int, start: int, count: int = 12) -> list[str]:
    return [cell for cell in map(text, table.columns[column][start : start + count]) if cell]


def is_reading(cell: str) -> bool:
    """Unlike "500 h" and "7 d"."""
    return looks_like_reading(cell) and not (
        cell[-1].isalpha() and cell[-1] not in "kK" and describe(0, cell).rank >= 2
    )


def has_fraction(cell: str) -> bool:
    return bool(_FRACTIONAL.fullmatch(cell))


def are_names(cells: Sequence[str]) -> bool:
    return bool(cells) and not any(map(has_fraction, cells))


def stem(name: str) -> str:
    """What the names in a numbered series share."""
    return re.sub(r"\d+", "0", name)


def has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))
