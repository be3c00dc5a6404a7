"""Joins the rows that are readouts of one test, which would otherwise count its hours again and again."""

from collections import defaultdict
from datetime import date

from lots.reader.accept.question import Answer, Question
from lots.reader.history.records import History, Row, answer
from lots.reader.language import words
from relstats.messages import Message

# Rows that differ in one of these are different tests.
TELLING = ("purpose", "temperature_c", "load", "reference")


def join_readouts(history: History) -> None:
    """Leaves the last row of each test, with the others as its `earlier`."""
    lots: defaultdict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in history.sound_rows:
        lots[words.fold(row.values["type"]), row.values["lot"]].append(row)
    joined = set()
    for rows in lots.values():
        tests: list[Row] = []
        for row in sorted(rows, key=lambda one: one.values["hours"]):
            shorter = [test for test in tests if test.values["hours"] < row.values["hours"] and _may_go_on(test, row)]
            shorter.sort(key=lambda test: (not _goes_on(history, test, row), abs(test.number - row.number)))
            if shorter and _goes_on(history, shorter[0], row):
                _join(last := shorter[0], row)
                tests = [test for test in tests if test is not last]
                joined.add(last.number)
            elif shorter and not kept_apart(history):
                history.ask(_one_or_two(history, shorter[0], row))
            tests.append(row)
        _check_same_start(history, tests)
    history.rows = [row for row in history.rows if row.number not in joined]
    if joined:
        history.notes.append(
            Message("Rows of one lot and start were read as one test, each with all the failures up to its readout.")
        )


def kept_apart(history: History) -> bool:
    """Whether the user has said that each date ends a test."""
    return bool(set(history.head.having("finished_on")) & history.head.chosen)


def _check_same_start(history: History, tests: list[Row]) -> None:
    """Of one lot's tests. Equal hours after one start may be those of each interval, and a reference a readout's."""
    begun: dict[tuple[object, ...], Row] = {}
    for row in [] if kept_apart(history) else sorted(tests, key=lambda one: one.number):
        new = row.values
        key = tuple(new.get(name) for name in ("started_on", "specimens", "purpose", "temperature_c", "load"))
        first = begun.setdefault(key, row)
        if "started_on" not in new or first.values.get("finished_on") == new.get("finished_on"):
            continue
        named = {"first": first.number, "second": row.number, "lot": new["lot"]}
        if first.values.get("reference") != new.get("reference"):
            history.notes.append(
                Message(
                    "Rows %(first)s and %(second)s of lot %(lot)s were read as two tests, for their references differ.",
                    **named,
                )
            )
        else:
            text = Message(
                "Rows %(first)s and %(second)s of lot %(lot)s have one start, but their hours do not rise. "
                "If they are readouts of one test, count the hours from its start.",
                **named,
            )
            history.ask(Question(text, _apart(history)))


def _apart(history: History) -> tuple[Answer, ...]:
    return tuple(
        answer(Message("They are separate tests"), {at: "finished_on"})
        for at in history.head.having("finished_on", "read_on")
    )


def _may_go_on(test: Row, row: Row) -> bool:
    old, new = test.values, row.values
    if any(old[name] != new[name] for name in (*TELLING, "started_on") if name in old and name in new):
        return False
    if "started_on" in old and "started_on" in new:
        return True
    ended: date | None = old.get("finished_on")
    if not ended or "finished_on" not in new or new["specimens"] > old["specimens"]:
        return False
    # A test of its own would have had to start before the other ended.
    days = (new["finished_on"] - ended).days
    return days >= 0 and (row.counts_in == "cycles" or days + 1 < new["hours"] / 24)


def _goes_on(history: History, test: Row, row: Row) -> bool:
    old, new = test.values, row.values
    if old["specimens"] != new["specimens"]:
        return False
    if history.head.having("read_on"):
        return True
    alike = all(old.get(name) == new.get(name) for name in TELLING)
    return alike and (("started_on" in old and "started_on" in new) or (row.continues and not kept_apart(history)))


def _join(test: Row, row: Row) -> None:
    # A row for 0 h only says that the test began.
    began = not test.values["hours"] and not any(test.failures.values()) and not test.earlier
    row.earlier, test.earlier = [] if began else [*test.earlier, test], []
    if began and "finished_on" in test.values:
        row.values.setdefault("started_on", test.values["finished_on"])
    for name, value in test.values.items():
        if name in ("notes", "equipment") and row.values.get(name, value) not in value:
            row.values[name] = f"{value}; {row.values[name]}"
        elif name in ("notes", "equipment"):
            row.values[name] = value
        elif name != "finished_on":
            row.values.setdefault(name, value)


def _one_or_two(history: History, test: Row, row: Row) -> Question:
    named = {"first": test.number, "second": row.number, "lot": row.values["lot"]}
    ends = history.head.having("finished_on", "read_on")
    apart = _apart(history)
    if test.values["specimens"] != row.values["specimens"]:
        text = Message(
            "Rows %(first)s and %(second)s of lot %(lot)s look like readouts of one test, but differ in their "
            "specimens. Write the number that started in each, or give each test a reference.",
            **named,
        )
        return Question(text, apart)
    text = Message(
        "Rows %(first)s and %(second)s of lot %(lot)s overlap in time. Are they readouts of one test? "
        "If not, each needs a reference or an end of its own.",
        **named,
    )
    return Question(text, (*(answer(Message("They are readouts of one test"), {at: "read_on"}) for at in ends), *apart))
