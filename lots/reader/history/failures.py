"""From a row's counts to its failures under each criterion, and whether those are by band or cumulative."""

from itertools import pairwise

from lots.reader.accept.question import Answer, Question, Unclear
from lots.reader.history.headers import criterion_key, is_band
from lots.reader.history.records import FAILURES, WITHIN, History, Row
from lots.reader.history.sums import totals
from relstats.messages import InputError, Message

COUNTING = (
    Answer(Message("By band: each specimen once"), {"counts": "band"}),
    Answer(Message("Cumulatively"), {"counts": "cumulative"}),
)


def settle_failures(history: History) -> None:
    header = history.head
    limits = {at: criterion_key(header.roles[at].removeprefix(WITHIN)) for at in header.having(WITHIN)}
    names = {at: header.roles[at].removeprefix(FAILURES) for at in header.having(FAILURES)}
    modes = header.having("mode")
    for row in history.sound_rows:
        row.failures = {name: row.counts[at] for at, name in names.items()}
        if modes:
            row.failures["total"] = row.total(modes) if any(row.counts[at] is not None for at in modes) else None
    for at in modes:
        if at not in header.chosen:
            history.give(at, "mode", Message("Its header names a kind of total failure."))
    keys = {criterion_key(name) for name in names.values()}
    if (limits and not set(limits.values()) <= keys) or len(limits) > 1:
        _from_limits(history, dict(sorted(limits.items(), key=lambda item: float(item[1][:-1]))), names)
    elif parts := [*names, *modes]:
        _settle_counting(history, parts)


def _settle_counting(history: History, parts: list[int]) -> None:
    header = history.head
    for at in header.having("sum", "good", WITHIN):
        role, shown = header.roles[at], set()
        for row in history.sound_rows:
            size, count = row.values["specimens"], row.counts[at]
            if count is None or (role == "sum" and count == size):
                continue
            failed, added, most = (
                count if role == "sum" else size - count,
                row.total(parts),
                max(row.total([p]) for p in parts),
            )
            if failed == added != most:
                shown.add("band")
            # Parts may be called good by any one of the criteria.
            elif failed == most != added and role != "good":
                shown.add("cumulative")
            elif role != "sum" and not 0 <= failed <= added:
                wrong = Message(
                    "These good parts and the row’s failures do not make up its %(specimens)s specimens.",
                    specimens=size,
                )
                history.problems.at(row.number - 1, at, wrong)
        if shown and (len(shown) > 1 or history.counted not in ("", *shown)):
            text = Message(
                "%(column)s does not fit the way in which the failures are counted. Change that, or ignore the column.",
                column=header.name(at),
            )
            raise Unclear(Question(text, tuple(one for one in COUNTING if {one.options["counts"]} == shown)))
        history.counted = history.counted or "".join(shown)
    if bands := [at for at in parts if is_band(header.cells[at]) and at not in header.chosen]:
        if history.counted == "cumulative":
            history.notes.append(
                Message("%(columns)s look like bands, but were read as cumulative.", columns=header.name(*bands))
            )
        history.counted = history.counted or "band"


def _from_limits(history: History, limits: dict[int, str], names: dict[int, str]) -> None:
    """Under “<0.5%, <2%” the second count is either the band between the two, or all that stayed within 2%."""
    header, rows = history.head, history.sound_rows
    columns, keys = list(limits), list(limits.values())
    over = [at for at, name in names.items() if criterion_key(name) == keys[-1]]
    whole = totals(history) + header.having("mode")
    readings = {}
    if set(names) <= {*over, *whole} and all(row.counts[columns[0]] is not None for row in rows):
        if all(row.total(columns + over + whole) == row.values["specimens"] for row in rows):
            readings["band"] = [_as_bands(row, columns, over, whole) for row in rows]
        if all(_can_be_nested(row, columns, over, whole) for row in rows):
            readings["cumulative"] = [
                [*(row.values["specimens"] - row.total([at]) for at in columns), row.total(whole)] for row in rows
            ]
    if not readings:
        raise InputError(
            Message(
                "%(columns)s count parts within a limit, but do not add up to the specimens. Give each its role.",
                columns=header.name(*columns),
            )
        )
    if len(readings) > 1 and readings["band"] != readings["cumulative"] and not history.counted:
        text = Message(
            "Is each part counted once under %(columns)s, or under every limit that it kept?",
            columns=header.name(*columns),
        )
        raise Unclear(Question(text, COUNTING))
    how = history.counted if history.counted in readings else next(iter(readings))
    for row, counts in zip(rows, readings[how], strict=True):
        row.failures = dict(zip(keys, counts, strict=False))
        # Where no part went over the last limit, none failed totally.
        if whole or not counts[-2]:
            row.failures["total"] = counts[-1]
    history.counted = "cumulative"
    for at in set(columns) - header.chosen:
        once = Message("The row adds up to its specimens, so each part is counted once.")
        history.give(
            at, header.roles[at], once if how == "band" else Message("The rest of the sample failed this limit.")
        )


def _as_bands(row: Row, columns: list[int], over: list[int], whole: list[int]) -> list[int]:
    return [*(row.total(columns[at + 1 :] + over + whole) for at in range(len(columns))), row.total(whole)]


def _can_be_nested(row: Row, columns: list[int], over: list[int], whole: list[int]) -> bool:
    if any(row.counts[at] is None for at in columns):
        return False
    rest = row.values["specimens"] - row.total(columns[-1:])
    if over and rest not in (row.total(over), row.total(over + whole)):
        return False
    # Small counts that rise are more likely bands of failures, on a sheet that leaves the good parts out.
    most_kept = 2 * rest <= row.values["specimens"] or bool(over)
    return (
        most_kept and row.total(whole) <= rest and all(row.total([a]) <= row.total([b]) for a, b in pairwise(columns))
    )
