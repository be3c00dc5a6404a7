"""Gathers the cells of a laid-out table into readings."""

from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lots.reader.gather.body import Codes, Labels, Problems, data_rows, row_hours, units_in
from lots.reader.language import words
from lots.reader.language.cells import ParsedColumn, Style, parse_column
from lots.reader.language.headers import Column, Role, split_unit
from lots.reader.language.marks import Marks, ambiguous, infer_marks
from lots.reader.language.numerals import has_only_mark
from lots.reader.language.units import Unit, parse_unit, scaled, unit_of
from lots.reader.opening.packed import Packed
from lots.reader.opening.table import MOST_READINGS, Percent, Raw, Table, quoted, text, too_many_readings
from lots.reader.options import DECIMALS, DELIMITERS, Options
from lots.reader.propose.header_row import Layout
from lots.reader.propose.parameters import match_parameters, one_parameter
from relstats.messages import MOST_PROBLEMS, InputError, Message
from relstats.readings import Bools, Floats, Readings, Series

MOST_READOUTS = 2000


@dataclass
class Piece:
    """The cells of one column that share a parameter and a unit. `rows` count from the first row of data."""

    column: Column
    parameter: str
    unit: str
    rows: Codes
    parsed: ParsedColumn = field(default_factory=lambda: parse_column([], Style()))


class Assembler:
    def __init__(
        self,
        table: Table,
        layout: Layout,
        options: Options,
        problems: Problems,
        notes: list[Message],
        specimens: Container[str],
        skipped: Collection[int] = (),
    ) -> None:
        self.table, self.layout, self.options, self.problems, self.notes = table, layout, options, problems, notes
        self.cells = {column.index: self._body(column) for column in layout.values}
        self.height = table.height - layout.first_row
        self.keep = self._data_rows(specimens)
        self.keep[[row - layout.first_row for row in skipped if layout.first_row <= row < table.height]] = False
        self.rows = np.flatnonzero(self.keep)
        if len(self.rows) * len(self.cells) > 2 * MOST_READINGS:
            raise too_many_readings()
        self.data = {index: self._kept(index, self.rows) for index in self.cells}
        self.marks = self._marks()
        self.layout = replace(layout, columns=tuple(map(self._with_sure_time, layout.columns)))
        self.pieces: list[Piece] = []

    def _body(self, column: Column) -> Sequence[Raw]:
        return self.table.columns[column.index][self.layout.first_row :]

    def _labels(self, role: Role) -> Labels | None:
        column = self.layout.one(role)
        if not column:
            return None
        cells = self._body(column)
        if not isinstance(cells, Packed):
            return Labels.of(cells)
        fewer, codes = cells.repeats()
        labels = Labels.of(fewer)
        return Labels(labels.names, labels.codes[codes])

    def _kept(self, index: int, rows: Codes) -> Sequence[Raw]:
        cells = self.cells[index]
        if len(rows) and rows[-1] - rows[0] + 1 == len(rows):
            return cells if len(rows) == len(cells) else cells[rows[0] : rows[-1] + 1]
        return cells.take(rows) if isinstance(cells, Packed) else [cells[row] for row in rows.tolist()]

    def _joined(self, cells: Sequence[Raw]) -> str:
        if isinstance(cells, Packed):
            return cells.joined()
        if self.table.is_text:
            return "\n".join(cells)  # type: ignore[arg-type]
        # A spreadsheet's numbers say nothing of the decimal mark, but their size settles a text such as 1,004.
        return "\n".join([cell if isinstance(cell, str) else f"{cell:.0f}" for cell in cells if cell != ""])

    def _data_rows(self, specimens: Container[str]) -> Bools:
        self.serials, self.times = self._labels(Role.SERIAL), self._labels(Role.HOURS)
        keys = self.times if self.layout.kind == "readout" else self.serials
        # Rows far from the end are data unless they lack their name, so only those are looked at.
        filled = np.ones(self.height, bool)
        doubtful = np.ones(self.height, bool) if keys is None else keys.blank.copy()
        doubtful[-200:] = True
        for row in np.flatnonzero(doubtful).tolist():
            filled[row] = any(text(cells[row]) for cells in self.cells.values())
        if keys is None:
            self.serials = Labels([str(n + 1) for n in range(int(filled.sum()))], np.maximum(np.cumsum(filled) - 1, 0))
            if self.layout.kind == "reading":
                self.problems.add(Message("No column names the specimen. Say which one does."))
            self.notes.append(
                Message("No column names the specimens, so they are numbered from 1 in the file’s order.")
            )
            return filled
        return data_rows(self.table, self.layout, keys, filled, self.problems, self.notes, specimens)

    def _marks(self) -> Marks:
        if self.options.decimal:
            return replace(Marks.given(DECIMALS[self.options.decimal]), chosen=True)
        delimiter = DELIMITERS.get(self.table.how.get("delimiter", ""), "")
        marks = self._marks_of_top() or infer_marks("\n".join(map(self._joined, self.data.values())), delimiter)
        if marks.guessed:
            self.notes.append(
                Message(
                    "Every number has three digits after “%(mark)s”, which was read as the decimal mark.",
                    mark=marks.decimal,
                )
            )
        return marks

    def _marks_of_top(self) -> Marks | None:
        """The top of a long file settles the marks if no cell below could speak against it."""
        columns = [cells for cells in self.data.values() if isinstance(cells, Packed)]
        if len(columns) < len(self.data):
            return None
        top = infer_marks("\n".join(self._joined(cells[:100]) for cells in columns))
        return top if top.thousands and all(has_only_mark(cells, top.decimal) for cells in columns) else None

    def _with_sure_time(self, column: Column) -> Column:
        """A header such as "168.125 h" follows the marks of the readings."""
        if column.role is not Role.VALUE or not column.hours or column.doubtful in self.marks.thousands:
            return column
        if self.marks.chosen or not isinstance(self.table.columns[column.index][self.layout.header_row], str):
            return replace(column, hours=scaled(column.hours, -3))
        self.problems.at(self.layout.header_row, column.index, ambiguous(quoted(column.header)))
        return column

    def cut_pieces(self, known: Mapping[str, str] | None) -> None:
        """Split the value columns by parameter and unit, and name the parameters."""
        names, units = self._labels(Role.PARAMETER), self._labels(Role.UNIT)
        groups = [("", "", self.rows)]
        if names:
            names.fill_down()
            groups = [
                (name, "", rows) if name in (known or ()) else (*split_unit(name), rows)
                for name, rows in self._grouped(names, self.rows)
            ]
        if units:
            groups = [
                (name, unit or own, part) for name, own, rows in groups for unit, part in self._grouped(units, rows)
            ]
        values = self.layout.values
        shared = one_parameter(self.layout)
        # "R0 [kΩ]" beside "R500" gives the unit of both.
        stated = {(c.parameter if shared is None else shared, c.is_change): c.unit for c in reversed(values) if c.unit}
        pieces = []
        for column in values:
            own = column.parameter if shared is None else shared
            if self.layout.kind == "reading" and column.hours == 0 and not own:
                own = next((c.parameter for c in values if c.hours is None), "")
            unit = column.unit or stated.get((own, column.is_change), "")
            pieces += [
                Piece(column, name or own, row_unit or self.options.unit or unit, rows)
                for name, row_unit, rows in groups
            ]
        matched = match_parameters(
            {p.parameter: p.unit for p in pieces}, known, self.options, self.problems, self.notes
        )
        self.pieces = [replace(p, parameter=matched[p.parameter]) for p in pieces if p.parameter in matched]

    @staticmethod
    def _grouped(labels: Labels, rows: Codes) -> list[tuple[str, Codes]]:
        codes = np.unique(labels.codes[rows])
        if len(codes) > 100:
            raise InputError(Message("A column of parameters or units has over 100 different entries."))
        return [(labels.names[code], rows[labels.codes[rows] == code]) for code in codes]

    def parse(self, known: Mapping[str, str] | None, changes: bool) -> None:
        for piece in self.pieces:
            target = unit_of((known or {}).get(piece.parameter, ""))
            unit = unit_of(piece.unit)
            if changes and piece.column.hours != 0:
                target, unit = Unit("%"), unit if piece.column.is_change or (unit and unit.base == "%") else None
            elif changes and piece.unit == "%":
                target = unit
            style = Style(self.marks, unit, target, self.options.overload, self.options.not_a_number)
            index = piece.column.index
            cells = self.data[index] if len(piece.rows) == len(self.rows) else self._kept(index, piece.rows)
            as_lines = self.table.is_text and not isinstance(cells, Packed)
            piece.parsed = parse_column(cells, style, self._joined(cells) if as_lines else None)
            for at, message in piece.parsed.problems.items():
                self.problems.at(self.layout.first_row + int(piece.rows[at]), index, message)
        for name in dict.fromkeys(piece.parameter for piece in self.pieces):
            self._check_units([piece for piece in self.pieces if piece.parameter == name], changes)
        self._note_specials()

    def _place(self, piece: Piece, at: int) -> str:
        return self.table.name_of(self.layout.first_row + int(piece.rows[at]), piece.column.index)

    def _raw(self, piece: Piece, at: int) -> str:
        return quoted(self.cells[piece.column.index][piece.rows[at]])

    def _check_units(self, pieces: list[Piece], changes: bool) -> None:
        """One parameter has one kind of unit, and bare numbers beside 4.7 kΩ must not be a thousandth of it."""
        marked = [(piece, at, unit) for piece in pieces for at, unit in piece.parsed.with_unit.items()]
        if changes:
            self._check_percent([piece for piece in pieces if piece.column.hours != 0])
        if changes or (not marked and len({piece.unit for piece in pieces}) == 1):
            return
        headed = [unit for piece in pieces if (unit := parse_unit(piece.unit))]
        bases = {unit.base for unit in headed} | {unit.base for _, _, unit in marked}
        if len(bases - {""}) > 1:
            self.problems.add(
                Message(
                    "%(parameter)s is given in units of different kinds: %(units)s.",
                    parameter=pieces[0].parameter,
                    units=", ".join(sorted(bases - {""})),
                )
            )
        sizes = [abs(piece.parsed.numbers[at]) for piece, at, _ in marked[:10_000] if piece.parsed.numbers[at]]
        for piece in pieces if sizes else ():
            bare = np.abs(piece.parsed.numbers)
            bare[list(piece.parsed.with_unit)] = np.nan
            odd = np.flatnonzero((bare > 0) & ((bare < min(sizes) / 100) | (bare > max(sizes) * 100)))
            if len(odd) and not piece.unit:
                self._lacks_unit(piece, odd[0])

    def _check_percent(self, pieces: list[Piece]) -> None:
        """Beside a column formatted as percent, 0.03 may be a fraction that only lacks the format."""
        raws = (self.cells[piece.column.index][piece.rows[at]] for piece in pieces for at in piece.parsed.with_unit)
        if self.table.is_text or not any(isinstance(raw, Percent) for raw in raws):
            return
        for piece in pieces:
            bare = np.flatnonzero(np.abs(piece.parsed.numbers) > 0)
            if len(bare) and not piece.unit and not piece.parsed.with_unit:
                self._lacks_unit(piece, bare[0])

    def _lacks_unit(self, piece: Piece, at: int) -> None:
        message = Message(
            "“%(text)s” has no unit, unlike the other readings. Choose the unit of such numbers.",
            text=self._raw(piece, at),
        )
        self.problems.at(self.layout.first_row + int(piece.rows[at]), piece.column.index, message)

    def _note_specials(self) -> None:
        for special in ("overload", "not_a_number"):
            found = [(p, at) for p in self.pieces for at, name in p.parsed.specials.items() if name == special]
            if not found:
                continue
            where = {
                "count": len(found),
                "cells": ", ".join(self._place(*one) for one in found[:10]) + ("…" if found[10:] else ""),
            }
            fails = bool(found[0][0].parsed.marks[found[0][1]])
            if special == "overload":
                self.notes.append(
                    Message(
                        "Instrument overloads were read as total failures, though a loose probe gives one "
                        "too: %(cells)s.",
                        **where,
                    )
                    if fails
                    else Message("Instrument overloads were read as not measured: %(cells)s.", **where)
                )
            else:
                self.notes.append(
                    Message("The instrument’s not-a-number was read as a total failure: %(cells)s.", **where)
                    if fails
                    else Message("The instrument’s not-a-number was read as not measured: %(cells)s.", **where)
                )

    def _hours_by_row(self) -> Floats:
        column = self.layout.one(Role.HOURS)
        if not column or not self.times:
            return np.zeros(self.height)
        if len(self.times.names) > MOST_READOUTS + 200:
            raise InputError(Message("The file has over 2000 different times. Give each readout one time."))
        # Merged cells give a time once for all of its rows. An odd gap is a time that was forgotten.
        if 2 * self.times.blank[self.rows].sum() >= len(self.rows) and (
            self.serials or self.layout.one(Role.PARAMETER)
        ):
            self.times.fill_down()
        hours, faults = row_hours(self.times, column, self.marks, self.table.is_text)
        for row in self.rows[np.isnan(hours[self.times.codes[self.rows]])].tolist():
            self.problems.at(self.layout.first_row + row, column.index, faults[int(self.times.codes[row])])
        used = sorted(set(hours[np.unique(self.times.codes[self.rows])].tolist()))
        counting = len(used) > 1 and used[-1] <= len(used) and all(at.is_integer() for at in used)
        if counting and column.rank < 2 and "readout" in words.tokens(column.header):
            message = Message(
                "“%(text)s” seems to number the readouts. Give their times, or say that the column holds hours.",
                text=quoted(column.header),
            )
            self.problems.at(self.layout.header_row, column.index, message)
        return np.asarray(hours[self.times.codes])

    def _serials_by_row(self) -> tuple[list[str], Codes]:
        column, labels = self.layout.one(Role.SERIAL), self.serials
        if self.layout.kind == "readout" or labels is None:
            return list(dict.fromkeys(piece.column.serial for piece in self.pieces)), self.rows
        grouped = self.layout.kind == "reading" or self.layout.one(Role.PARAMETER)
        if grouped and (labels.blank & self.keep).any():
            labels.fill_down()
            self.notes.append(Message("Rows without a specimen were read as belonging to the one above."))
        for row in np.flatnonzero(labels.blank & self.keep).tolist() if column else ():
            self.problems.at(
                self.layout.first_row + row, column.index if column else 0, Message("The serial number is missing.")
            )
        used = np.zeros(len(labels.names), bool)
        used[labels.codes[self.rows]] = True
        names = labels.names if used.all() else [labels.names[code] for code in np.flatnonzero(used).tolist()]
        return names, np.asarray((np.cumsum(used) - 1)[labels.codes])

    def gather(self) -> Readings | None:
        """None if there is nothing to read. Problems are added, not raised."""
        by_row, (serials, serial_codes) = self._hours_by_row(), self._serials_by_row()
        column_of = {serial: at for at, serial in enumerate(serials)} if self.layout.kind == "readout" else {}
        placed = []
        for piece in self.pieces:
            # A column with a time of its own has that one for all its cells.
            at_hours = by_row[piece.rows] if piece.column.hours is None else np.array([piece.column.hours], float)
            given = np.flatnonzero((~np.isnan(piece.parsed.numbers) | (piece.parsed.marks != 0)) & (at_hours >= 0))
            whose = (
                np.full(len(given), column_of[piece.column.serial]) if column_of else serial_codes[piece.rows[given]]
            )
            at_hours = at_hours[given] if piece.column.hours is None else at_hours[: len(given)]
            placed.append((piece, given, at_hours, whose))
        if sum(len(given) for _, given, _, _ in placed) > MOST_READINGS:
            raise too_many_readings()
        times = [np.unique(at).tolist() if len(at) > 1 else at.tolist() for _, _, at, _ in placed]
        hours = np.array(sorted(set().union(*times)), float)
        names = list(dict.fromkeys(piece.parameter for piece, given, _, _ in placed if len(given)))
        if len(hours) > MOST_READOUTS or len(hours) * len(serials) * len(names) > 2 * MOST_READINGS:
            raise too_many_readings()
        series = {}
        for name in names:
            parts = [
                (p, given, np.add(whose, np.searchsorted(hours, at) * len(serials), out=whose))
                for p, given, at, whose in placed
                if p.parameter == name
            ]
            series[name] = self._series(parts, hours, serials)
        return Readings(serials, tuple(hours.tolist()), series) if series else None

    def _series(self, parts: list[tuple[Piece, Codes, Codes]], hours: Floats, serials: list[str]) -> Series:
        series = Series.empty(len(hours), len(serials))
        for piece, given, slots in parts:
            series.numbers.reshape(-1)[slots] = piece.parsed.numbers[given]
            series.marks.reshape(-1)[slots] = piece.parsed.marks[given]
        if np.count_nonzero(~np.isnan(series.numbers) | (series.marks != 0)) < sum(len(part[1]) for part in parts):
            self._check_repeats(series, parts, hours, serials)
        return series

    def _check_repeats(
        self, series: Series, parts: list[tuple[Piece, Codes, Codes]], hours: Floats, serials: list[str]
    ) -> None:
        """A reading may be given twice, but not with two values."""
        slots = np.concatenate([slot for _, _, slot in parts])
        numbers = np.concatenate([piece.parsed.numbers[given] for piece, given, _ in parts])
        marks = np.concatenate([piece.parsed.marks[given] for piece, given, _ in parts])
        kept = series.numbers.reshape(-1)[slots]
        clashes = np.flatnonzero(((kept != numbers) & (marks <= 0)) | (series.marks.reshape(-1)[slots] != marks))
        starts = np.cumsum([0, *(len(given) for _, given, _ in parts)])
        for slot in list(dict.fromkeys(slots[clashes[:MOST_PROBLEMS]].tolist())):
            cells = []
            for position in np.flatnonzero(slots == slot)[:5]:
                part = int(np.searchsorted(starts, position, side="right")) - 1
                piece, at = parts[part][0], int(parts[part][1][position - starts[part]])
                cells.append(f"“{self._raw(piece, at)}” ({self._place(piece, at)})")
            row, column = divmod(slot, len(serials))
            self.problems.add(
                Message(
                    "Specimen %(serial)s has different values for one reading at %(hours)s: %(cells)s.",
                    serial=serials[column],
                    hours=float(hours[row]),
                    cells=", ".join(cells),
                ),
                self.table.height,
            )

    def counts_in(self) -> set[str]:
        """Whether the file's times are said to be hours or cycles."""
        named = {column.time_unit for column in self.layout.columns if column.role in (Role.VALUE, Role.HOURS)} - {""}
        named |= units_in(self.times) if self.times else set()
        return {"cycles" if unit in words.CYCLES else "hours" for unit in named}
