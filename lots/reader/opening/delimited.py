"""From text to a table: CSV and its kin."""

import csv
import io
import re
from itertools import repeat
from typing import cast

from lots.reader.opening import packed
from lots.reader.opening.aligned import split_aligned
from lots.reader.opening.table import MOST_CELLS, MOST_COLUMNS, Raw, Table, too_many_cells
from relstats.messages import InputError, Message

_SEP_LINE = re.compile(r'"?sep=(.)"?[^\w\n]*(?=\n)', re.IGNORECASE)
_HEAD_LINES = 300


def declared_delimiter(content: str) -> tuple[str, str]:
    """The delimiter that Excel's `sep=` line names, and the text with that line emptied."""
    found = _SEP_LINE.match(content)
    return (found[1], content[found.end() :]) if found else ("", content)


def head(content: str) -> str:
    """Enough whole lines to find the header in."""
    end = 0
    for count in range(_HEAD_LINES):
        end = content.find("\n", end) + 1
        if not end:
            return content
        if end > 200_000 and count >= 5:
            break
    return content[:end]


def split(content: str, delimiter: str, strict: bool = True) -> Table:
    if len(content) > MOST_CELLS / 2 and (
        content.count("\n") > MOST_CELLS / 2 or content.count(delimiter) > MOST_CELLS * (4 if delimiter == " " else 1)
    ):
        raise too_many_cells()
    if delimiter == " ":
        return Table.from_rows(split_aligned(content.split("\n")))
    start = head(content)
    # Stripping copies the text, which the usual single line end is not worth.
    end = len(content.rstrip("\n")) if content.endswith("\n\n") else len(content) - content.endswith("\n")
    rest = slice(len(start), end)
    if rest.stop <= rest.start or content.find('"', rest.start) >= 0 or start.count('"') % 2:
        return Table.from_rows(_rows(content, delimiter, strict))
    rows = _rows(start, delimiter, strict)
    if delimiter.isascii() and (table := _packed_table(rows, content[rest].encode(), delimiter)):
        return table
    top, bottom = Table.from_rows(rows), _plain_columns(content[rest], delimiter)
    width = max(len(top.columns), len(bottom))
    if width * (top.height + len(bottom[0])) > MOST_CELLS:
        raise too_many_cells()
    above = top.columns + [[""] * top.height] * (width - len(top.columns))
    for column in range(width):
        if column == len(bottom):
            bottom.append([""] * (len(bottom[0]) - top.height))
        bottom[column][:0] = above[column]
    return Table(bottom)


def _packed_table(top: list[list[str]], body: bytes, delimiter: str) -> Table | None:
    """Of long text without quotes, only where each cell lies is noted. None if it has too few rows to gain by that."""
    ends, counts = packed.cell_ends(body, delimiter)
    if len(counts) < packed.FEWEST:
        return None
    width = max(int(counts.max()), *map(len, top))
    if width > MOST_COLUMNS or width * (len(top) + len(counts)) > MOST_CELLS:
        raise too_many_cells()
    return Table(cast(list[list[Raw]], packed.pack(top, body, ends, counts)))


def _plain_columns(content: str, delimiter: str) -> list[list[Raw]]:
    """Text without quotes is split in one go, several times faster than a row at a time."""
    lines = content.split("\n")
    counts = list(map(str.count, lines, repeat(delimiter)))
    most = max(counts)
    if most >= MOST_COLUMNS or (most + 1) * len(lines) > MOST_CELLS:
        raise too_many_cells()
    if min(counts) < most:
        content = "\n".join([line + delimiter * (most - count) for line, count in zip(lines, counts, strict=True)])
    del lines, counts
    cells: list[Raw] = content.replace("\n", delimiter).split(delimiter)  # type: ignore[assignment]
    return [cells[column :: most + 1] for column in range(most + 1)]


def _rows(content: str, delimiter: str, strict: bool) -> list[list[str]]:
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            # A quote that is never closed would swallow the rows after it without a word.
            if strict and reader.line_num > len(rows) + 1 and any(_holds_rows(cell, delimiter) for cell in row):
                raise csv.Error
            rows.append(row)
    except csv.Error:
        message = Message("Row %(row)s has an unclosed quotation mark or an overlong cell.", row=len(rows) + 1)
        raise InputError(message) from None
    return rows


def _holds_rows(cell: str, delimiter: str) -> bool:
    return bool(re.search(rf"\n[^\n]*{re.escape(delimiter)}\s*[-+]?\d", cell))
