"""Where a pasted block goes in the grid. What has names or a header is read as a file is. Nothing here writes."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from django.utils.translation import gettext as _

from common import wording
from common.errors import Refused
from lots import records
from lots.grid import as_typed, cell_name
from lots.import_plan import known_of
from lots.models import EnduranceTest, Entry
from lots.reader.known import Known
from lots.reader.language.cells import Style, parse_cell
from lots.reader.language.headers import Role
from lots.reader.opening.table import letter
from lots.reader.options import Options
from lots.reader.read import Reading, examine_for
from relstats.merging import widened
from relstats.messages import InputError
from relstats.readings import Readings

Rows = list[list[str]]


class Unclear(Refused):
    """Only the user can tell. `answers` maps each choice's label to the arguments with which to paste again."""

    def __init__(self, question: str, answers: Mapping[str, Mapping[str, str]]) -> None:
        super().__init__(question)
        self.answers = answers


@dataclass
class Pasted:
    """`cells` maps the grid's input names to their new text."""

    cells: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Paste:
    """Into the page `span`, with the focus on the specimen `row` and the parameter `column`."""

    test: EnduranceTest
    hours: float | None
    span: range
    row: int
    column: int
    first_column: str = ""
    decimal: str = ""
    values: str = ""
    time_unit: str = ""

    @property
    def names(self) -> list[str]:
        return list(self.test.specification.units)

    def place(self, text: str) -> Pasted:
        rows = _split(text)
        top, known = rows[0], set(self.test.sample.serials)
        if top[0] not in known and all(map(self._is_heading, top)):
            self._check_fits(len(rows) - 1, 0)
            numbered = [["Specimen", *top], *([f"S{at}", *row] for at, row in enumerate(rows[1:]))]
            return self._read(_joined(numbered), {f"S{at}": self.row + at for at in range(len(rows) - 1)})
        row_of = {serial: at for at, serial in enumerate(self.test.sample.serials)}
        if _has_header(top, known):
            return self._read(text, row_of)
        if self._starts_with_serials(rows, known):
            self._check_fits(0, len(top) - 1)
            names = self.names[self.column :][: len(top) - 1]
            roles = {"A": "serial"} | {letter(at): f"value:{name}" for at, name in enumerate(names, 1)}
            header = ["Specimen", *["Value"] * len(names)]
            return self._read(_joined([header, *rows]), row_of, roles)
        self._check_fits(len(rows), len(top))
        # Left as text, so that a slip shows in its own cell.
        return Pasted(
            {
                cell_name(self.column + right, self.row + down): cell
                for down, row in enumerate(rows)
                for right, cell in enumerate(row)
            }
        )

    def _is_heading(self, cell: str) -> bool:
        named = any(re.match(rf"{re.escape(name)}($|[\s,(\[/])", cell, re.IGNORECASE) for name in self.names)
        return named or bool(re.fullmatch(r"\d[\d .,]*h", cell))

    def _starts_with_serials(self, rows: Rows, known: set[str]) -> bool:
        firsts = [row[0] for row in rows if row[0]]
        numbers = [cell for cell in firsts if cell.isdecimal() and len(cell) < 40]
        worded = [cell for cell in firsts if not _is_reading(cell) or re.match(r"[^\W\d]+\d", cell)]
        if known.intersection(worded) or 2 * len(worded) > len(firsts):
            if len(rows[0]) == 1:
                raise Refused(_("The block has no column of readings."))
            return True
        ours = sum(cell in known for cell in firsts)
        counting = len(numbers) > 2 and all(int(b) - int(a) == 1 for a, b in pairwise(numbers))
        if len(rows[0]) == 1 or not (counting or (ours and 2 * len(numbers) >= len(firsts))):
            return False
        if self.first_column or len(rows[0]) > len(self.names):
            return self.first_column != "readings"
        answers = {_("Serial numbers"): {"first_column": "serials"}, _("Readings"): {"first_column": "readings"}}
        raise Unclear(_("What does the first column of the block hold?"), answers)

    def _check_fits(self, height: int, width: int) -> None:
        if height > (room := self.span.stop - self.row):
            text = _("The block has %(count)s rows, and this page has %(room)s from this cell down.")
            raise Refused(text % {"count": height, "room": room})
        if width > (room := len(self.names) - self.column):
            text = _("The block has %(count)s columns of readings, and the grid has %(room)s from this cell on.")
            raise Refused(text % {"count": width, "room": room})

    def _examine(self, text: str, row_of: Mapping[str, int], roles: Mapping[str, str]) -> Reading:
        values = self.values or ("change" if self.test.entry == Entry.CHANGES else "")
        options = Options(decimal=self.decimal, values=values, time_unit=self.time_unit)
        if roles:
            options = replace(options, columns=roles, delimiter="tab", header_row=1, layout="specimen")
        content, known = text.encode(errors="replace"), self._known(row_of)
        timed = examine_for(known, content, options)
        if timed.readings:
            return timed
        untimed = examine_for(known, content, replace(options, hours=self.hours or 0.0))
        return min(timed, untimed, key=lambda one: (not _answers(one) and bool(one.problems), len(one.problems)))

    def _known(self, row_of: Mapping[str, int]) -> Known:
        """With the specimens under the names that the block gives them."""
        known = known_of(self.test, records.load_readings(self.test))
        stored = known.stored
        if stored and stored.has_start:
            serials = [self.test.sample.serials[at] for at in row_of.values()]
            stored = replace(widened(stored, serials, [0.0], self.names), serials=list(row_of), controls=frozenset())
        return replace(known, serials=row_of, stored=stored)

    def _read(self, text: str, row_of: Mapping[str, int], roles: Mapping[str, str] | None = None) -> Pasted:
        reading = self._examine(text, row_of, roles or {})
        if not self.decimal and any("Choose the decimal mark" in one.template for one in reading.problems):
            answers = {_("Decimal point"): {"decimal": "point"}, _("Decimal comma"): {"decimal": "comma"}}
            raise Unclear(_("Which decimal mark does the block use?"), answers)
        if reading.question and (choices := _answers(reading)):
            raise Unclear(wording.translate(reading.question.text), choices)
        readings, layout = reading.readings, reading.layout
        advice = _("Head each column with its parameter’s name, or paste the block without its header.")
        if readings is None or layout is None:
            problems = [wording.translate(one) for one in reading.problems[:5]]
            raise Refused(*problems, *([] if roles or reading.partial or reading.question else [advice]))
        serial = layout.one(Role.SERIAL)
        guessed = serial and serial.rank < 0 and serial.header and all(map(str.isdecimal, readings.serials))
        if guessed or (not serial and layout.kind != "readout"):
            raise Refused(advice)
        if reading.counts_in - {self.test.specification.unit}:
            raise Refused(_("The file and the specification differ on whether life is counted in hours or in cycles."))
        if readings.as_change and self.test.entry != Entry.CHANGES:
            raise Refused(_("The block holds changes in percent, and the grid takes measured values."))
        pasted = self._spread(readings, row_of)
        pasted.warnings += map(wording.translate, reading.notes)
        return pasted

    def _readout_in(self, readings: Readings) -> int:
        """A column headed 500 h belongs here too if the oven ran 497."""
        hours = self.hours or 0.0
        nearest = min(readings.hours, key=lambda at: abs(at - hours))
        if abs(nearest - hours) > nearest / 10:
            times = "; ".join(wording.hours(at, self.test.specification.unit) for at in readings.hours[:10])
            text = _("The block has readings at %(times)s, and this readout is at %(hours)s.")
            raise Refused(text % {"times": times, "hours": wording.hours(self.hours, self.test.specification.unit)})
        return readings.hours.index(nearest)

    def _spread(self, readings: Readings, row_of: Mapping[str, int]) -> Pasted:
        pasted, readout = Pasted(), self._readout_in(readings)
        for name, series in readings.series.items():
            column = self.names.index(name)
            for serial, cell in zip(readings.serials, series.cells(readout), strict=True):
                if cell is not None and row_of.get(serial, -1) in self.span:
                    pasted.cells[cell_name(column, row_of[serial])] = as_typed(cell)
        if unknown := [serial for serial in readings.serials if serial not in row_of]:
            text = _("The test does not know these specimens, which are left out (%(count)s): %(serials)s.")
            pasted.warnings.append(text % _listed(unknown))
        if elsewhere := [one for one in readings.serials if one in row_of and row_of[one] not in self.span]:
            text = _("These specimens are on other pages (%(count)s): %(serials)s. Paste the block there too.")
            pasted.warnings.append(text % _listed(elsewhere))
        if not pasted.cells:
            raise Refused(*pasted.warnings or [_("The block has no column of readings.")])
        return pasted


def _answers(reading: Reading) -> dict[str, Mapping[str, str]]:
    """Those answers to the reader's question that a paste can give."""
    answers = reading.question.answers if reading.question else ()
    return {wording.translate(one.label): one.options for one in answers if set(one.options) <= {"values", "time_unit"}}


def _split(text: str) -> Rows:
    """Blank lines stay, since each stands for a specimen that was not measured."""
    delimiter = ";" if ";" in text and "\t" not in text else "\t"
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    except csv.Error:
        raise Refused(_("The block has an unclosed quotation mark or an overlong cell.")) from None
    width = max((at + 1 for row in rows for at, cell in enumerate(row) if cell.strip()), default=0)
    if not width:
        raise Refused(_("The block has no column of readings."))
    if width * len(rows) > 1_000_000:
        raise Refused(_("The block is too large to paste. Upload it as a file."))
    return [[" ".join(cell.split()) for cell in row[:width]] + [""] * (width - len(row)) for row in rows]


def _joined(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()


def _is_reading(cell: str) -> bool:
    """A blank, or a word for "not measured", is one too."""
    try:
        parse_cell(cell, Style())
    except InputError:
        return False
    return True


def _has_header(top: Sequence[str], known: set[str]) -> bool:
    filled = [cell for cell in top if cell]
    if top[0] in known or not filled:
        return False
    corner = not _is_reading(top[0]) and not any(map(str.isdigit, top[0]))
    return corner or not any(map(_is_reading, filled))


def _listed(serials: Sequence[str]) -> dict[str, object]:
    return {"count": len(serials), "serials": ", ".join(serials[:20]) + ("…" if serials[20:] else "")}
