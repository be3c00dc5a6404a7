"""Tables as CSV and XLSX, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, datetime
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Any

from django.utils import timezone

from common import wording

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_SHEET_ROWS, MOST_SHEET_COLUMNS = 2**20, 2**14
_FORMULA = re.compile(r"'*[-=+@]|'+\d|[\t\r]")
_FORMATS = {
    "bold": {"bold": True},
    "day": {"num_format": "yyyy-mm-dd", "align": "left"},
    "small": {"num_format": "0.00E+00"},
}


def unmistakable(number: float) -> str:
    """1.125 gets a further zero, so that no reader takes it for thousands."""
    text = repr(float(number)).removesuffix(".0")
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def _csv_cell(value: Any, decimal: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return unmistakable(value).replace(".", decimal)
    if isinstance(value, datetime):
        return timezone.localtime(value).isoformat(" ", "seconds")
    if isinstance(value, int | date):
        return str(value)
    # A spreadsheet would run such text as a formula. Our reader takes the apostrophe off again.
    return "'" + str(value) if _FORMULA.match(str(value)) else str(value)


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """With the separator and decimal mark that a spreadsheet expects in the user's language."""
    decimal, out = wording.decimal_mark(), io.StringIO()
    writer = csv.writer(out, delimiter=";" if decimal == "," else ",")
    writer.writerows([_csv_cell(value, decimal) for value in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


class Heading(str):
    """A cell of a workbook that is set in bold."""


@dataclass
class Sheet:
    """The first row stays in view. The last width holds for all further columns."""

    name: str
    rows: Iterable[Sequence[Any]]
    widths: Sequence[float] = (16,)


def xlsx_bytes(sheets: Iterable[Sheet], created: datetime | None = None) -> bytes:
    with xlsx_file(sheets, created) as file:
        return file.read()


def xlsx_file(sheets: Iterable[Sheet], created: datetime | None = None) -> IO[bytes]:
    """An open temporary file, which goes when it is closed. Rows are drawn one by one, and go straight to disk."""
    import xlsxwriter

    with ExitStack() as on_failure, TemporaryDirectory(prefix="lotbook-xlsx-") as folder:
        out = on_failure.enter_context(TemporaryFile())
        book = xlsxwriter.Workbook(out, {"constant_memory": True, "tmpdir": folder})
        book.set_properties({"created": created or timezone.now()})
        formats = {name: book.add_format(one) for name, one in _FORMATS.items()}
        for sheet in sheets:
            page = book.add_worksheet(sheet.name)
            try:
                _fill(page, sheet, formats)
            finally:
                # Each sheet would keep a file open to the end, and a report can have more sheets than a process may
                # have files. XlsxWriter opens it again by itself.
                page._opt_close()
        book.close()
        out.seek(0)
        on_failure.pop_all()
    return out


def _fill(page: Any, sheet: Sheet, formats: Mapping[str, Any]) -> None:
    bold, day, small, columns = formats["bold"], formats["day"], formats["small"], len(sheet.widths)
    for at, row in enumerate(sheet.rows):
        columns = max(columns, len(row))
        for column, value in enumerate(row):
            if isinstance(value, int | float):
                page.write_number(at, column, value, small if 0 < abs(value) < 1e-3 else None)
            elif isinstance(value, date):
                page.write_datetime(at, column, value, day)
            elif value:
                page.write_string(at, column, _xlsx_text(value), bold if isinstance(value, Heading) else None)
    page.freeze_panes(1, 0)
    for column, width in enumerate(sheet.widths):
        page.set_column(column, columns - 1 if column == len(sheet.widths) - 1 else column, width)


def _xlsx_text(value: Any) -> str:
    # XlsxWriter takes text between <r> and </r> for markup of its own, unless something follows it.
    text = str(value)
    return text + " " if text.startswith("<r>") and text.endswith("</r>") else text
