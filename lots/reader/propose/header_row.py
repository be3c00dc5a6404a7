"""Finds the header of a table of readings, and what its rows are."""

import re
import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from lots.reader.language import words
from lots.reader.language.cells import looks_like_reading
from lots.reader.language.headers import Column, Role, assigned, describe
from lots.reader.language.units import parse_unit
from lots.reader.opening.table import Table, letter
from lots.reader.options import Options
from lots.reader.propose.cutting import has_fraction

_HEADER_WITHIN = 250
_SAMPLE_ROWS = 12
_WIDE = 200
_PART_NUMBER = re.compile(r"\d[-/_]\d+$|^(?:SD|MAX|MIN)\d")


@dataclass(frozen=True)
class Layout:
    """`kind` says what a row is: a specimen, a reading or a readout."""

    kind: str
    header_row: int
    first_row: int
    columns: tuple[Column, ...]
    score: int

    def one(self, role: Role) -> Column | None:
        return next((column for column in self.columns if column.role is role), None)

    @property
    def key_columns(self) -> int:
        return len(self.columns) - len(self.values)

    @property
    def values(self) -> list[Column]:
        return [column for column in self.columns if column.role is Role.VALUE]


_latest: list[tuple[weakref.ref[Table], Options, Layout | None]] = []


def plain_layout(table: Table, options: Options) -> Layout | None:
    """`find_layout` for the sheet itself. Every layout starts from it, so the latest answer is kept."""
    for seen, given, layout in _latest[:]:
        if seen() is table and given is options:
            return layout
    layout = find_layout(table, options)
    _latest[:] = [(weakref.ref(table), options, layout)]
    return layout


def find_layout(table: Table, options: Options) -> Layout | None:
    """The likeliest header; of equals, the first."""
    start = (options.header_row or 1) - 1
    rows = list(islice(filled_rows(table, start), _HEADER_WITHIN + _SAMPLE_ROWS))
    best = None
    for at, (index, cells) in enumerate(rows[: 1 if options.header_row else _HEADER_WITHIN]):
        if sum(map(bool, cells)) < 2 and not options.header_row:
            continue
        if best and best.score >= 5 and len(cells) > _WIDE and all(map(has_fraction, cells[_WIDE - 20 : _WIDE])):
            break
        readings = [(cells, index, rows[at + 1 : at + 1 + _SAMPLE_ROWS])]
        if at + 1 < len(rows) and (both := _stacked(cells, rows[at + 1][1])):
            readings.append((both, rows[at + 1][0], rows[at + 2 : at + 2 + _SAMPLE_ROWS]))
            if at + 2 < len(rows) and (three := _stacked(both, rows[at + 2][1])):
                readings.append((three, rows[at + 2][0], rows[at + 3 : at + 3 + _SAMPLE_ROWS]))
        for headers, last, below in readings:
            found = _as_layout(headers, [row for _, row in below], options) if below else None
            if found and (best is None or found.score > best.score):
                best = replace(found, header_row=index, first_row=last + 1)
        # Past a good header the rows are data, and a wide table's are costly to look at.
        if best and at and index > best.header_row + (2 if best.score >= 5 else 30):
            break
    return best


def filled_rows(table: Table, start: int) -> Iterator[tuple[int, list[str]]]:
    for index in range(start, min(table.height, start + 20_000)):
        if any(cells := table.row(index)):
            yield index, cells


def _stacked(upper: list[str], lower: list[str]) -> list[str] | None:
    """A header on two rows: units under names, or times and parameters, the upper cells merged across."""
    labels = [cell for cell in lower if cell]
    if all(
        parse_unit(cell.strip("[]()")) or words.fold(cell.strip("[]()")) in words.TIME_UNITS or cell == "-"
        for cell in labels
    ):
        if not any(upper[at + 1] == "" and lower[at + 1] for at in range(len(upper) - 1)):
            return [f"{a} [{b.strip('[]()')}]" if b and b != "-" else a for a, b in zip(upper, lower, strict=True)]
    elif any(map(looks_like_reading, labels)):
        return None
    elif len(set(labels)) == len(labels):
        corner = next(at for at, cell in enumerate(upper) if cell)
        if lower[corner] or not any(_is_initial(cell) for cell in upper) or not all(map(_is_time, labels)):
            return None
    carried, both = "", []
    for above, below in zip(upper, lower, strict=True):
        carried = above or (carried if below else "")
        both.append(f"{carried} {below}".strip())
    return both


def _is_initial(cell: str) -> bool:
    return _is_time(cell, rank=2) and describe(0, cell).hours == 0


def _described(index: int, header: str, cells: list[str]) -> Column:
    column = describe(index, header)
    numbers = (cell for cell in cells if cell not in ("0", "1") and any(map(str.isdigit, cell)))
    if column.role is Role.IGNORE and any(map(looks_like_reading, numbers)):
        return describe(index, header, words.ASIDE - words.RESULT)
    return column


def _as_layout(headers: Sequence[str], below: Sequence[list[str]], options: Options) -> Layout | None:
    sample = [[row[index] for row in below if row[index]] for index in range(len(headers))]
    columns = [_described(index, header, sample[index]) for index, header in enumerate(headers)]
    forced = {c.index: options.columns[letter(c.index)] for c in columns if letter(c.index) in options.columns}
    columns = _one_of_each([assigned(c, forced[c.index]) if c.index in forced else c for c in columns], sample)
    kind = options.layout or _kind(columns, sample)
    if kind == "reading" and options.hours is not None and not options.layout and _is_one_readout(columns, sample):
        kind = "specimen"
    columns = {"specimen": _by_specimen, "reading": _by_reading, "readout": _by_readout}[kind](columns, sample)
    layout = Layout(kind, 0, 0, tuple(columns), 0)
    values, serial = layout.values, layout.one(Role.SERIAL)
    if not any(looks_like_reading(cell) for column in values[:50] for cell in sample[column.index]):
        # A table whose only readings are faulty is still the table, so that they can be named.
        sure = serial and serial.rank >= 2 and any(c.rank >= 2 for c in values)
        if not (sure and any(sample[c.index] for c in values)):
            return None
    if kind != "specimen" and not layout.one(Role.HOURS):
        return None
    if kind == "specimen" and not forced and not options.header_row:
        named = (serial and serial.rank >= 0) or (serial and not serial.header and len(values) > 1)
        # Given its time, a single readout needs no known word in its header.
        worded = not any(looks_like_reading(header) for header in headers[:50])
        named = named or (serial and options.hours is not None and worded)
        if not named and not any(c.rank >= 2 for c in values) and not _rising_from_zero(values, serial):
            return None
    return replace(layout, score=_score(layout, below[0]) - 3 * _is_preamble(headers, below))


def _is_one_readout(columns: list[Column], sample: list[list[str]]) -> bool:
    """Whether no specimen is read twice, so that the times can be an instrument's clock."""
    keys = list(zip(*(sample[c.index] for c in columns if c.role in (Role.SERIAL, Role.PARAMETER)), strict=False))
    return len(set(keys)) == len(keys)


def _is_preamble(headers: Sequence[str], below: Sequence[list[str]]) -> bool:
    """A few lines about the test can look like a table, but the real header follows them."""
    corner = next(filter(None, headers), "")
    for row in below[1:3]:
        cells = [cell for cell in row if cell]
        if len(cells) > 1 and cells[0] != corner and row is not below[-1] and not any(map(str.isdigit, cells[0])):
            key = describe(0, cells[0])
            if key.role in (Role.SERIAL, Role.HOURS) and key.rank >= 2 and len(cells[0]) > 1:
                return True
    return False


def _rising_from_zero(values: Sequence[Column], serial: Column | None) -> bool:
    times = [column.hours for column in values if column.hours is not None]
    worded = serial is not None and not any(c.isdigit() for c in serial.header)
    return worded and len(times) > 1 and times[0] == 0 and times == sorted(times)


def _score(layout: Layout, first: list[str]) -> int:
    serial, values = layout.one(Role.SERIAL), layout.values
    timed = [column for column in values if column.hours is not None]
    score = 2 if layout.kind == "readout" or (serial and serial.rank >= 0) else 0
    if layout.kind == "specimen":
        score += min(len(timed), 2) + any(column.rank >= 2 for column in timed)
        score -= len({(c.hours, c.parameter, c.is_change) for c in values}) < len(values)
    else:
        score += 3 if layout.kind == "reading" or len(values) > 1 else 1
    keys = [c for c in layout.columns if c.role in (Role.SERIAL, Role.HOURS)]
    starts_well = any(looks_like_reading(first[c.index]) for c in values[:50]) and all(first[c.index] for c in keys)
    is_header = any(describe(c.index, first[c.index]).role in (Role.SERIAL, Role.HOURS) for c in keys)
    return score + starts_well - 3 * is_header


def _is_time(cell: str, rank: int = 0) -> bool:
    column = describe(0, re.sub(r"(?<=\d)[eE][-+]?\d{1,2}$", "", cell))
    return column.hours is not None and column.rank >= rank and not column.parameter


def _one_of_each(columns: list[Column], sample: list[list[str]]) -> list[Column]:
    """Keep the surest column for the serial number and for the time."""
    for column in columns:
        cells = sample[column.index]
        if column.rank < 3 and words.fold(column.header) in words.UNIT and cells and all(map(parse_unit, cells)):
            others = [c for c in columns if c.role is Role.SERIAL and c is not column]
            columns[column.index] = replace(column, role=Role.UNIT) if others or len(set(cells)) < 3 else column
        if column.rank < 3 and column.role is Role.HOURS and not any(map(_is_time, cells)):
            columns[column.index] = replace(column, role=Role.UNKNOWN if column.index == 0 else Role.IGNORE)
    for role in (Role.SERIAL, Role.HOURS, Role.PARAMETER, Role.UNIT):
        rivals = [column for column in columns if column.role is role]
        # Of "Part" and "No.", the one that tells the rows apart names the specimen.
        rivals.sort(key=lambda c: "readout" in words.tokens(c.header))
        rivals.sort(key=lambda c: words.TIME_UNITS.get(c.time_unit) != 1 or c.time_unit in words.CYCLES)
        rivals.sort(key=lambda c: (c.rank < 3, len(set(sample[c.index])) < 2 and c.rank < 2, -c.rank))
        for column in rivals[1:]:
            columns[column.index] = replace(column, role=Role.IGNORE, rank=-1)
    return columns


def _kind(columns: list[Column], sample: list[list[str]]) -> str:
    roles = {column.role: column for column in columns}
    sure_readouts = sum(column.hours is not None and column.rank >= 2 for column in columns)
    if any(column.serial for column in columns):
        return "readout"
    timed = [column for column in columns if column.hours is not None]
    # A column such as "Failed at (h)" may follow the readouts.
    trailing = (
        Role.HOURS in roles
        and len(timed) > 1
        and timed[0].hours == 0
        and (timed[1].index < roles[Role.HOURS].index or (Role.SERIAL in roles and not roles[Role.HOURS].rank))
    )
    # Beside "R 500 h", a mere "Day" or "Time" says when each specimen was measured.
    clock = (
        {Role.HOURS, Role.SERIAL} <= set(roles)
        and roles[Role.HOURS].rank < 2
        and any(c.hours and c.rank >= 2 and words.TIME_UNITS.get(c.time_unit) == 1 for c in timed)
        and _is_one_readout(columns, sample)
    )
    if Role.HOURS not in roles or sure_readouts > 1 or trailing or clock:
        first = next((column for column in columns if sample[column.index]), columns[0])
        cells = sample[first.index]
        worded = len(cells) > 1 and sum(_is_time(cell, rank=2) for cell in cells) > len(cells) / 2
        corner = first.role is Role.SERIAL and set(words.tokens(first.header)) & (words.TIME | {"hours", "ora"})
        lettered = all(c.parameter for c in columns if c.hours is not None)
        from_zero = not first.header and cells[:1] == ["0"] and len(timed) > 1 and all(c.hours for c in timed)
        by_time = worded or (lettered and (corner or (from_zero and cells[1:2] != ["1"])))
        return "readout" if not sure_readouts and by_time else "specimen"
    if Role.SERIAL in roles and roles[Role.SERIAL].rank > 0:
        return "reading"
    times = sample[roles[Role.HOURS].index]
    repeats = len(set(times)) < len(times) and Role.PARAMETER not in roles
    return (
        "reading"
        if repeats or (Role.SERIAL in roles and len(columns) == 3) or _text_column(columns, sample)
        else "readout"
    )


def _text_column(columns: list[Column], sample: list[list[str]]) -> Column | None:
    """A column that no header explains and that holds names rather than readings."""
    open_ = (c for c in columns if c.role is Role.UNKNOWN and c.header and sample[c.index])
    return next((c for c in open_ if not any(map(looks_like_reading, sample[c.index]))), None)


def _with_serial(columns: list[Column], sample: list[list[str]], before: int) -> list[Column]:
    """Where no header names the specimen, the first column that can."""
    if not any(column.role is Role.SERIAL for column in columns):
        spare = [c for c in columns[:before] if c.role is Role.UNKNOWN and sample[c.index]]
        spare = [c for c in spare if len(set(sample[c.index])) > 1] or spare
        if chosen := _text_column(spare, sample) or next(iter(spare), None):
            columns[chosen.index] = replace(chosen, role=Role.SERIAL, rank=-1)
    return columns


def _by_specimen(columns: list[Column], sample: list[list[str]]) -> list[Column]:
    columns = [replace(c, role=Role.IGNORE) if c.role is Role.HOURS else c for c in columns]
    sure = {words.fold(column.parameter) for column in columns if column.role is Role.VALUE and column.time_unit}
    named = {words.fold(column.parameter) for column in columns if column.hours == 0}
    for column in columns if sure else ():
        # Beside "500 h", the number in "Board 1" is no time.
        if column.hours and not column.rank and words.fold(column.parameter) not in {"", *sure, *named}:
            columns[column.index] = replace(column, role=Role.UNKNOWN, hours=None)
    timed = [column.index for column in columns if column.role is Role.VALUE]
    columns = _with_serial(columns, sample, timed[0] if timed else len(columns) - 1)
    return columns if timed else _named_values(columns, sample)


def _by_reading(columns: list[Column], sample: list[list[str]]) -> list[Column]:
    for column in columns:
        if column.role is Role.VALUE and column.rank < 3:
            # An initial value repeated in every row is a 0 h reading; any other number is part of a name.
            initial = column.hours == 0 and column.rank == 2
            unit = "" if re.search(rf"\d ?{re.escape(column.unit)}", column.header) else column.unit
            named = replace(column, role=Role.UNKNOWN, hours=None, parameter=column.header[:40], unit=unit)
            columns[column.index] = column if initial else named
    columns = _named_values(_with_serial(columns, sample, len(columns)), sample)
    # Beside a column called just "Value", the others say how it was measured, unless they follow it with a unit.
    values = [column for column in columns if column.role is Role.VALUE and column.hours is None]
    plain = next((c for c in values if not (c.parameter or c.is_change) and c.unit != "%" and sample[c.index]), None)
    for column in values:
        aside = (
            plain and column is not plain and not column.is_change and (column.index < plain.index or not column.unit)
        )
        if plain and aside and column.parameter and column.rank < 3 and set(words.tokens(plain.header)) & words.VALUE:
            columns[column.index] = replace(column, role=Role.IGNORE)
    return columns


def _named_values(columns: list[Column], sample: list[list[str]]) -> list[Column]:
    """Every headed column left holds a parameter, unless it is text beside one that does."""
    spare = [column for column in columns if column.role is Role.UNKNOWN and column.header]
    numeric = [c for c in spare if not sample[c.index] or any(map(looks_like_reading, sample[c.index]))]
    for column in numeric or spare:
        columns[column.index] = replace(column, role=Role.VALUE)
    return columns


def _by_readout(columns: list[Column], sample: list[list[str]]) -> list[Column]:
    if not any(column.role is Role.HOURS for column in columns):
        first = next((column for column in columns if sample[column.index]), columns[0])
        columns[first.index] = replace(first, role=Role.HOURS, hours=None)
    time = next(column for column in columns if column.role is Role.HOURS)
    for column in columns:
        # A specimen may well be called T or H, which lost to the column of times.
        lost = column.role is Role.IGNORE and column.rank < 0 and len(column.header) == 1 and column.index > time.index
        # Nor is "MAX232-1" a maximum, or "Lot 1/1" a lot.
        lost = lost or (column.role is Role.IGNORE and bool(_PART_NUMBER.search(column.header)))
        if column.header and column.rank < 3 and (lost or column.role in (Role.UNKNOWN, Role.VALUE)):
            unit = column.unit if column.header.endswith(("]", ")")) else ""
            name = column.header.rpartition("[" if column.header[-1] == "]" else "(")[0].strip() if unit else ""
            serial = name or column.header
            columns[column.index] = Column(column.index, column.header, Role.VALUE, serial=serial, unit=unit)
        elif column.role is Role.SERIAL:
            columns[column.index] = replace(column, role=Role.IGNORE)
    return columns
