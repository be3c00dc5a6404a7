"""Which rows of a log are one scan, and which scans are readouts."""

from collections.abc import Sequence

import numpy as np

from lots.reader.accept.question import Answer, Question, Unclear
from lots.reader.gather.body import Codes
from lots.reader.known import Known
from relstats.messages import Message
from relstats.readings import Floats

MANY_SCANS = 30
_CUSTOMARY = (0, 168, 500, 1000, 2000, 5000, 10000)


def sweeps(times: Floats, keys: Codes) -> Codes:
    """The scan of each reading, counted in order of time.

    A scan ends before a key is read again, at the longest pause since that key was last read.
    """
    order = np.lexsort((keys, times))
    times, keys = times[order], keys[order]
    fresh = np.concatenate([[True], (np.diff(times) != 0) | (np.diff(keys) != 0)])
    times, keys = times[fresh], keys[fresh]
    count, pauses = len(times), np.diff(times)
    by_key = np.argsort(keys, kind="stable")
    alike = np.diff(keys[by_key]) == 0
    later, earlier = np.full(count, count), np.zeros(count, np.intp)
    later[by_key[:-1][alike]], earlier[by_key[1:][alike]] = by_key[1:][alike], by_key[:-1][alike]
    repeat = np.minimum.accumulate(later[::-1])[::-1]
    begins, start = np.zeros(count, np.intp), 0
    while (again := repeat[start]) < count:
        between = pauses[earlier[again] : again]
        # Of pauses that are about equal, the last: a scanner that never rests has no longer one.
        start = again - int((between[::-1] >= 0.7 * between.max()).argmax())
        begins[start] = 1
    scans = np.empty(len(order), np.intp)
    scans[order] = np.cumsum(begins)[np.cumsum(fresh) - 1]
    return scans


def rounded(hours: Floats) -> Floats:
    """Without a clock's odd seconds, as far as that keeps the scans apart."""
    whole = np.round(hours)
    tidy = np.where(np.abs(hours - whole) < 1 / 60, whole, np.round(hours, 2))
    return next((one for one in (tidy, np.round(hours, 4)) if (np.diff(one) > 0).all()), hours)


def _nearest(hours: Floats, wanted: float) -> int | None:
    """Within 1 % or an hour, or between two scans that are no further than a day from it."""
    at = int(np.abs(hours - wanted).argmin())
    reach = max(
        wanted / 100,
        1 if not wanted or wanted >= 10 else wanted / 10,
        24 if 0 < wanted < hours[-1] and wanted >= 168 else 0,
    )
    return at if abs(hours[at] - wanted) <= reach else None


def chosen(hours: Floats, wanted: Sequence[float], notes: list[Message]) -> dict[int, float]:
    """The hours of the scans that are readouts, by their numbers. No scan is credited with over an hour too many."""
    found: dict[int, float] = {}
    for one in sorted(set(wanted)):
        at = _nearest(hours, one)
        if at is None or at in found:
            nearest = float(hours[np.abs(hours - one).argmin()])
            text = Message(
                "The log has no scan of its own at %(wanted)s h. The nearest is at %(hours)s h.",
                wanted=float(one),
                hours=nearest,
            )
            raise Unclear(Question(text, _answers(hours, ())))
        found[at] = float(one if hours[at] >= one - 1 and hours[at] - one <= max(1, one / 100) else hours[at])
    taken = ", ".join(f"{hours[at]:.12g}" for at in list(found)[:20]) + "…" * (len(found) > 20)
    notes.append(Message("Of %(count)s scans, those at %(hours)s h were read.", count=len(hours), hours=taken))
    return found


def in_bursts(hours: Floats) -> bool:
    """Whether readouts days apart were each scanned several times."""
    pauses = np.diff(hours)
    return bool(len(pauses) > 1 and pauses.min() < 0.25 and pauses.max() > 24)


def which_scans(hours: Floats, known: Known, cells: str) -> Question:
    text = Message(
        "The log has %(count)s scans (%(cells)s), from %(first)s h to %(last)s h. Which of them are readouts?",
        count=len(hours),
        cells=cells,
        first=float(hours[0]),
        last=float(hours[-1]),
    )
    return Question(text, _answers(hours, known.planned_hours))


def _answers(hours: Floats, planned: Sequence[float]) -> tuple[Answer, ...]:
    def reached(times: Sequence[float]) -> tuple[float, ...]:
        by_scan = {_nearest(hours, one): float(one) for one in sorted({0, *times}, reverse=True)}
        return tuple(sorted(one for at, one in by_scan.items() if at is not None))

    def listed(times: Sequence[float]) -> str:
        return ", ".join(f"{one:.12g}" for one in times)

    offered: dict[tuple[float, ...], Message] = {}
    if any(times := reached(planned)):
        offered[times] = Message("Those at the planned times: %(hours)s h", hours=listed(times))
    elif in_bursts(hours) and len(firsts := hours[np.diff(hours, prepend=-np.inf) > 12]) <= MANY_SCANS:
        offered[tuple(firsts.tolist())] = Message("The first after each long pause")
    elif any(times := reached(_CUSTOMARY)):
        # The hours after the last customary time are not thrown away.
        times += (float(hours[-1]),) * bool(hours[-1] > times[-1] + 24)
        offered[times] = Message("Those at %(hours)s h", hours=listed(times))
    offered.setdefault(tuple(sorted({float(hours[0]), float(hours[-1])})), Message("The first and the last"))
    if len(hours) <= 100:
        offered.setdefault(tuple(hours.tolist()), Message("All of them"))
    return tuple(Answer(label, {"scans": times}) for times, label in offered.items())
