"""Opens a workbook of any format, and chooses its sheet."""

from collections.abc import Callable
from typing import TypeVar
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from lots.reader.language import words
from lots.reader.opening.table import Found, Table
from lots.reader.opening.workbooks import ods, xls, xlsx
from lots.reader.opening.workbooks.sheets import BROKEN_ARCHIVE, Archive, Sheet, damaged
from relstats.messages import InputError, Message

Result = TypeVar("Result")

_OF_READINGS = ("readings", "meresi adatok", "meresek", "messwerte")


def open_workbook(content: bytes, wanted: str, find: Callable[[Table], Found | None]) -> tuple[Table, Found | None]:
    sheets = _guarded(lambda: _sheets(content))
    names = ", ".join(f"“{sheet.name}”" for sheet in sheets[:30])
    tried = _named(sheets, wanted, names) if wanted else [sheet for sheet in sheets if sheet.visible]
    first, candidates = None, []
    for sheet in tried:
        table = _guarded(sheet.load)
        table.how["sheet"] = sheet.name
        first = first or table
        if found := find(table):
            candidates.append((table, found))
        # Only the likeliest can be chosen or asked about, so the others need not stay in memory.
        candidates = sorted(candidates, key=lambda one: (not _holds_readings(one[0]), -one[1].score))[:4]
    if not candidates:
        return first or Table([]), None
    best, found = candidates[0]
    rivals = [table for table, other in candidates if other.score >= found.score - 1]
    if len(rivals) > 1 and not _holds_readings(best):
        message = Message("More than one sheet has such a table. Choose the sheet: %(names)s.", names=names)
        raise InputError(message, field="sheet")
    if len(candidates) > 1:
        best.notes.append(
            Message("Only the sheet “%(sheet)s” was read, of: %(names)s.", sheet=best.how["sheet"], names=names)
        )
    return best, found


def _holds_readings(table: Table) -> bool:
    return words.fold(table.how["sheet"]) in _OF_READINGS


def _guarded(read: Callable[[], Result]) -> Result:
    try:
        return read()
    except InputError:
        raise
    except (*BROKEN_ARCHIVE, ParseError, ExpatError, LookupError, ValueError, OverflowError):
        raise damaged() from None


def _sheets(content: bytes) -> list[Sheet]:
    if not content.startswith(b"PK"):
        return xls.sheets(content)
    archive = Archive(content)
    if "xl/workbook.xml" in archive.parts:
        return xlsx.Workbook(content, archive).sheets()
    if "content.xml" in archive.parts:
        return ods.sheets(archive)
    raise InputError(Message("This is not a table of text, nor an XLSX, XLS or ODS workbook."))


def _named(sheets: list[Sheet], wanted: str, names: str) -> list[Sheet]:
    by_name = [sheet for sheet in sheets if words.fold(sheet.name) == words.fold(wanted)]
    by_number = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
    if not by_name + by_number:
        raise InputError(
            Message("There is no sheet “%(sheet)s”, only %(names)s.", sheet=wanted, names=names), field="sheet"
        )
    return (by_name + by_number)[:1]
