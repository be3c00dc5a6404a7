"""Holds the roles that the headers suggest against the cells under them."""

import re
from datetime import date

from lots.reader.accept.question import Question, Unclear
from lots.reader.gather.body import label
from lots.reader.history.body import Line
from lots.reader.history.cells import EMPTY, coded_date, out_of
from lots.reader.history.headers import criterion_key, in_thousands, may_be_a_sum, names_a_sum, names_failures
from lots.reader.history.records import FAILURES, NEEDED, ROLES, TALLIES, WITHIN, History, answer, is_count
from lots.reader.language.headers import has_strange_time_unit
from lots.reader.propose.parameters import strange_time_unit
from relstats.messages import InputError, Message

# No test runs for more thousands of hours than this.
_MOST_THOUSANDS = 150


def filled(history: History, lines: list[Line], column: int) -> list[str]:
    return [cell for line in lines if (cell := label(line.cell(history.table, column))) not in EMPTY]


def settle_columns(history: History, lines: list[Line], today: date) -> None:
    header = history.head
    for at, role in enumerate(header.roles):
        if at in header.chosen:
            continue
        cells, name = filled(history, lines, at), header.cells[at]
        pairs = [out_of(cell) for cell in cells]
        if role in TALLIES:
            counts = sum(
                bool(pair or re.match(r"\d[\d ]*[^\W\d]*\.?$", cell)) for cell, pair in zip(cells, pairs, strict=True)
            )
            if 2 * counts < len(cells) or not (cells or role == "mode"):
                history.give(at, "ignore", Message("Its cells are not counts."))
        elif role == "ignore" and cells and all(pairs) and not any(map(is_count, header.roles)):
            history.give(at, "failed", Message("Its cells are written like 2/77."))
        elif role == "specimens" and len(history.head.having(role)) > 1 and (names_a_sum(name) or may_be_a_sum(name)):
            history.give(at, "sum" if names_a_sum(name) else FAILURES + name, Message("Its header says so."))
        elif role in ("made_on", "finished_on") and _are_codes(cells, today) and not history.head.having("date_code"):
            history.give(at, "date_code", Message("Its cells are a year and a week, like 2507."))
        elif role == "hours":
            _settle_hours(history, at, cells)
    _check_roles(history, lines)
    _check_pairs(history, lines)


def _are_codes(cells: list[str], today: date) -> bool:
    """2021 is as likely a year."""
    return all(coded_date(cell, today) for cell in cells) and not all(re.fullmatch(r"(19|20)\d\d", c) for c in cells)


def _settle_hours(history: History, at: int, cells: list[str]) -> None:
    name = history.head.cells[at]
    sizes = [int(found[0]) for cell in cells if (found := re.match(r"\d{1,9}", cell.replace(" ", "")))]
    if in_thousands(name) and max(sizes, default=0) <= _MOST_THOUSANDS:
        history.give(at, "thousands", Message("Its header says so."))
    elif in_thousands(name) or has_strange_time_unit(name):
        text = Message(
            "Cell %(cell)s: %(problem)s",
            cell=history.table.place(history.head.row, at),
            problem=strange_time_unit(name),
        )
        history.ask(hours_or_thousands(text, at))


def hours_or_thousands(text: Message, at: int) -> Question:
    hours, thousands = Message("They are hours"), Message("They are thousands of hours")
    return Question(text, (answer(hours, {at: "hours"}), answer(thousands, {at: "thousands"})))


def _check_roles(history: History, lines: list[Line]) -> None:
    header = history.head
    alike = {"thousands": "hours", "read_on": "finished_on"}
    roles = [alike.get(role, role) for role in header.roles if role != "ignore"]
    known = set(roles) | ({"lot"} if "date_code" in roles else set())
    if any(
        out_of(cell) for at, role in enumerate(header.roles) if is_count(role) for cell in filled(history, lines, at)
    ):
        known.add("specimens")
    lacking = [role for role in NEEDED if role not in known]
    lacking += ["finished_on"] * (not {"started_on", "finished_on"} & known)
    faults = [Message("Say which column is “%(role)s”.", role=role) for role in lacking]
    faults += [
        Message("More than one column is “%(role)s”. Ignore all but one.", role=role)
        for role in dict.fromkeys(roles)
        if roles.count(role) > 1 and role not in TALLIES
    ]
    faults += [Message("“%(role)s” is no column role.", role=role) for role in roles if not _is_role(role)]
    if faults:
        raise InputError(*faults)


def _is_role(role: str) -> bool:
    return role in ROLES or role.startswith(FAILURES) or bool(re.fullmatch(WITHIN + r"\d{1,9}(\.\d{1,9})?%", role))


def _check_pairs(history: History, lines: list[Line]) -> None:
    """75/77 is as likely to count the parts that passed."""
    header = history.head
    doubted = [
        at
        for at in header.having(FAILURES, "failed")
        if at not in header.chosen and not names_failures(header.cells[at])
        if (pairs := [pair for cell in filled(history, lines, at) if (pair := out_of(cell))])
        if 2 * sum(2 * count > size for count, size in pairs) >= len(pairs)
    ]
    if doubted:
        text = Message(
            "Under %(columns)s most of each sample is counted. Did these fail?", columns=header.name(*doubted)
        )
        good = {at: within_role(header.roles[at]) for at in doubted}
        failed = answer(Message("They failed"), {at: header.roles[at] for at in doubted})
        raise Unclear(Question(text, (failed, answer(Message("They are the good parts"), good))))


def within_role(role: str) -> str:
    key = criterion_key(role.removeprefix(FAILURES))
    return WITHIN + key if key.endswith("%") else "good"
