"""What one cell of a summary sheet says."""

import re
from collections import defaultdict
from datetime import date
from typing import Any

from common.characters import clean_line
from lots.reader.gather.body import label
from lots.reader.history.records import DATES, FAILURES, NEEDED, History, Place
from lots.reader.language import dates, words
from lots.reader.language.headers import to_hours
from lots.reader.language.marks import Marks, ambiguous, doubtful_mark
from lots.reader.opening.table import Raw, quoted, text
from relstats.messages import InputError, Message

EMPTY = ("", "-", "–")
_PURPOSES = {"compl": "compliance", "ellen": "compliance", "megfe": "compliance", "nachw": "compliance"}
_PURPOSES |= dict.fromkeys(("deter", "megha", "besti"), "determination")
_DITTO = re.compile(
    r"""[-–— ]*(["“”„‟〃»«]+|['’‘,]{2}|\|\||//)[-–— ]*|[\^↑]|-ii-|do\.|u\. ?a\.?|ua\.?|s\. ?o\.?"""
    r"|(ditto|dit+o|det+o|dto|idem|same|(same )?as above|ugyanaz|mint fent|wie oben|desgl|dgl)\.?"
)
_OUT_OF = re.compile(r"(\d{1,7}) ?(?:/|of|out of|von|aus) ?(\d{1,7})", re.ASCII)
_DATE_CODE = re.compile(r"(?:d/?c ?)?(?:(\d\d?)|(?:19|20)?(\d\d)[-/ ]?(?:w|kw|ww))(\d\d)", re.ASCII)


def is_ditto(cell: Raw) -> bool:
    return bool(_DITTO.fullmatch(words.fold(text(cell).replace("″", '"'))))


def out_of(cell: Raw) -> tuple[int, int] | None:
    """The count and the sample size in “2/77”, or in “77/2”."""
    found = _OUT_OF.fullmatch(words.fold(label(cell)))
    if not found:
        return None
    count, size = sorted(map(int, found.groups()))
    return count, size


def coded_date(cell: Raw, today: date) -> date | None:
    """The Monday of the week that a date code such as 2507 or 2025-W07 names."""
    found = _DATE_CODE.fullmatch(words.fold(label(cell)))
    if not found:
        return None
    year = today.year - (today.year - int(found[1] or found[2])) % 100
    try:
        return date.fromisocalendar(year, int(found[3]), 1) if year >= 1950 else None
    except ValueError:
        return None


def _time_units(cell: str) -> list[str]:
    return [word for word in words.tokens(cell) if word in words.TIME_UNITS]


def counts_in(cell: str) -> str:
    kinds = {"cycles" if unit in words.CYCLES else "hours" for unit in _time_units(cell)}
    return kinds.pop() if len(kinds) == 1 else ""


def settled_dates(history: History, days: dict[Place, dict[str, date]], chosen: str) -> dict[Place, date | None]:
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


def value_of(role: str, raw: Any, day: date | None, marks: Marks, header: str) -> Any:
    cell = label(raw)
    if cell in EMPTY:
        if role in NEEDED:
            raise InputError(Message("This cell must not be empty."))
        return None
    if role in DATES:
        if day is None or day.year < 1950:
            raise InputError(Message("“%(text)s” is not a date.", text=quoted(raw)))
        return day
    if role == "purpose":
        if words.fold(cell)[:5] not in _PURPOSES:
            raise InputError(Message("“%(text)s” is neither compliance nor determination.", text=quoted(raw)))
        return _PURPOSES[words.fold(cell)[:5]]
    if role in ("type", "lot", "equipment", "notes", "reference"):
        if clean_line(cell) != cell:
            raise InputError(Message("“%(text)s” holds a character that is not text. Type it anew.", text=quoted(raw)))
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
