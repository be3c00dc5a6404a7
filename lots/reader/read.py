"""The reader's entry point."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from lots.reader.accept.choice import accept
from lots.reader.accept.question import Unclear
from lots.reader.known import Known
from lots.reader.opening.source import open_table
from lots.reader.opening.table import MOST_BYTES, MOST_CELLS, Table
from lots.reader.options import Options
from lots.reader.parts.choice import read_parts, read_sheets
from lots.reader.parts.joining import within
from lots.reader.parts.part import Part
from lots.reader.propose.offers import Offers, offers_for
from lots.reader.reading import Reading
from relstats.messages import InputError, Message
from relstats.readings import Readings

__all__ = ["Reading", "examine", "examine_files", "examine_for", "read_file"]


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
    return examine_for(Known(known, specimens), content, options)


def examine_for(known: Known, content: bytes, options: Options) -> Reading:
    """Like `examine`, with all that a test knows."""
    try:
        sheets, chosen = _open(content, options, known)
        if len(sheets) > 1 and (reading := read_sheets(sheets, options, known)):
            return reading
        if isinstance(chosen, InputError):
            raise chosen
    except InputError as error:
        return _refused(error)
    return accept(chosen.table, chosen.offers.proposals if chosen.offers else (), known)


def examine_files(known: Known, files: Sequence[tuple[str, bytes]], options: Options) -> Reading:
    """Several named files, one for each readout, as one reading. `options.scans` gives their times, in their order."""
    if len(files) == 1:
        return examine_for(known, files[0][1], options)
    try:
        if not files:
            raise InputError(Message("The file is empty."))
        if sum(len(content) for _, content in files) > MOST_BYTES:
            raise InputError(Message("The files together are larger than 100 MB."))
        return read_parts([_part(name, content, options, known) for name, content in files], options, known)
    except InputError as error:
        return _refused(error)


def _part(name: str, content: bytes, options: Options, known: Known) -> Part:
    name, options = re.split(r"[/\\]", name)[-1], replace(options, hours=None, scans=())
    try:
        table, offers = open_table(content, options, lambda table: offers_for(table, options, known))
    except InputError as error:
        raise InputError(*(within(name, message) for message in error.messages)) from None
    return Part(name, table, offers)


def _open(content: bytes, options: Options, known: Known) -> tuple[list[Part], Part | InputError]:
    """Every sheet of a workbook, and the likeliest table or the refusal to choose one."""
    sheets: list[Part] = []
    cells = 0

    def find(table: Table) -> Offers | None:
        nonlocal cells
        offers = offers_for(table, options, known)
        cells += table.height * len(table.columns)
        if cells > MOST_CELLS:
            sheets.clear()
        elif "sheet" in table.how:
            bare = replace(options, hours=None, scans=())
            sheets.append(
                Part(table.how["sheet"], table, offers if bare == options else offers_for(table, bare, known))
            )
        return offers

    try:
        return sheets, Part("", *open_table(content, options, find))
    except InputError as error:
        if error.field != "sheet":
            raise
        return sheets, error


def _refused(error: InputError) -> Reading:
    question = error.question if isinstance(error, Unclear) else None
    return Reading(Table([]), None, {}, [], list(error.messages), question=question)
