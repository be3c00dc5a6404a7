"""A document as XLSX: real numbers with their units, and the primary readings."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any

from django.utils.translation import gettext as _

from common.blocks import Block
from common.exports import Heading, Sheet, xlsx_bytes
from lots.exports import check_fits_sheet, readings_sheet
from lots.models import EnduranceTest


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


def workbook_bytes(content: dict[str, Any], tests: Sequence[tuple[EnduranceTest, float]], at: datetime) -> bytes:
    sheets = [Sheet(_("Report"), _rows(content), (34, 24))]
    for test, through in tests:
        if test.has_readings:
            check_fits_sheet(test)
            sheets.append(readings_sheet(test, through, str(test) if content["kind"] != "test" else ""))
    return xlsx_bytes(sheets, at)
