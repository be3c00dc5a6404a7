"""A laboratory's summary sheet: a row for each earlier test."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from lots.reader import dates, words
from lots.reader.gather.body import Problems, another_header, is_summary, label
from lots.reader.language.headers import has_strange_time_unit, split_unit, to_hours
from lots.reader.language.marks import Marks, ambiguous, doubtful_mark
from lots.reader.opening.source import open_table
from lots.reader.opening.table import Table, letter, quoted, text
from lots.reader.options import DECIMALS, Options
from lots.reader.propose.parameters import strange_time_unit
from relstats.messages import InputError, Message

Place = tuple[int, int]
MOST_ROWS = 5000
FAILURES = "failures:"
# The first role with a word in the header takes the column.
_ROLES = {
    "lot_size": "lot_size batch_size tetelnagysag tetelmeret losgrosse",
    "made_on": "made manufactured manufacture production produced gyartas gyartasi gyartva herstelldatum hergestellt",
    "started_on": "start started begin began from kezdet kezdete kezdes kezdo indulas inditas beginn startdatum "
    "prufbeginn von",
    "finished_on": "end ended finish finished completed stop stopped veg vege befejezes befejezve zaro ende enddatum "
    "prufende bis",
    "purpose": "purpose cel celja zweck",
    "temperature_c": "temperature temp homerseklet temperatur",
    "load": "load terheles last belastung",
    "equipment": "equipment oven berendezes kemence gerat",
    "notes": "note notes comment comments remark remarks megjegyzes bemerkung",
    "reference": "reference test_no test_number test_id report jegyzokonyv vizsgalatszam prufnummer",
    "specimens": "specimens specimen samples sample n qty quantity pieces pcs parts units tested db darab darabszam "
    "minta mintaszam mintanagysag mintak mintadarabszam anzahl stuck stuckzahl pruflinge stichprobe "
    "stichprobenumfang",
    "lot": "lot batch tetel tetelszam los losnummer charge",
    "type": "type component part device tipus alkatresz typ bauteil bauteiltyp",
    "hours": "hours h hrs duration time cycles days ora orak oraszam idotartam ido ciklus stunden dauer prufdauer "
    "prufzeit zyklen",
    "date": "date datum",
}
# Headers whose words would otherwise lead to an earlier role.
_PHRASES = {
    "to": "finished_on", "hours tested": "hours", "sample type": "type", "production lot": "lot",
    "gyartasi tetel": "lot",
}  # fmt: skip
ROLES = (*(role for role in _ROLES if role != "date"), "ignore")
NEEDED = ("type", "lot", "specimens", "hours")
_DATES = ("made_on", "started_on", "finished_on")
_TOTAL = {"total", "catastrophic", "teljes", "totalausfall", "totalausfalle"}
_EXPOSURE = re.compile(r"(component|device|unit|part|alkatresz|elem|bauteil) ?(hours|ora|stunden)|exposure")
_RATE = re.compile(r" (rate|rata|ausfallrate|fit|λ|lambda|confidence|bound) ")
_FAILED = re.compile(r" (fail|meghibasod|hibas|ausfall)")
_PURPOSES = {"compl": "compliance", "ellen": "compliance", "megfe": "compliance", "nachw": "compliance"}
_PURPOSES |= dict.fromkeys(("deter", "megha", "besti"), "determination")


@dataclass(frozen=True)
class Header:
    row: int
    roles: tuple[str, ...]
    score: int
    cells: tuple[str, ...]
    first_row: int
    key_columns: int = 10**6


@dataclass
class Row:
    """`failures` is by the header's text; None stands for an empty cell.

    `counts_in` is hours or cycles, and `load_unit` a unit such as W, where the sheet says so.
    """

    number: int
    values: dict[str, Any] = field(default_factory=dict)
    failures: dict[str, int | None] = field(default_factory=dict)
    counts_in: str = ""
    load_unit: str = ""


@dataclass
class History:
    table: Table = field(default_factory=lambda: Table([]))
    header: Header | None = None
    rows: list[Row] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)


def criterion_key(name: str) -> str:
    """What "Failures > 0,5 %" and "0.5%" have in common. A band such as "0.5–2%" goes by its lower end."""
    if percent := re.search(r"(\d+(?:[.,]\d+)?)\s*(?:(?:[-–…]|\.{2,3}|to|bis)\s*[\d.,]+\s*)?%", name):
        return f"{float(percent[1].replace(',', '.')):g}%"
    return "total" if _TOTAL & set(words.tokens(name)) else words.fold(name)


def _role(header: str, criteria: set[str]) -> str:
    spaced = f" {' '.join(words.tokens(header))} "
    if _EXPOSURE.search(spaced) or not header:
        return "ignore"
    if words.fold(header) in criteria:
        return FAILURES + header
    if _RATE.search(spaced):
        return "ignore"
    # "Last" is a load only in German.
    spaced = re.sub(r" last (?=read|meas|test|check|date|time|hour|day)", " ", spaced)
    role = _PHRASES.get(spaced.strip()) or next(
        (r for r, known in _ROLES.items() if any(f" {w.replace('_', ' ')} " in spaced for w in known.split())), ""
    )
    key = criterion_key(header)
    return (
        FAILURES + header
        if (key == "total" and (not role or _FAILED.search(spaced))) or (key.endswith("%") and role != "load")
        else role or "ignore"
    )


def _with_lower_row(cells: list[str], lower: list[str]) -> list[str] | None:
    """A merged "Failures" may have the criteria in the row under it."""
    keys = [criterion_key(cell) for cell in lower if cell]
    if len(keys) < 2 or not all(key == "total" or key.endswith("%") for key in keys):
        return None
    return [below or above for above, below in zip(cells, lower, strict=True)]


def _find_header(table: Table, options: Options, criteria: set[str]) -> Header | None:
    best = None
    for row in [options.header_row - 1] if options.header_row else range(min(table.height, 250)):
        cells = table.row(row)[:200] if row < table.height else []
        both = _with_lower_row(cells, table.row(row + 1)[:200]) if row + 1 < table.height else None
        cells = both or cells
        roles = [options.columns.get(letter(at)) or _role(label(cell), criteria) for at, cell in enumerate(cells)]
        roles = [("ignore" if "finished_on" in roles else "finished_on") if role == "date" else role for role in roles]
        score = len(set(roles) & set(NEEDED)) + any(role.startswith(FAILURES) for role in roles)
        if score > (best.score if best else -1 if options.header_row else 1):
            best = Header(row, tuple(roles), score, tuple(cells), row + 1 + bool(both))
    return best


def read_history(content: bytes, options: Options, criteria: set[str], date_order: str, today: date) -> History:
    """`criteria` are the folded names of those in use. Problems are returned, not raised."""
    history = History()
    try:
        history.table, history.header = open_table(
            content, options, lambda table: _find_header(table, options, criteria)
        )
        history.notes = list(history.table.notes)
        _read_rows(history, options, date_order, today)
    except InputError as error:
        for message in error.messages:
            history.problems.add(message)
    return history


def _check_header(history: History) -> Header:
    header = history.header
    if header is None:
        raise InputError(
            Message(
                "No summary table was found. It needs a header such as “Type, Lot, End, Specimens, Hours, 2%%, Total”."
            )
        )
    roles = [role for role in header.roles if role != "ignore"]
    lacking = [role for role in NEEDED if role not in roles]
    lacking += ["finished_on"] * (not {"started_on", "finished_on"} & set(roles))
    faults = [Message("Say which column is “%(role)s”.", role=role) for role in lacking]
    faults += [
        Message("More than one column is “%(role)s”. Ignore all but one.", role=r)
        for r in dict.fromkeys(roles)
        if roles.count(r) > 1
    ]
    faults += [
        Message("“%(role)s” is no column role.", role=r) for r in roles if r not in ROLES and not r.startswith(FAILURES)
    ]
    if faults:
        raise InputError(*faults)
    if ignored := [quoted(c) for c, role in zip(header.cells, header.roles, strict=True) if c and role == "ignore"]:
        history.notes.append(Message("These columns were not read: %(columns)s.", columns=", ".join(ignored[:20])))
    return header


def _read_rows(history: History, options: Options, date_order: str, today: date) -> None:
    header, table = _check_header(history), history.table
    columns = {role: at for at, role in enumerate(header.roles) if role != "ignore"}
    numbers = []
    for row in range(header.first_row, min(table.height, options.last_row or table.height)):
        cells = {role: text(table.columns[at][row]) for role, at in columns.items()}
        filled = [cell for cell in cells.values() if cell]
        summary = not cells["lot"] or not any(cells.get(role) for role in _DATES)
        if cells["lot"] == header.cells[columns["lot"]] and cells["hours"] == header.cells[columns["hours"]]:
            _check_repeated_header(table, header, row, history.problems)
            continue
        if summary and filled and is_summary(filled[0], numbered=False):
            history.notes.append(Message("Summary rows were left out: %(rows)s.", rows=row + 1))
        elif len(filled) > 1 or cells["lot"]:
            numbers.append(row)
        if len(numbers) > MOST_ROWS:
            raise InputError(Message("A summary sheet holds at most 5000 tests. Split it."))
    if not numbers:
        raise InputError(Message("The table has no rows under its header."))
    places = [(row, columns[role]) for row in numbers for role in _DATES if role in columns]
    days = {(row, at): dates.readings_of(text(table.columns[at][row])[:60], today) for row, at in places}
    dated = _settled(history, days, date_order)
    marks = replace(Marks.given(DECIMALS[options.decimal]), chosen=True) if options.decimal else Marks(thousands=".,")
    headers = {role: header.cells[at] for role, at in columns.items()}
    if letter(columns["hours"]) not in options.columns and has_strange_time_unit(headers["hours"]):
        history.problems.at(header.row, columns["hours"], strange_time_unit(headers["hours"]))
    for row in numbers:
        counts_in = _counts_in(text(table.columns[columns["hours"]][row])) or _counts_in(headers["hours"])
        history.rows.append(Row(row + 1, counts_in=counts_in, load_unit=split_unit(headers.get("load", ""))[1]))
        for role, at in columns.items():
            try:
                value = _value(role, table.columns[at][row], dated.get((row, at)), marks, headers[role])
            except InputError as error:
                history.problems.at(row, at, error.messages[0])
                history.rows[-1].values["faulty"] = True
                continue
            if role.startswith(FAILURES):
                history.rows[-1].failures[role.removeprefix(FAILURES)] = value
            elif value is not None:
                history.rows[-1].values[role] = value


def _check_repeated_header(table: Table, header: Header, row: int, problems: Problems) -> None:
    for at, (cell, first) in enumerate(zip(table.row(row), table.row(header.row), strict=True)):
        if words.fold(cell) != words.fold(first):
            problems.at(row, at, another_header(cell))
            return


def _time_units(cell: str) -> list[str]:
    return [word for word in words.tokens(cell) if word in words.TIME_UNITS]


def _counts_in(cell: str) -> str:
    kinds = {"cycles" if unit in words.CYCLES else "hours" for unit in _time_units(cell)}
    return kinds.pop() if len(kinds) == 1 else ""


def _settled(history: History, days: dict[Place, dict[str, date]], chosen: str) -> dict[Place, date | None]:
    """Only a date that is spelt alike can settle another's order: 12/25/2021 says nothing of 03.04.2021."""
    alike: defaultdict[str, dict[Place, dict[str, date]]] = defaultdict(dict)
    for (row, column), readings in days.items():
        mark = re.search(r"[./-]", text(history.table.columns[column][row]))
        alike[mark[0] if mark else ""][row, column] = readings
    found: dict[Place, date | None] = {}
    for group in alike.values():
        orders = dates.possible_orders(group.values())
        follows = chosen and (chosen in orders or not orders or len(alike) == 1)
        order = chosen if follows else _order(history, group)
        found |= {place: readings.get(order) for place, readings in group.items()}
    return found


def _order(history: History, days: dict[Place, dict[str, date]]) -> str:
    orders = dates.possible_orders(days.values())
    for (row, column), readings in days.items():
        if len({readings.get(order) for order in orders or readings}) > 1:
            message = Message(
                "“%(text)s” can be read as more than one date. Choose whether the day or the month comes first.",
                text=quoted(history.table.columns[column][row]),
            )
            history.problems.at(row, column, message)
            raise InputError()
    return (orders or ["day"])[0]


def _value(role: str, raw: Any, day: date | None, marks: Marks, header: str) -> Any:
    cell = label(raw)
    if cell in ("", "-", "–"):
        if role in NEEDED:
            raise InputError(Message("This cell must not be empty."))
        return None
    if role in _DATES:
        if day is None or day.year < 1950:
            raise InputError(Message("“%(text)s” is not a date.", text=quoted(raw)))
        return day
    if role == "purpose":
        if words.fold(cell)[:5] not in _PURPOSES:
            raise InputError(Message("“%(text)s” is neither compliance nor determination.", text=quoted(raw)))
        return _PURPOSES[words.fold(cell)[:5]]
    if role in ("type", "lot", "equipment", "notes", "reference"):
        return cell
    found = re.fullmatch(r"(-?\d[\d.,\s]{0,20}?)(e0)?\s*([a-z]+|°c|%|)\.?", words.fold(cell).replace("−", "-"))
    number = None
    if found and found[3] in (("", *words.TIME_UNITS) if role == "hours" else ("", "db", "pcs", "stk", "°c", "%")):
        unit = (found[3] or "".join(_time_units(header)[-1:])) if role == "hours" else ""
        marked = isinstance(raw, str) and not found[2] and role not in ("load", "temperature_c")
        number = to_hours(found[1], unit, marks if marked else Marks())
        # 1,008 is six weeks, but 168.125 would be nineteen years.
        if role == "hours" and marked and not marks.chosen and doubtful_mark(found[1]) and (number or 0) > 20_000:
            raise InputError(ambiguous(quoted(raw)))
        if role == "temperature_c" and number is not None and not found[3]:
            number = _celsius(number, header)
    whole = role in ("specimens", "lot_size") or role.startswith(FAILURES)
    if not isinstance(number, float) or (whole and (not 0 <= number < 2**31 or not number.is_integer() or "%" in cell)):
        message = Message("“%(text)s” is not a count.", text=quoted(raw))
        raise InputError(message if whole else Message("“%(text)s” is not a number.", text=quoted(raw)))
    return int(number) if whole else number


def _celsius(number: float, header: str) -> float:
    """The first scale that the header names counts, but not that of a tolerance such as ±2 K."""
    named = words.tokens(re.sub(r"(?:±|\+/?-) ?[\d.,]+ ?°?\w+", " ", header))
    scale = next((word[0] for word in named if word in ("c", "celsius", "f", "fahrenheit", "k", "kelvin")), "c")
    if scale == "f":
        return round((number - 32) / 1.8, 2)
    return round(number - 273.15, 2) if scale == "k" else number
