"""From the cells of a summary sheet's rows to their values."""

import re
from dataclasses import replace
from datetime import date

from lots.reader.gather.body import label
from lots.reader.history.body import Line
from lots.reader.history.cells import EMPTY, coded_date, counts_in, out_of, settled_dates, value_of
from lots.reader.history.columns import filled, hours_or_thousands
from lots.reader.history.records import DATES, FAILURES, History, Row, is_count
from lots.reader.language import dates
from lots.reader.language.headers import split_unit
from lots.reader.language.marks import Marks
from lots.reader.opening.table import Raw, quoted, text
from lots.reader.options import DECIMALS, Options
from relstats.messages import InputError, Message


def read_rows(history: History, lines: list[Line], options: Options, date_order: str, today: date) -> None:
    header, table = history.head, history.table
    places = [(line.sources[at], at) for line in lines if not line.faulty for at in header.having(*DATES)]
    days = {(row, at): dates.readings_of(text(table.columns[at][row])[:60], today) for row, at in places}
    dated = settled_dates(history, days, date_order)
    marks = replace(Marks.given(DECIMALS[options.decimal]), chosen=True) if options.decimal else Marks(thousands=".,")
    (hours,) = header.having("hours", "thousands")
    load_unit = "".join(split_unit(header.cells[at])[1] for at in header.having("load"))
    read = [at for at, role in enumerate(header.roles) if role != "ignore"]
    for line in lines:
        unit = counts_in(text(line.cell(table, hours))) or counts_in(header.cells[hours])
        history.rows.append(row := Row(line.row + 1, counts_in=unit, load_unit=load_unit, continues=line.continues))
        if line.faulty:
            row.values["faulty"] = True
            continue
        # The sample size comes first, for cells such as 2/77 are held against it.
        for at in sorted(read, key=lambda at: header.roles[at] != "specimens"):
            try:
                _read_cell(history, row, at, line.cell(table, at), dated.get((line.sources[at], at)), marks, today)
            except InputError as error:
                history.problems.at(line.row, at, error.messages[0])
                row.values["faulty"] = True
        if "specimens" not in row.values and not row.values.get("faulty"):
            lacking = Message("The row does not say how many specimens there were.")
            history.problems.add(Message("Row %(row)s: %(problem)s", row=row.number, problem=lacking), row.number)
            row.values["faulty"] = True
    _check_scale(history, hours)


def _read_cell(history: History, row: Row, at: int, raw: Raw, day: date | None, marks: Marks, today: date) -> None:
    role, name = history.head.roles[at], history.head.cells[at]
    if is_count(role):
        pair = out_of(raw)
        if pair and row.values.setdefault("specimens", pair[1]) != pair[1]:
            given = {"text": quoted(raw), "specimens": row.values["specimens"]}
            raise InputError(Message("“%(text)s” does not fit the row’s %(specimens)s specimens.", **given))
        if label(raw).endswith("%"):
            raise InputError(Message("“%(text)s” is not a count.", text=quoted(raw)))
        row.counts[at] = pair[0] if pair else value_of(FAILURES, raw, None, marks, name)
    elif role == "date_code":
        if not history.head.having("lot"):
            row.values["lot"] = value_of("lot", raw, None, marks, name)
        if made := coded_date(raw, today):
            row.values["coded_on"] = made
        elif label(raw) not in EMPTY:
            history.notes.append(Message("A date code that is no year and week, like 2507, does not date its lot."))
    elif role == "thousands":
        row.values["hours"] = value_of("hours", raw, None, marks, "kh")
    else:
        # The user's “hours” overrules a header in kh.
        plain = role == "hours" and at in history.head.chosen
        value = value_of(role, raw, day, marks, re.sub(r"(?i)\bkh(rs?)?\b", "", name) if plain else name)
        if value is not None:
            row.values["finished_on" if role == "read_on" else role] = value


def _check_scale(history: History, at: int) -> None:
    """Tests of two “hours” that took twelve weeks were counted in thousands."""
    rows = history.sound_rows
    if (
        at in history.head.chosen
        or not rows
        or any(row.values["hours"] > 20 or row.counts_in == "cycles" for row in rows)
    ):
        return
    spans = [
        (row.values["finished_on"] - row.values["started_on"]).days + 1 >= row.values["hours"] * 1000 / 24
        for row in rows
        if {"started_on", "finished_on"} <= row.values.keys()
    ]
    if all(spans) and (spans or len(history.head.cells[at].split()) > 1):
        text = Message(
            "The times under %(column)s are very short. Are they in thousands?", column=history.head.name(at)
        )
        history.ask(hours_or_thousands(text, at))


def count_unknown_columns(history: History, lines: list[Line]) -> list[int]:
    """The columns without a role that hold whole numbers. They are never failures, but a sum may include them."""
    header = history.head
    unknown = [
        at
        for at in header.having("ignore")
        if at not in header.chosen
        if (cells := filled(history, lines, at)) and all(_count(cell) is not None for cell in cells)
    ]
    for row, line in zip(history.rows, lines, strict=True):
        row.counts |= {at: _count(label(line.cell(history.table, at))) for at in unknown}
    return unknown


def _count(cell: str) -> int | None:
    if pair := out_of(cell):
        return pair[0]
    found = re.fullmatch(r"([0-9]{1,7}) ?(db|pcs|stk)?\.?", cell.lower())
    return int(found[1]) if found else None
