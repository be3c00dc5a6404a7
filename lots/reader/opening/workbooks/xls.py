"""The old binary format, through xlrd, which tells errors and number formats where calamine does not."""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from typing import Any

import xlrd

from lots.reader.opening.table import Raw, Table
from lots.reader.opening.workbooks.sheets import Sheet, check_size, damaged, formatter, plain


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, AssertionError, TypeError, AttributeError):
        raise damaged() from None


def sheets(content: bytes) -> list[Sheet]:
    with _guarded():
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return [Sheet(sheet.name, not sheet.visibility, partial(_table, book, sheet)) for sheet in book.sheets()]


def _table(book: Any, sheet: Any) -> Table:
    check_size(sheet.nrows, sheet.ncols)
    with _guarded():
        rows = [[_cell(book, cell) for cell in sheet.row(index)] for index in range(sheet.nrows)]
    return Table.from_rows(rows, is_text=False)


def _cell(book: Any, cell: Any) -> Raw:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return plain(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return str(cell.value)
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if cell.ctype == xlrd.XL_CELL_DATE:
        is_duration = re.search(r"(?i)\[(h+|m+|s+)\]", number_format)
        if not is_duration and 0 <= cell.value < 1:
            return plain(xlrd.xldate_as_datetime(cell.value, book.datemode).time())
        return plain(timedelta(days=cell.value) if is_duration else xlrd.xldate_as_datetime(cell.value, book.datemode))
    shown = formatter(number_format)
    return shown(cell.value) if shown else float(cell.value)
