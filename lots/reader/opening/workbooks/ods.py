"""OpenDocument, read as a stream: one attribute can repeat a cell a billion times, so nothing is expanded unchecked."""

import re
from datetime import timedelta
from functools import partial
from xml.parsers import expat

from lots.reader.opening.table import MOST_COLUMNS, Raw, Table, too_many_cells
from lots.reader.opening.workbooks.sheets import Archive, Sheet, check_size, formatter, plain

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
Attributes = dict[str, str]


def sheets(archive: Archive) -> list[Sheet]:
    reader = _Reader()
    for part in ("styles.xml", "content.xml"):
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
        parser.CharacterDataHandler = reader.characters
        if part in archive.parts:
            for chunk in archive.chunks(part):
                parser.Parse(chunk)
            parser.Parse(b"", True)
    return reader.sheets


class _Reader:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.rows: list[list[Raw]] = []
        self.row: list[Raw] = []
        self.cell: Attributes | None = None
        self.lines: list[str] = []
        self.column_styles: list[str] = []
        self.formats: dict[str, str] = {}
        self.data_styles: dict[str, str] = {}
        self.hidden: set[str] = set()
        self.clocks: set[str] = set()
        self.style = self.number_style = ""
        self.in_paragraph = self.in_comment = self.in_literal = False
        self.height = self.width = self.column = self.filled = self.spanned = 0
        self.row_repeats = 1

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in _CELLS:
            self.cell, self.lines = attributes, []
        elif tag == "text:p" and self.cell is not None and not self.in_comment:
            self.in_paragraph = True
            self.lines.append("")
        elif tag in ("text:s", "text:tab", "text:line-break"):
            self.characters(" ")
        elif tag == "office:annotation":
            self.in_comment = True
        elif tag == "table:table-row":
            self.row, self.column, self.row_repeats = [], 0, _repeats(attributes, "rows")
        elif tag == "table:table-column":
            count = min(_repeats(attributes, "columns"), MOST_COLUMNS - len(self.column_styles))
            self.column_styles += [attributes.get("table:default-cell-style-name", "")] * count
        elif tag == "table:table":
            self.spanned += len(self.rows) * self.width
            self.rows, self.column_styles, self.height, self.width = [], [], 0, 0
            visible = attributes.get("table:style-name") not in self.hidden
            self.sheets.append(
                Sheet(attributes.get("table:name", ""), visible, partial(Table.from_rows, self.rows, False))
            )
        else:
            self._start_style(tag, attributes)

    def _start_style(self, tag: str, attributes: Attributes) -> None:
        """Number styles are put into Excel's notation, as far as `formatter` looks at them."""
        if tag == "style:style":
            self.style = attributes.get("style:name", "")
            self.data_styles[self.style] = attributes.get("style:data-style-name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden.add(self.style)
        elif tag == "number:time-style" and attributes.get("number:truncate-on-overflow") != "false":
            self.clocks.add(attributes.get("style:name", "?"))
        elif tag == "number:number-style":
            self.number_style = attributes.get("style:name", "")
            self.formats[self.number_style] = ""
        elif tag == "number:number" and self.number_style:
            digits = "0" * min(int(attributes.get("number:min-integer-digits", 1)), 40) or "#"
            self.formats[self.number_style] += digits + "," * ("number:display-factor" in attributes)
        self.in_literal = tag == "number:text" and bool(self.number_style)

    def characters(self, text: str) -> None:
        if self.in_paragraph:
            self.lines[-1] += text
        elif self.in_literal:
            self.formats[self.number_style] += f'"{text}"'

    def end(self, tag: str) -> None:
        if tag in _CELLS and self.cell is not None:
            self._end_cell(self.cell)
        elif tag == "text:p":
            self.in_paragraph = False
        elif tag == "office:annotation":
            self.in_comment = False
        elif tag == "table:table-row":
            self._end_row()
        elif tag == "number:number-style":
            self.number_style = ""
        self.in_literal = False

    def _end_cell(self, attributes: Attributes) -> None:
        value, repeats = self._value(attributes), _repeats(attributes, "columns")
        if value != "":
            if self.column + repeats > MOST_COLUMNS:
                raise too_many_cells()
            self.row += [""] * (self.column - len(self.row)) + [value] * repeats
            self.filled += repeats * self.row_repeats
        self.column += repeats
        self.cell = None

    def _end_row(self) -> None:
        if self.row:
            self.width = max(self.width, len(self.row))
            check_size(self.height + self.row_repeats + self.spanned // self.width, self.width, self.filled)
            self.rows += [[]] * (self.height - len(self.rows)) + [self.row] * self.row_repeats
        self.height += self.row_repeats

    def _data_style(self, attributes: Attributes) -> str:
        style = attributes.get("table:style-name") or "".join(self.column_styles[self.column : self.column + 1])
        return self.data_styles.get(style, "")

    def _value(self, attributes: Attributes) -> Raw:
        kind, shown = attributes.get("office:value-type"), " ".join(self.lines)
        if attributes.get("calcext:value-type") == "error" or shown.startswith(("#", "Err:")):
            return shown or "#N/A"
        if kind in ("float", "currency", "percentage"):
            convert = formatter("0%" if kind == "percentage" else self.formats.get(self._data_style(attributes), ""))
            number = float(attributes["office:value"])
            return convert(number) if convert else number
        if kind == "date":
            return attributes["office:date-value"].removesuffix("T00:00:00").replace("T", " ")
        if kind == "time" and (span := _DURATION.fullmatch(attributes["office:time-value"])):
            days, hours, minutes, seconds = (float(part or 0) for part in span.groups())
            length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
            return str(length) if self._data_style(attributes) in self.clocks and not length.days else plain(length)
        if kind is None and not shown and "table:formula" in attributes:
            return "=" + attributes["table:formula"].partition("=")[2]
        return shown or attributes.get("office:string-value") or attributes.get("office:boolean-value", "")


def _repeats(attributes: Attributes, what: str) -> int:
    return max(1, int(attributes.get(f"table:number-{what}-repeated", 1)))
