"""The reader's entry point."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lots.reader.assemble import Assembler
from lots.reader.body import Problems
from lots.reader.captions import with_captions
from lots.reader.layout import Layout, find_layout
from lots.reader.options import Options
from lots.reader.parameters import are_changes, settle_columns
from lots.reader.plausibility import oddities
from lots.reader.source import open_table
from lots.reader.table import Table, letter
from relstats.merging import as_values
from relstats.messages import InputError, Message, capped
from relstats.readings import Readings


@dataclass
class Reading:
    """How a file was read. `readings` is None where there are `problems`.

    `partial` then holds what could be read, so that a caller can add its own problems to the list.
    """

    table: Table
    layout: Layout | None
    how: dict[str, object]
    notes: list[Message]
    problems: list[Message]
    readings: Readings | None = None
    partial: Readings | None = None
    counts_in: frozenset[str] = frozenset()


def read_file(content: bytes, options: Options, known: Mapping[str, str] | None = None) -> Readings:
    """The readings of a file, or `InputError` with every problem. `known` gives the parameters' units by name."""
    reading = examine(content, options, known)
    if reading.readings is None:
        raise InputError(*reading.problems)
    return reading.readings


def examine(
    content: bytes, options: Options, known: Mapping[str, str] | None = None, specimens: Container[str] = ()
) -> Reading:
    """Like `read_file`, but problems are returned beside the guesses that may have caused them.

    `specimens` are the serial numbers that the test already has.
    """
    reading = Reading(Table([]), None, {}, [], [])
    try:
        reading.table, reading.layout = open_table(content, options, lambda table: find_layout(table, options))
        reading.how, reading.notes = dict(reading.table.how), list(reading.table.notes)
        _read(reading, options, known, specimens)
    except InputError as error:
        reading.problems = list(error.messages)
    return reading


def _read(reading: Reading, options: Options, known: Mapping[str, str] | None, specimens: Container[str]) -> None:
    table, layout, problems = reading.table, reading.layout, Problems()
    if layout is None:
        raise InputError(
            Message(
                "No table of readings was found. It needs a header such as “Specimen, 0 h, 500 h” "
                "or “specimen, hours, value”, with rows under it."
            )
        )
    if options.last_row:
        table = replace(table, columns=[column[: max(options.last_row, layout.first_row)] for column in table.columns])
    if unknown := set(options.columns) - {letter(column.index) for column in layout.columns}:
        problems.add(Message("The table has no column %(column)s.", column=min(unknown)[:10]))
    layout = with_captions(table, layout, reading.notes)
    reading.layout = layout = settle_columns(table, layout, options, problems, reading.notes)
    changes = options.values == "change" or (not options.values and are_changes(table, layout))
    reading.how |= {
        "layout": layout.kind,
        "header_row": layout.header_row + 1,
        "values": "change" if changes else "value",
    }
    if changes and not options.values:
        reading.notes.append(Message("The headers speak of change, so the numbers were read as changes in percent."))

    assembler = Assembler(table, layout, options, problems, reading.notes, specimens)
    reading.layout = assembler.layout
    reading.how["decimal"] = "comma" if assembler.marks.decimal == "," else "point"
    assembler.cut_pieces(known)
    assembler.parse(known, changes)
    reading.counts_in = frozenset(assembler.counts_in())
    readings = assembler.gather()
    if readings:
        reading.notes += oddities(readings, specimens)
    if readings and changes:
        readings = _from_changes(readings)
    if problems.count:
        reading.partial, reading.problems = readings, capped(problems.messages, problems.count)
    elif readings is None:
        raise InputError(Message("The table has no readings."))
    else:
        reading.readings = readings


def _from_changes(readings: Readings) -> Readings:
    """Changes in percent stay changes, unless the file also has the initial values to rebuild from."""
    if not readings.has_start or not any(np.nan_to_num(s.numbers[0]).any() for s in readings.series.values()):
        return replace(readings, as_change=True)
    for series in readings.series.values():
        close = np.abs(series.numbers[1:] - series.numbers[0]) < 0.1 * np.abs(series.numbers[0])
        if close.sum() > np.isfinite(series.numbers[1:]).sum() / 2:
            raise InputError(Message("The change at 0 h must be zero. Are these values rather than changes?"))
    return as_values(readings, {name: readings.initial(name) for name in readings.series})
