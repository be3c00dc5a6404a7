"""A document as XLSX: real numbers with their units, and the primary readings."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import IO, Any

from django.utils.translation import gettext as _

from common.blocks import Block
from common.exports import Heading, Sheet, xlsx_file
from lots.exports import check_fits_sheet, readings_sheet
from lots.models import EnduranceTest

Tests = Sequence[tuple[EnduranceTest, float]]


def _value(cell: Block) -> Any:
    return date.fromisoformat(cell["date"]) if "date" in cell else cell.get("value", cell["text"])


def _rows(content: dict[str, Any]) -> Iterator[Sequence[Any]]:
    yield [Heading(f"{content['title']} {content['number']}")]
    yield [content["subject"]]
    yield [content["issuer"]["name"], content["issuer"]["address"]]
    for block in content["blocks"]:
        if block["type"] == "heading":
            yield from ([], [Heading(block["text"])])
        elif block["type"] == "text":
            yield [block["text"]]
        elif block["type"] == "photograph":
            yield [block["caption"]]
        elif block["type"] == "facts":
            yield from ([label["text"], _value(cell), cell.get("unit")] for label, cell in block["rows"])
        elif block["type"] == "table" and block.get("in_workbook", True):
            units = [
                next((row[at]["unit"] for row in block["rows"] if "unit" in row[at]), "")
                for at in range(len(block["header"]))
            ]
            yield [
                Heading(f"{name} [{unit}]" if unit else name) for name, unit in zip(block["header"], units, strict=True)
            ]
            yield from (list(map(_value, row)) for row in block["rows"])
            yield []
    yield [content["end"]]


def _sheets(content: dict[str, Any], tests: Tests) -> Iterator[Sheet]:
    yield Sheet(_("Report"), _rows(content), (34, 24))
    for test, through in tests:
        if test.has_readings:
            check_fits_sheet(test)
            yield readings_sheet(test, through, str(test) if content["kind"] != "test" else "")


def workbook_file(content: dict[str, Any], tests: Tests, at: datetime) -> IO[bytes]:
    """An open temporary file. Only one test's readings are in memory at a time."""
    return xlsx_file(_sheets(content, tests), at)


def workbook_bytes(content: dict[str, Any], tests: Tests, at: datetime) -> bytes:
    with workbook_file(content, tests, at) as file:
        return file.read()
