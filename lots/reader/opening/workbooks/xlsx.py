"""Calamine reads the values. It shows an error as an empty cell, ignores number formats, and allocates a sheet's
whole extent, so the XML is scanned for these three first."""

import io
import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from html import unescape
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from lots.reader.opening.table import Raw, Table, letter
from lots.reader.opening.workbooks.sheets import Archive, Sheet, check_size, damaged, formatter, plain

_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}
_PREFIX = re.compile(rb"(</?)\w+:")
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*+(?<!/)>(?!</c>)')
_TAG = re.compile(rb"<(row|c)(?=[\s/>])([^>]*)>")
_REFERENCE = re.compile(rb'\sr="([A-Za-z]*)(\d+)"')
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*\st="e"[^>]*+(?<!/)>(?:(?!</c>).)*?<v>([^<]*)', re.DOTALL)
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*"str")[^>]*+>\s*<f[^>]*?(?:/>|>([^<]*)</f>)\s*(?:<v\s*/>|<v></v>)?\s*</c>'
)


def _column(letters: bytes) -> int:
    index = 0
    for code in letters.upper():
        index = index * 26 + code - 64
    return index - 1


class Workbook:
    def __init__(self, content: bytes, archive: Archive) -> None:
        self.content, self.archive = content, archive

    def _elements(self, part: str, path: str) -> list[ElementTree.Element]:
        xml = self.archive.read(part)
        return ElementTree.fromstring(xml).findall(path) if xml else []

    def sheets(self) -> list[Sheet]:
        links = {one.get("Id"): one.get("Target", "") for one in self._elements("xl/_rels/workbook.xml.rels", "*")}
        found = []
        for one in self._elements("xl/workbook.xml", "{*}sheets/{*}sheet"):
            target = links[next((value for key, value in one.attrib.items() if key.endswith("}id")), None)]
            part, name = posixpath.normpath(posixpath.join("/xl", target))[1:], one.attrib["name"]
            if "chartsheets/" not in part:
                found.append(Sheet(name, one.get("state", "visible") == "visible", partial(self.table, name, part)))
        return found

    @cached_property
    def formatters(self) -> dict[bytes, Callable[[float], Raw]]:
        codes = {
            one.get("numFmtId"): one.get("formatCode", "") for one in self._elements("xl/styles.xml", "{*}numFmts/*")
        }
        styles = [one.get("numFmtId", "") for one in self._elements("xl/styles.xml", "{*}cellXfs/*")]
        found = (formatter(codes.get(style) or _PERCENT_FORMATS.get(style, "")) for style in styles)
        return {str(index).encode(): one for index, one in enumerate(found) if one}

    @cached_property
    def calamine(self) -> CalamineWorkbook:
        for part in self.archive.parts:
            if part.endswith((".xml", ".rels")) and "worksheets/" not in part:
                sum(map(len, self.archive.chunks(part)))
        return CalamineWorkbook.from_filelike(io.BytesIO(self.content))

    def _rows(self, part: str) -> Iterator[bytes]:
        """Whole rows at a time, in Excel's own spelling: no prefixes, and each cell's reference first."""
        rest, place = b"", [0, -1]

        def respelt(tag: re.Match[bytes]) -> bytes:
            attributes = tag[2].replace(b"'", b'"')
            given = _REFERENCE.search(attributes)
            if tag[1] == b"row":
                place[:] = int(given[2]) if given else place[0] + 1, -1
                return tag[0]
            place[:] = (int(given[2]), _column(given[1])) if given else (place[0], place[1] + 1)
            return b'<c r="%s%d"%s>' % (letter(place[1]).encode(), place[0], _REFERENCE.sub(b"", attributes))

        for chunk in self.archive.chunks(part):
            rows, end, rest = (rest + chunk).rpartition(b"row>")
            rows = _PREFIX.sub(rb"\1", rows + end) if b":row>" in rows + end else rows + end
            yield (
                rows if rows.count(b'<c r="') == rows.count(b"<c ") and b"<c>" not in rows else _TAG.sub(respelt, rows)
            )

    def table(self, name: str, part: str) -> Table:
        self._check_size(part)
        try:
            rows = self.calamine.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except BaseException as error:
            # A fault inside calamine arrives as a PanicException, which is no Exception.
            if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
                raise damaged() from None
            raise
        table = Table.from_rows(rows, is_text=False)  # type: ignore[arg-type]
        del rows
        for index, cells in enumerate(table.columns):
            if not set(map(type, cells)) <= {float, str}:
                table.columns[index] = list(map(plain, cells))
        self._mend(table, part)
        return table

    def _check_size(self, part: str) -> None:
        filled = rows = 0
        # Counting is much quicker than locating, so a sheet with too many values is refused first.
        for chunk in self.archive.chunks(part):
            filled, rows = filled + chunk.count(b"</v>"), rows + chunk.count(b"</row>")
            check_size(0, 0, filled - rows - 2**15)
        height = width = 0
        for xml in self._rows(part):
            if cells := _FILLED.findall(xml):
                letters, numbers = zip(*cells, strict=True)
                width = max(width, *(_column(one[:8]) + 1 for one in set(letters)))
                height = max(height, *(int(one[:12]) for one in set(numbers)))
                check_size(height, width)

    def _mend(self, table: Table, part: str) -> None:
        styled = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*?\ss="(%s)"' % b"|".join(self.formatters))
        for xml in self._rows(part):
            for letters, row, style in styled.findall(xml) if self.formatters else ():
                at, column = int(row) - 1, _column(letters)
                if (
                    column < len(table.columns)
                    and at < table.height
                    and type(value := table.columns[column][at]) is float
                ):
                    table.columns[column][at] = self.formatters[style](value)
            for letters, row, text in _ERROR.findall(xml) if b't="e"' in xml else ():
                table.put(int(row) - 1, _column(letters), text.decode(errors="replace") or "#N/A")
            for letters, row, text in _UNCOMPUTED.findall(xml) if b"<f" in xml else ():
                table.put(int(row) - 1, _column(letters), "=" + unescape(text.decode(errors="replace")))
