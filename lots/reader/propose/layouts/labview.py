"""A LabVIEW measurement file (.lvm): segments under headers of their own, with seconds in `X_Value`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lots.reader.gather.body import Codes
from lots.reader.known import Known
from lots.reader.language import clock
from lots.reader.language.units import parse_unit
from lots.reader.opening.table import Table, text
from lots.reader.options import Options
from lots.reader.propose.logs.log import Log, numbers
from lots.reader.propose.proposal import Proposal
from relstats.messages import Message
from relstats.readings import Floats

_X = "X_Value"


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    if len(table.columns) < 2 or _X not in (start := [text(cell) for cell in table.columns[0][:60]]):
        return
    header = start.index(_X)
    if header + 1 >= table.height or options.header_row not in (None, header + 1):
        return
    log = Log("labview", _with_units(table, start[:header], header), header, header + 1, 0, options, known)
    cells = [text(cell) for cell in table.columns[0][: log.end]]
    segments = _segments(table, cells)
    if not segments:
        return
    for index, name in enumerate(log.headers):
        if name == _X:
            log.leave_out(index, Message("It is another reading of the clock."))
    log.rows = np.concatenate([rows for rows, _, _ in segments])
    dated = len({start for _, _, start in segments}) > 1 and not np.isnan([start for _, _, start in segments]).any()
    # X_Value may run on through the segments, or begin again in each.
    runs_on = all(later[1][0] > earlier[1][-1] for earlier, later in pairwise(segments))
    dated = dated and not runs_on
    times = np.concatenate([start + hours - hours[0] if dated else hours for _, hours, start in segments])
    if not dated and len(times) > 1 and times[0] > 0 and (times[0] < 1 or times[0] * 3600 > clock.UNIX_SECONDS[0]):
        times -= times[0]
    if proposal := log.proposal(times.copy, Message("It holds the time since the first scan."), dated):
        yield proposal


def _segments(table: Table, cells: list[str]) -> list[tuple[Codes, Floats, float]]:
    """The rows of each, their hours, and the moment at which it began."""
    found, settings = [], {}
    worded = [row for row, cell in enumerate(cells) if cell[:1].isalpha() or cell[:1] == "*"]
    for row, end in zip(worded, [*worded[1:], len(cells)], strict=True):
        settings[cells[row]] = text(table.columns[1][row])
        rows = [at for at in range(row + 1, end) if cells[at] or any(table.row(at))] if _X in settings else []
        if not rows:
            continue
        if any(cells[at] for at in rows):
            seconds = numbers([cells[at] for at in rows])
        else:
            step = clock.number(settings.get("Delta_X", ""))
            seconds = clock.number(settings.get("X0", "0")) + step * np.arange(len(rows))
        start = clock.moments([f"{settings.get('Date')} {settings.get('Time')}"])[0, -1]
        found.append((np.array(rows), seconds / 3600, float(start)))
    return found


def _with_units(table: Table, above: list[str], header: int) -> Table:
    if "Y_Unit_Label" not in above:
        return table
    columns = list(table.columns)
    for at, unit in enumerate(table.row(above.index("Y_Unit_Label"))):
        unit = "°C" if unit.lower() in ("deg c", "degc", "celsius") else unit
        if at and parse_unit(unit):
            cells = columns[at]
            columns[at] = [*cells[:header], f"{text(cells[header])} [{unit}]", *cells[header + 1 :]]
    return replace(table, columns=columns)
