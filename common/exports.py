"""Tables as CSV and XLSX, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.utils import timezone

from common import wording

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_SHEET_ROWS, MOST_SHEET_COLUMNS = 2**20, 2**14
_FORMULA = re.compile(r"'*[-=+@]|'+\d|[\t\r]")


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
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"created": created or timezone.now()})
        bold, day = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        small = book.add_format({"num_format": "0.00E+00"})
        for sheet in sheets:
            page = book.add_worksheet(sheet.name)
            page.freeze_panes(1, 0)
            for column, width in enumerate(sheet.widths):
                page.set_column(column, column + (200 if column == len(sheet.widths) - 1 else 0), width)
            for at, row in enumerate(sheet.rows):
                for column, value in enumerate(row):
                    if isinstance(value, int | float):
                        page.write_number(at, column, value, small if 0 < abs(value) < 1e-3 else None)
                    elif isinstance(value, date):
                        page.write_datetime(at, column, value, day)
                    elif value:
                        page.write_string(at, column, _xlsx_text(value), bold if isinstance(value, Heading) else None)
    return out.getvalue()


def _xlsx_text(value: Any) -> str:
    # XlsxWriter takes text between <r> and </r> for markup of its own, unless something follows it.
    text = str(value)
    return text + " " if text.startswith("<r>") and text.endswith("</r>") else text
