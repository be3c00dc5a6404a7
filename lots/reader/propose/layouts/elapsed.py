"""A log whose times are numbers in a known unit, where readings must be gathered into scans or scans be chosen."""

from collections.abc import Iterator

import numpy as np

from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.clock import UNIX_SECONDS
from lots.reader.language.headers import Role, describe
from lots.reader.opening.table import Table, text
from lots.reader.options import Options
from lots.reader.propose.header_row import find_layout
from lots.reader.propose.logs.log import LEFT_COLUMNS, Log, is_buffer, numbers
from lots.reader.propose.proposal import Proposal
from relstats.messages import Message

_MOST_READOUTS = 2000
_SECONDS = {word for word, hours in words.TIME_UNITS.items() if hours * 3600 == 1}


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    seen = set(words.tokens(" ".join(text(cell) for cells in table.columns[:LEFT_COLUMNS] for cell in cells[:30])))
    if not (options.scans or options.time_unit == "seconds" or seen & {*_SECONDS, "relative"}):
        return
    plain = find_layout(table, options)
    if not plain or not (time := plain.one(Role.HOURS)):
        return
    log = Log("elapsed", table, plain.header_row, plain.first_row, time.index, options, known)
    above = {words.fold(text(cell)) for cell in table.columns[0][: plain.header_row]}
    buffer = is_buffer(log.headers) or "base time" in above
    given = {"thousands": "kh"}.get(options.time_unit, options.time_unit)
    unit = describe(0, time.header).time_unit or given or ("s" if buffer else "")
    if unit in words.CYCLES or not (unit in _SECONDS or options.scans):
        return
    cells = log.cells(time.index)
    counts = numbers(cells)
    # Dates are another layout's, and marks that could group thousands are settled when the cells are gathered.
    if 2 * np.isnan(counts).sum() > len(cells) or np.nanmin(counts) >= UNIX_SECONDS[0] or np.nanmin(counts) < 0:
        return
    if table.is_text and _may_be_grouped(cells):
        return
    hours = counts * float(words.TIME_UNITS.get(unit, 1))
    log.survey(cells)
    if not buffer:
        log.most_scans = _MOST_READOUTS
        distinct = np.unique(hours[~np.isnan(hours)])
        swept = log.is_long and bool(log.keys) and 2 * len(distinct) > len(cells)
        offset = 0 < distinct[0] < 1 / 60 and distinct[-1] > 24
        if options.hours is not None or not (options.scans or swept or offset or len(distinct) > _MOST_READOUTS):
            return
    why = Message("It holds the time since the first scan.")
    if proposal := log.proposal(hours.copy, why):
        yield proposal


def _may_be_grouped(cells: list[str]) -> bool:
    marked = [cell for cell in cells if "." in cell or "," in cell]
    return bool(marked) and all(cell[-4:-3] in (".", ",") and len(cell) <= 7 and cell[0] != "0" for cell in marked)
