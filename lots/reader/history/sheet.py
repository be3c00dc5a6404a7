"""The steps in reading a laboratory's summary sheet of earlier tests."""

from datetime import date

from lots.reader.accept.question import Unclear
from lots.reader.history.body import MOST_ROWS, find_lines
from lots.reader.history.columns import settle_columns
from lots.reader.history.failures import settle_failures
from lots.reader.history.headers import criterion_key, find_header
from lots.reader.history.readouts import join_readouts
from lots.reader.history.records import FAILURES, NEEDED, ROLES, Header, History, Place, Row
from lots.reader.history.rows import count_unknown_columns, read_rows
from lots.reader.history.sums import settle_sums
from lots.reader.opening.source import open_table
from lots.reader.opening.table import quoted
from lots.reader.options import Options
from relstats.messages import InputError, Message

__all__ = [
    "FAILURES",
    "MOST_ROWS",
    "NEEDED",
    "ROLES",
    "Header",
    "History",
    "Place",
    "Row",
    "criterion_key",
    "read_history",
]


def read_history(
    content: bytes, options: Options, criteria: set[str], date_order: str, today: date, counted: str = ""
) -> History:
    """`criteria` are the folded names of those in use. Problems are returned, not raised."""
    history = History(counted=counted)
    try:
        history.table, history.header = open_table(
            content, options, lambda table: find_header(table, options, criteria)
        )
        history.notes = list(history.table.notes)
        _read(history, options, date_order, today)
    except Unclear as unclear:
        history.ask(unclear.question)
        history.rows = []
    except InputError as error:
        for message in error.messages:
            history.problems.add(message)
        history.rows = []
    header = history.header
    if header and (ignored := [quoted(header.cells[at]) for at in header.having("ignore") if header.cells[at]]):
        history.notes.append(Message("These columns were not read: %(columns)s.", columns=", ".join(ignored[:20])))
    return history


def _read(history: History, options: Options, date_order: str, today: date) -> None:
    if history.header is None:
        raise InputError(
            Message(
                "No summary table was found. It needs a header such as “Type, Lot, End, Specimens, Hours, 2%%, Total”."
            )
        )
    lines = find_lines(history, options.last_row)
    settle_columns(history, lines, today)
    if not lines:
        raise InputError(Message("The table has no rows under its header."))
    read_rows(history, lines, options, date_order, today)
    settle_sums(history, count_unknown_columns(history, lines))
    settle_failures(history)
    join_readouts(history)
