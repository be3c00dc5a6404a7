"""From dates to a test's hours."""

from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from lots.reader.accept.question import Answer, Question, Unclear
from lots.reader.known import Known
from lots.reader.language.clock import day_of, number
from lots.reader.language.dates import ORDERS
from lots.reader.language.headers import describe
from lots.reader.options import Options
from relstats.messages import Message
from relstats.readings import Floats

_FIVE_YEARS = 5 * 8766
# The place and the text of the nth date.
Cell = Callable[[int], dict[str, str]]


def in_one_order(moments: Floats, options: Options, known: Known, cell: Cell) -> Floats:
    """The dates under the one order of day and month that fits them all. A question, if the hours depend on it."""
    readable = ~np.isnan(moments).all(axis=1)
    under = {order: moments[readable, at] for at, order in enumerate(ORDERS)}
    tried = [options.date_order] if options.date_order in ORDERS else list(ORDERS)
    orders = [order for order in tried if not np.isnan(under[order]).any()]
    if not orders:
        best = min(tried, key=lambda order: np.isnan(under[order]).sum())
        odd = int(np.flatnonzero(readable)[np.isnan(under[best]).argmax()])
        text = Message("Cell %(cell)s: “%(text)s” does not fit the order of day and month in the dates.", **cell(odd))
        raise Unclear(Question(text))
    days = {day for day in (known.started_on, *known.dates.values()) if day}
    signs: list[Callable[[Floats], object]] = [
        lambda times: np.ptp(times) < _FIVE_YEARS,
        lambda times: (np.diff(times) >= 0).all(),
        lambda times: day_of(times.min()) in days,
    ]
    for sign in signs:
        orders = [order for order in orders if sign(under[order])] or orders
    rivals: dict[bytes, str] = {}
    for order in orders:
        zero = 0 if days and known.stored else under[order].min()
        rivals.setdefault(np.round(under[order] - zero, 3).tobytes(), order)
    if len(rivals) > 1:
        first, second = list(rivals.values())[:2]
        at = int((under[first] != under[second]).argmax())
        text = Message(
            "Cell %(cell)s: “%(text)s” can be read as more than one date, and the hours depend on it. Which is it?",
            **cell(int(np.flatnonzero(readable)[at])),
        )
        label = {order: day_of(under[order][at]).isoformat() for order in rivals.values()}
        answers = [
            Answer(
                Message(
                    "%(date)s, so that the file spans %(hours)s h",
                    date=day,
                    hours=round(float(np.ptp(under[order])), 2),
                ),
                {"date_order": order},
            )
            for order, day in label.items()
        ]
        raise Unclear(Question(text, tuple(answers)))
    return moments[:, list(ORDERS).index(orders[0])]


def hours_of(
    times: Floats, options: Options, known: Known, first: Sequence[str], continued: bool = False
) -> tuple[Floats, Message] | None:
    """The hours of rising `times`, and what they count from. `first` are the readings at the first of them.

    None if the dates continue a test, as the caller or the stored readouts say, but nothing tells when it began.
    """
    day, since = day_of(times[0]), times - times[0]
    from_first = since, Message("Hours count from the file’s first date, %(date)s.", date=day.isoformat())
    if options.baseline:
        return from_first
    days = [day_of(time) for time in times[:2]]
    dated = {hours: on for hours, on in sorted(known.dates.items()) if on}
    start = known.started_on or dated.get(0)
    same = _stored_as(first, known)
    same = next((hours for hours, on in dated.items() if on == day), None) if same is None else same
    if same:
        return _as_stored(times, since + same, dated), _counted_from(same, day.isoformat())
    if same is None and (continued or known.stored):
        before = [(hours, on) for hours, on in dated.items() if hours and on < day]
        if anchor := max(before) if before else (0.0, start) if start and start <= day else None:
            hours = since + anchor[0] + 24 * (day - anchor[1]).days
            return _as_stored(times, hours, dated), _counted_from(anchor[0], anchor[1].isoformat())
        if continued or not start:
            return None
    # Initial values are often measured days before the oven is loaded.
    if start and len(days) > 1 and day < start < days[1]:
        hours = np.maximum(since - 24 * (start - day).days, 0)
        return _as_stored(times, hours, dated), _counted_from(0.0, start.isoformat())
    return _as_stored(times, since, dated), from_first[1]


def have_moved(headers: Sequence[str], first: Sequence[str], last: Sequence[str]) -> bool:
    """Whether the readings at the first date are changes already, so that the test began before it."""
    pairs = np.abs([[number(cell.rstrip(" %")) for cell in pair] for pair in zip(first, last, strict=False)])
    early, late = pairs.reshape(-1, 2)[~np.isnan(pairs.reshape(-1, 2)).any(axis=1)].T
    # A ratio begins at 1 or 100 for every specimen, and a change at 0.
    if len(set(early)) < 2:
        return False
    if all(describe(0, header).is_change for header in headers):
        return True
    # Measured values do not both differ severalfold between the parts and grow by a quarter in most.
    return bool(early.max() > 2 * early.min() and early.max() < 100 and np.mean(late > 1.25 * early) > 0.5)


def _counted_from(hours: float, day: str) -> Message:
    return Message("Hours count on from the test’s %(hours)s h on %(date)s.", hours=float(hours), date=day)


def _as_stored(times: Floats, hours: Floats, dated: dict[float, date]) -> Floats:
    """The only scan on the day of a stored readout is that readout, and later hours go on from it."""
    hours = hours.copy()
    for stored, day in dated.items():
        if stored and len(found := np.flatnonzero(times // 24 == day.toordinal())) == 1:
            moved = stored - hours[found[0]]
            if not found[0] or stored > hours[found[0] - 1]:
                hours[found[0] :] += moved
    return hours


def _stored_as(cells: Sequence[str], known: Known) -> float | None:
    """A log that grows is uploaded again and again, and begins with a readout that the test has."""
    numbers = np.array([one for one in map(number, cells) if not np.isnan(one)])
    if known.stored is None or len(numbers) < 2:
        return None
    for row, hours in enumerate(known.stored.hours):
        stored = np.concatenate([series.numbers[row] for series in known.stored.series.values()])
        if np.isin(numbers, stored).mean() > 0.75:
            return hours
    return None


def day_numbers(cell: dict[str, str], arrangement: str) -> Question:
    text = Message(
        "Cell %(cell)s: “%(text)s” looks like a date that has lost its format. Are these dates or hours?", **cell
    )
    return Question(
        text,
        (Answer(Message("Dates"), {"arrangement": arrangement}), Answer(Message("Hours"), {"arrangement": "plain"})),
    )


def undated_test(cell: dict[str, str]) -> Question:
    text = Message(
        "Cell %(cell)s: “%(text)s” is a date, and nothing says on which date the test began. Give the hours.", **cell
    )
    return Question(text, (Answer(Message("The first date is the readout at 0 h"), {"baseline": True}),))
