"""Which rows of a summary sheet hold results, and what their ditto marks and blanks stand for."""

from dataclasses import dataclass

from lots.reader.gather.body import another_header, is_summary, label
from lots.reader.history.cells import EMPTY, is_ditto
from lots.reader.history.records import DATES, History, is_count
from lots.reader.language import words
from lots.reader.opening.table import Raw, Table, text
from relstats.messages import InputError, Message

MOST_ROWS = 5000
_CONDITIONS = ("purpose", "temperature_c", "load")
# A row without a lot of its own takes these from the row above.
_OF_A_TEST = ("lot", "date_code", "lot_size", "made_on", "started_on", "specimens", "reference", *_CONDITIONS)


@dataclass
class Line:
    """`sources[column]` is the row in which this one's cell is written."""

    row: int
    sources: list[int]
    continues: bool = False
    faulty: bool = False

    def cell(self, table: Table, column: int) -> Raw:
        return table.columns[column][self.sources[column]]


def find_lines(history: History, last_row: int | None) -> list[Line]:
    header, table = history.head, history.table
    read = [at for at, role in enumerate(header.roles) if role != "ignore"]
    lots, types = header.having("lot") or header.having("date_code"), header.having("type")
    named = lots[:1] + header.having("hours", "thousands")[:1]
    lines: list[Line] = []
    above: Line | None = None
    headed = False
    for row in range(header.first_row, min(table.height, last_row or table.height)):
        cells = {at: cell for at in read if (cell := text(table.columns[at][row]))}
        if not cells:
            continue
        has_lot, line = any(at in cells for at in lots), Line(row, [row] * len(header.roles))
        first = next(iter(cells.values()))
        if named and all(cells.get(at) == header.cells[at] for at in named):
            _check_repeated_header(history, row)
        elif not (has_lot and any(at in cells for at in header.having(*DATES))) and is_summary(first, numbered=False):
            history.notes.append(Message("Summary rows were left out: %(rows)s.", rows=row + 1))
        elif len(cells) > 1 or has_lot:
            _repeat(history, line, above, lots)
            lines.append(above := line)
        elif list(cells) == types:
            # This heads the rows under it, if the sheet began that way. Otherwise it may be any remark.
            headed = headed or not lines
            above = line if headed else None
        if len(lines) > MOST_ROWS:
            raise InputError(Message("A summary sheet holds at most 5000 tests. Split it."))
    return lines


def _repeat(history: History, line: Line, above: Line | None, lots: list[int]) -> None:
    header, table = history.head, history.table
    own = [line.cell(table, at) for at in range(len(header.roles))]
    blank = [not text(cell) for cell in own]
    same_type = all(blank[at] for at in header.having("type"))
    if above and lots and (blank[lots[0]] or is_ditto(own[lots[0]])):
        line.continues = all(
            blank[at] or is_ditto(own[at]) or own[at] == above.cell(table, at) for at in header.having("type")
        )
    for at, role in enumerate(header.roles):
        over = label(above.cell(table, at)) if above else ""
        ditto = is_ditto(own[at])
        if ditto and not over and (is_count(role) or role in ("type", "lot") or not above) and role != "ignore":
            history.problems.at(line.row, at, Message("This ditto mark has nothing above it to repeat."))
            line.faulty = True
        elif above and (ditto or (blank[at] and (role == "type" or (line.continues and role in _OF_A_TEST)))):
            # A second test of a lot has an end of its own, and so a start of its own.
            if ditto or role != "started_on" or _runs_longer(history, line, above):
                line.sources[at] = above.sources[at]
            if not ditto and role in ("type", "lot") and over:
                history.notes.append(Message("An empty type or lot was read as the one above it."))
        elif blank[at] and same_type and role in _CONDITIONS and over not in EMPTY:
            doubt = Message("This empty cell may mean the one above, or the specification’s value. Fill it in.")
            history.problems.at(line.row, at, doubt)
            line.faulty = True


def _runs_longer(history: History, line: Line, above: Line) -> bool:
    """Whether the hours can be those of a later readout. The same hours again are another test's."""
    return not any(
        is_ditto(cell := history.table.columns[at][line.row]) or cell == above.cell(history.table, at)
        for at in history.head.having("hours", "thousands")
    )


def _check_repeated_header(history: History, row: int) -> None:
    table = history.table
    for at, (cell, first) in enumerate(zip(table.row(row), table.row(history.head.row), strict=True)):
        if words.fold(cell) != words.fold(first):
            history.problems.at(row, at, another_header(cell))
            return
