"""One cell, or a column of them, as readings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lots.reader.language import words
from lots.reader.language.marks import Ambiguous, Marks, ambiguous
from lots.reader.language.numerals import plain_numbers
from lots.reader.language.units import Unit, parse_unit, scaled, shift
from lots.reader.opening.packed import Packed
from lots.reader.opening.table import Percent, Raw, quoted, text
from relstats.checks import LARGEST
from relstats.messages import InputError, Message
from relstats.readings import ABOVE, BELOW, MODES, Floats

_NUMBER = re.compile(
    r"(?P<bound>[<>≤≥]=?)?\s*(?P<sign>[-+])?\s*(?P<digits>[.,]?\d(?:[\d.,'’]|\s(?=\d{3}(?!\d)))*)"
    r"(?:[eE](?P<power>[-+]?\d{1,4})|\s*[x×*·]\s*10\^(?P<ten>[-+]?\d{1,3}))?\s*(?P<unit>.*)",
    re.DOTALL,
)
# The letter stands for the decimal mark: 4k7, 4R7, R47, 2n2.
_RKM = re.compile(r"(\d+|(?=R))([RrkKMGmuµμnp])(\d+)\s*(\D*)")
_SPREADSHEET_ERROR = re.compile(r"#[A-ZÁÉÍÓÖŐÚÜŰ/0_ ]+[!?]?|#{3,}|Err:\d+")
_MINUS = str.maketrans("−–‒‐‑", "-----")
_OVERLOAD_MARK = 1 + MODES.index("overload")
# What instruments that follow SCPI send in place of a reading.
_OVERLOAD, _NOT_A_NUMBER = 9.9e37, 9.91e37


@dataclass(frozen=True)
class Style:
    """How a column is read. Bare numbers are in `unit`; all are converted to `target`, else to the base unit."""

    marks: Marks = field(default_factory=Marks)
    unit: Unit | None = None
    target: Unit | None = None
    overload: str = ""
    not_a_number: str = ""


@dataclass(frozen=True)
class Parsed:
    number: float = np.nan
    mark: int = 0
    unit: Unit | None = None
    special: str = ""


def parse_cell(raw: Raw, style: Style) -> Parsed:
    if not isinstance(raw, str):
        return _finish(raw, float(raw), 0, Unit("%") if isinstance(raw, Percent) else None, style)
    cell = text(raw).removeprefix("'")
    if cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    word = words.fold(cell).rstrip(".!*") or cell
    if not cell or word in words.NOT_MEASURED:
        return Parsed()
    first, _, rest = cell.partition(" ")
    if word in words.OVERLOAD or (rest and first.lower() in words.OVERLOAD and parse_unit(rest)):
        return _special("overload", style)
    if mode := words.FAILURES.get(word) or words.FAILURES.get(word.replace("-", " ")):
        return Parsed(mark=1 + MODES.index(mode))
    if _SPREADSHEET_ERROR.fullmatch(cell):
        raise InputError(Message("“%(text)s” is a spreadsheet error, not a reading.", text=quoted(raw)))

    cell = cell.translate(_MINUS)
    if code := _RKM.fullmatch(cell):
        cell = f"{code[1] or 0}.{code[3]}e0 {code[4] or 'R' if code[2] in 'Rr' else code[2] + code[4]}"
    found = _NUMBER.fullmatch(cell) if len(cell) < 80 else None
    if found:
        power = found["power"] or found["ten"]
        try:
            digits = style.marks.plain(found["digits"], has_exponent=bool(power))
        except Ambiguous:
            raise InputError(ambiguous(quoted(raw))) from None
        unit = parse_unit(found["unit"]) or next(
            (u for u in (style.unit, style.target) if u and u.base == found["unit"]), None
        )
        if digits and (unit or not found["unit"]):
            mark = 0 if not found["bound"] else BELOW if found["bound"][0] in "<≤" else ABOVE
            return _finish(raw, float(f"{found['sign'] or ''}{digits}e{power or 0}"), mark, unit, style)
    raise InputError(Message("“%(text)s” is not a reading.", text=quoted(raw)))


def _finish(raw: Raw, number: float, mark: int, unit: Unit | None, style: Style) -> Parsed:
    # Single-precision instruments send these codes with stray digits at the end.
    if abs(abs(number) / _NOT_A_NUMBER - 1) < 1e-5:
        return _special("not_a_number", style)
    if _OVERLOAD * (1 - 1e-5) <= abs(number) <= 1e38:
        return _special("overload", style)
    source = unit or style.unit
    power = shift(source, style.target) if source else 0
    if power is None or (unit and style.unit and shift(unit, style.unit) is None):
        expected = (style.target if power is None else style.unit) or Unit("")
        raise InputError(Message("“%(text)s” cannot be converted to %(unit)s.", text=quoted(raw), unit=expected.base))
    if not abs(number) <= LARGEST or not abs(number := scaled(number, power)) <= LARGEST:
        raise InputError(Message("“%(text)s” is not a reading.", text=quoted(raw)))
    return Parsed(number, mark, unit)


def _special(name: str, style: Style) -> Parsed:
    fails = style.overload != "missing" if name == "overload" else style.not_a_number == "failure"
    return Parsed(mark=_OVERLOAD_MARK if fails else 0, special=name)


@dataclass
class ParsedColumn:
    """`problems` and `specials` are by position in the column; so is `with_unit`, for cells that name one."""

    numbers: Floats
    marks: np.ndarray
    problems: dict[int, Message] = field(default_factory=dict)
    specials: dict[int, str] = field(default_factory=dict)
    with_unit: dict[int, Unit] = field(default_factory=dict)


def parse_column(cells: Sequence[Raw], style: Style, joined: str | None = None) -> ParsedColumn:
    """Plain numbers go through `float` in bulk, the rest through `parse_cell`. `joined` is text cells, a line each."""
    if isinstance(cells, Packed):
        return _parse_packed(cells, style)
    quick: Sequence[Raw] = cells
    if joined is None:
        quick = [cell if type(cell) is float else "" for cell in cells]
    else:
        # `float` must fail wherever it would not agree with `parse_cell`.
        changed = joined.replace("_", "!")
        if "." in style.marks.thousands + style.marks.unsure:
            changed = changed.replace(".", "!")
        if "," not in style.marks.thousands + style.marks.unsure:
            changed = changed.replace(",", ".")
        if changed != joined:
            quick = changed.split("\n") if changed.count("\n") == len(cells) - 1 else [""] * len(cells)
    values: list[float] = []
    remaining = map(float, quick)
    while len(values) < len(cells):
        try:
            values.extend(remaining)
        except ValueError:
            values.append(np.nan)
    column = ParsedColumn(np.array(values, float), np.zeros(len(cells), np.int8))
    plain = np.abs(column.numbers) < 9e37
    power = shift(style.unit, style.target) if style.unit else 0
    if power is None:
        plain[:] = False
    elif power:
        column.numbers[plain] = [scaled(number, power) for number in column.numbers[plain].tolist()]
    _parse_rest(cells, style, np.flatnonzero(~plain).tolist(), column)
    return column


def _parse_packed(cells: Packed, style: Style) -> ParsedColumn:
    """Only the cells that are neither plain numbers nor empty become text."""
    power = shift(style.unit, style.target) if style.unit else 0
    decimal_marks = "".join(mark for mark in ".," if mark not in style.marks.thousands + style.marks.unsure)
    numbers, plain = plain_numbers(cells, decimal_marks, power or 0)
    plain &= power is not None
    numbers[~plain] = np.nan
    column = ParsedColumn(numbers, np.zeros(len(cells), np.int8))
    odd = np.flatnonzero(~plain & (cells.lengths > 0))
    texts, places = list(cells.take(odd)), odd.tolist()
    rest = parse_column(texts, style, "\n".join(texts))
    column.numbers[odd], column.marks[odd] = rest.numbers, rest.marks
    column.problems = {places[at]: problem for at, problem in rest.problems.items()}
    column.specials = {places[at]: special for at, special in rest.specials.items()}
    column.with_unit = {places[at]: unit for at, unit in rest.with_unit.items()}
    return column


def _parse_rest(cells: Sequence[Raw], style: Style, positions: list[int], column: ParsedColumn) -> None:
    known: dict[Raw, Parsed | Message] = {}
    for at in positions:
        parsed = known.get(cells[at])
        if parsed is None:
            try:
                parsed = parse_cell(cells[at], style)
            except InputError as error:
                parsed = error.messages[0]
            if len(known) < 100_000:
                known[cells[at]] = parsed
        if isinstance(parsed, Message):
            # Marked as a failure, an unreadable 0 h cell is not reported a second time as missing.
            column.problems[at], column.numbers[at], column.marks[at] = parsed, np.nan, 1
            continue
        column.numbers[at], column.marks[at] = parsed.number, parsed.mark
        if parsed.special:
            column.specials[at] = parsed.special
        if parsed.unit:
            column.with_unit[at] = parsed.unit


def looks_like_reading(cell: str) -> bool:
    try:
        parsed = parse_cell(cell, Style())
    except InputError:
        return False
    return bool(parsed.mark or parsed.special or not np.isnan(parsed.number))
