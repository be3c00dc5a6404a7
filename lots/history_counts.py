"""A summary sheet's failures under the criteria of a specification."""

from collections.abc import Sequence

from lots.reader.accept.question import Question, Unclear
from lots.reader.history import History, Row, criterion_key
from lots.reader.history.failures import COUNTING
from lots.reader.history.records import ALL_FAILURES, FAILURES, answer
from lots.reader.history.sums import sum_or_total
from lots.reader.language import words
from relstats.counts import read_counts
from relstats.messages import InputError, Message
from relstats.tally import to_cumulative


def cumulative_failures(history: History, readouts: Sequence[Row], names: Sequence[str]) -> list[dict[str, int]]:
    """For each readout of one test."""
    typed = [_typed(history, row, names) for row in readouts]
    undivided = not history.head.having(FAILURES, "mode") or history.head.having(ALL_FAILURES)
    if not history.counted and not undivided and any(counts != to_cumulative(counts) for counts in typed):
        raise Unclear(Question(Message("Say whether the failures are counted by band or cumulatively (G9)."), COUNTING))
    checked = read_counts(
        specimens=readouts[-1].values["specimens"],
        criteria=names,
        hours=[row.values["hours"] for row in readouts],
        failures=typed,
        by_band=history.counted == "band" and not undivided,
    )
    return [dict(zip(names, counts, strict=True)) for counts in checked.failures]


def _typed(history: History, row: Row, names: Sequence[str]) -> list[int]:
    header, left = history.head, dict(row.failures)
    whole = header.having(ALL_FAILURES) or ([] if left else header.having("failed", "sum"))
    if len(whole) == 1 and len(left) <= 1:
        counts = _undivided(history, row, whole[0], names)
    else:
        counts = [_take(history, row, left, name) for name in names]
        if stray := [name for name, count in left.items() if count]:
            raise InputError(
                Message("It has failures under “%(criterion)s”, which is no criterion of its type.", criterion=stray[0])
            )
    if all(count is None for count in counts):
        raise InputError(Message("It has no failure counts. Write 0 where nothing failed."))
    if None in counts:
        history.notes.append(Message("An empty count beside filled ones was read as 0."))
    return [count or 0 for count in counts]


def _undivided(history: History, row: Row, at: int, names: Sequence[str]) -> list[int | None]:
    """One count, such as 2/77, that names no criterion."""
    column = history.head.name(at)
    if len(names) > 1:
        if row.counts[at] and history.head.roles[at] != ALL_FAILURES:
            text = Message(
                "%(column)s does not say which criterion was failed. Give each criterion a column, "
                "or count these failures under all of them.",
                column=column,
            )
            raise Unclear(Question(text, (answer(Message("Count them as total failures"), {at: ALL_FAILURES}),)))
        history.notes.append(Message("The count under %(column)s was taken for every criterion.", column=column))
    return [row.counts[at]] * len(names)


def _take(history: History, row: Row, left: dict[str, int | None], name: str) -> int | None:
    exact = [header for header in left if words.fold(header) == words.fold(name)]
    alike = exact or [header for header in left if criterion_key(header) == criterion_key(name)]
    if len(alike) == 1:
        return left.pop(alike[0])
    sums = history.head.having("sum")
    if sums and not alike and criterion_key(name) == "total":
        if row.total(sums) and not set(sums) & history.head.chosen:
            raise Unclear(sum_or_total(history, sums[0]))
        history.notes.append(Message("The sheet has no column of total failures, so none are recorded."))
        return 0 if any(count is not None for count in row.failures.values()) else None
    raise InputError(Message("Say which one column has the failures under “%(criterion)s”.", criterion=name))
