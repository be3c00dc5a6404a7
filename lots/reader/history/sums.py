"""Tells a row's sum from its total failures, by the header and by the arithmetic."""

from collections.abc import Callable

from lots.reader.accept.question import Question, Unclear
from lots.reader.history.headers import criterion_key, may_be_a_sum
from lots.reader.history.records import FAILURES, WITHIN, History, Row, answer
from relstats.messages import Message

TOTAL = FAILURES + "total"


def totals(history: History) -> list[int]:
    header = history.head
    return [at for at in header.having(FAILURES) if criterion_key(header.roles[at].removeprefix(FAILURES)) == "total"]


def _mostly(rows: list[Row], at: int, expected: Callable[[Row], int]) -> bool:
    """One slip of the pen does not make a sum something else. Rows of zeros say nothing."""
    hits = [row.total([at]) == expected(row) for row in rows if row.total([at]) or expected(row)]
    return bool(hits) and 3 * sum(hits) >= 2 * len(hits)


def _adds_up(rows: list[Row], at: int, parts: list[int]) -> bool:
    return bool(parts) and _mostly(rows, at, lambda row: row.total(parts))


def _is_sum(history: History, at: int, parts: list[int]) -> bool:
    """Of the bands, of the whole sample, or, beside cumulative counts, of all that failed."""
    rows = history.sound_rows
    return (
        _adds_up(rows, at, parts)
        or _mostly(rows, at, lambda row: row.values["specimens"])
        or (bool(parts) and _mostly(rows, at, lambda row: max(row.total([part]) for part in parts)))
    )


def settle_sums(history: History, unknown: list[int]) -> None:
    """`unknown` are the columns of whole numbers that have no role."""
    for at in totals(history):
        if at not in history.head.chosen and may_be_a_sum(history.head.cells[at]):
            _settle_total(history, at, unknown)
    header, rows = history.head, history.sound_rows
    if whole := totals(history):
        modes = header.having("mode")
        if any(row.total(modes) > row.total(whole) for row in rows):
            text = Message(
                "%(modes)s count more failures than %(total)s, so they are no part of it. Say what each counts.",
                modes=header.name(*modes),
                total=header.name(*whole),
            )
            together = answer(Message("Add them up as total failures"), dict.fromkeys(modes + whole, "mode"))
            raise Unclear(Question(text, (together, answer(Message("Leave them out"), dict.fromkeys(modes, "ignore")))))
        for at in modes:
            history.give(at, "ignore", Message("These are among the total failures of another column."))
    parts = history.head.having(FAILURES, "mode")
    for at in header.having("sum", "failed") if parts else ():
        _check_sum(history, at, parts, unknown)
    for at in unknown:
        if len(parts) > 1 and len(rows) > 1 and _adds_up(rows, at, parts):
            history.give(at, "ignore", Message("It is the sum of the row’s counts."))
        elif parts and _mostly(rows, at, lambda row: row.values["specimens"] - row.total(parts)):
            history.give(at, "good", Message("With the failures it makes up the sample."))
        else:
            _check_beside_modes(history, at)


def _check_beside_modes(history: History, at: int) -> None:
    """Next to “Open”, a column of small counts may be another kind of total failure, unless a sum rules that out."""
    header = history.head
    beside = {at - 1, at + 1} & set(header.having("mode")) and not header.having("sum", "good", WITHIN)
    counts = [(row.total([at]), row.values["specimens"]) for row in history.sound_rows]
    if beside and any(count for count, _ in counts) and all(count <= size for count, size in counts):
        text = Message(
            "%(column)s stands beside the total failures, but is not known. What does it count?", column=header.name(at)
        )
        failed, nothing = Message("Total failures"), Message("No failures: leave it out")
        raise Unclear(Question(text, (answer(failed, {at: "mode"}), answer(nothing, {at: "ignore"}))))


def _settle_total(history: History, at: int, unknown: list[int]) -> None:
    header, rows = history.head, history.sound_rows
    modes, others = header.having("mode"), [one for one in totals(history) if one != at]
    bands = [one for one in header.having(FAILURES) if one != at]
    parts = bands if others else bands + modes
    within = sorted(header.having(WITHIN), key=lambda one: float(header.roles[one][len(WITHIN) : -1]))
    if modes and not others and all(row.total([at]) == row.total(modes) for row in rows):
        return
    if (modes or others) and (_is_sum(history, at, parts) or _adds_up(rows, at, parts + within[1:])):
        history.give(at, "sum", Message("It is the sum of the row’s counts."))
        return
    if not any(row.total([at]) for row in rows):
        return
    possible = all(row.total([at]) <= row.total([one]) for row in rows for one in bands)
    if bands and possible and history.counted == "cumulative" and not modes:
        return
    if _mostly(rows, at, lambda row: row.values["specimens"]) and not (bands and possible):
        if within and _adds_up(rows, at, parts + within):
            history.give(at, "sum", Message("It is the sum of the row’s counts."))
            return
        raise Unclear(sum_or_total(history, at))
    _check_unknown(history, at, parts, unknown)
    if _adds_up(rows, at, parts + within[1:]) or (
        not possible and history.counted != "band" and _is_sum(history, at, parts)
    ):
        raise Unclear(sum_or_total(history, at))
    if modes and any(row.total([at]) > row.total(modes) for row in rows):
        raise Unclear(sum_or_total(history, at))


def sum_or_total(history: History, at: int) -> Question:
    text = Message(
        "%(column)s may be the sum of its row, or the total failures, such as opens and shorts. Which is it?",
        column=history.head.name(at),
    )
    alone = not history.head.having("mode") and totals(history) in ([], [at])
    as_sum = Message("It is the sum, and no part failed totally") if alone else Message("It is the sum")
    return Question(text, (answer(as_sum, {at: "sum"}), answer(Message("It is the total failures"), {at: TOTAL})))


def _check_unknown(history: History, at: int, parts: list[int], unknown: list[int]) -> None:
    rows = history.sound_rows
    if _adds_up(rows, at, parts):
        return
    for extra in [*([one] for one in unknown), unknown]:
        if extra and _adds_up(rows, at, parts + extra):
            text = Message(
                "%(column)s is the sum of its row only with %(unknown)s, which is not known. What does that count?",
                column=history.head.name(at),
                unknown=history.head.name(*extra),
            )
            failed = answer(Message("Total failures"), {at: "sum"} | dict.fromkeys(extra, "mode"))
            nothing = answer(Message("No failures: leave it out"), dict.fromkeys(extra, "ignore"))
            raise Unclear(Question(text, (failed, nothing)))


def _check_sum(history: History, at: int, parts: list[int], unknown: list[int]) -> None:
    header, rows = history.head, history.sound_rows
    if header.having(WITHIN):
        return
    if at not in header.chosen:
        _check_unknown(history, at, parts, unknown)
        if not _is_sum(history, at, parts) and any(row.total([at]) for row in rows):
            history.give(at, "ignore", Message("It is not the sum of the row’s counts."))
            return
        history.give(at, "sum", Message("It is the sum of the row’s counts."))
    for row in rows:
        given, added = row.counts[at], row.total(parts)
        if given not in (None, added, max(row.total([one]) for one in parts), row.values["specimens"]):
            wrong = Message("The sum is %(given)s, but the counts add up to %(added)s.", given=given, added=added)
            history.problems.at(row.number - 1, at, wrong)
            row.values["faulty"] = True
