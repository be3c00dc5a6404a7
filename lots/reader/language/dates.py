"""Dates as spreadsheets and people write them."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from lots.reader.language import words

ORDERS = {"day": "dmy", "month": "mdy", "year": "ymd"}
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan i", "feb ii", "mar mrz mae iii", "apr iv", "may maj mai v", "jun vi",
            "jul vii", "aug viii", "sep sze ix", "oct okt x", "nov xi", "dec dez xii",
        ),
        1,
    )
    for name in names.split()
}  # fmt: skip
_TIME_OF_DAY = re.compile(r"[ t]\d{1,2}:\d\d.*")
_SERIAL_ZERO = date(1899, 12, 30)


def readings_of(text: str, today: date) -> dict[str, date]:
    """The date that a text is under each order of day, month and year. Empty if it is no date."""
    text = _TIME_OF_DAY.sub("", words.fold(text))
    if re.fullmatch(r"\d{5}([.,]\d+)?", text, re.ASCII):
        return dict.fromkeys(ORDERS, _SERIAL_ZERO + timedelta(days=int(text[:5])))
    if re.fullmatch(r"(19|20)\d{6}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"[0-9]+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(parts) != 3:
        return {}
    found = {name: day for name, order in ORDERS.items() if (day := _date(dict(zip(order, parts, strict=True)), today))}
    if not parts[1].isdigit() and "day" in found and "-" in text:
        found.pop("year", None)
    # A year written first, or a month in words, leaves no doubt and says nothing about the other dates.
    if len(found) == 1 and (len(parts[0]) == 4 or not "".join(parts).isdigit()):
        return dict.fromkeys(ORDERS, *found.values())
    return found


def _date(parts: dict[str, str], today: date) -> date | None:
    year, month, day = parts["y"], parts["m"], parts["d"]
    if not (year + day).isdecimal() or len(year) not in (2, 4) or len(day) > 2 or len(month) > 12:
        return None
    full = int(year) if len(year) == 4 else today.year + 1 - (today.year + 1 - int(year)) % 100
    try:
        return date(full, int(month) if month.isdecimal() else _MONTHS.get(month) or _MONTHS[month[:3]], int(day))
    except (ValueError, KeyError):
        return None


def possible_orders(dates: Iterable[dict[str, date]]) -> list[str]:
    """The orders under which every readable date is one."""
    readable = [one for one in dates if one]
    return [order for order in ORDERS if all(order in one for one in readable)]
