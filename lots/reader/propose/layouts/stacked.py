"""Blocks one under another, each with its header and the same specimens: one for each readout or parameter."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from lots.reader.known import Known
from lots.reader.language.headers import Role
from lots.reader.opening.table import Table, text
from lots.reader.options import Options
from lots.reader.propose.block_joining import MOST_BLOCKS, Block, block_at, joined, share_specimens, with_times
from lots.reader.propose.cutting import has_digit, is_reading, last_row, top_cells
from lots.reader.propose.header_row import filled_rows, plain_layout
from lots.reader.propose.proposal import Proposal

_LONGEST_BLOCK = 10_000
_LINES_ABOVE = 30


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    end = last_row(table, options)
    for row, key in _headers(table, options):
        cells = table.columns[key]
        if cells[row] not in list(cells[row + 2 : min(end, row + _LONGEST_BLOCK)]):
            continue
        heads = [at for at, cell in enumerate(cells[row:end], row) if cell == cells[row]]
        if len(heads) > MOST_BLOCKS:
            return
        starts = [0, *(_top(table, key, row, *pair) for pair in pairwise(heads)), end]
        width = range(len(table.columns))
        used = [
            (head, range(*span))
            for head, span in zip(heads, pairwise(starts), strict=True)
            if any(cell != "" for column in table.columns[key + 1 :] for cell in column[head + 1 : span[1]])
        ]
        found = [block_at(table, options, known, rows, width, (head, key)) for head, rows in used]
        blocks = [block for block in found if block and block.own.layout.kind == "specimen"]
        if len(blocks) == len(found) > 1 and all(share_specimens(blocks[0], block) for block in blocks[1:]):
            with_times(blocks, options, known)
            if _add_to_each_other(blocks) and (proposal := joined("stacked", blocks, table, options, known)):
                yield proposal
        return


def _headers(table: Table, options: Options) -> Iterator[tuple[int, int]]:
    """Cells that may head the first block's names."""
    if plain := plain_layout(table, options):
        serial = plain.one(Role.SERIAL)
        if serial and plain.kind == "specimen":
            rows = range(plain.header_row, plain.first_row)
            yield from ((row, serial.index) for row in rows if table.columns[serial.index][row] != "")
        if plain.score >= 5 or options.header_row:
            return
    for row, cells in islice(filled_rows(table, 0), _LINES_ABOVE):
        key = next(at for at, cell in enumerate(cells) if cell)
        names = top_cells(table, key, row + 1, 2)
        if any(cells[key + 1 :]) and not has_digit(cells[key]) and names and all(map(has_digit, names)):
            yield row, key


def _top(table: Table, key: int, first: int, before: int, head: int) -> int:
    """Where the lines above a header begin. They lack readings, or begin as those above the first header do."""
    settings = set(top_cells(table, key, max(0, first - _LINES_ABOVE), min(first, _LINES_ABOVE)))
    like = re.sub(r"\d", "0", text(table.columns[key][before + 1]))
    for row in range(head - 1, max(before + 1, head - _LINES_ABOVE), -1):
        cells = table.row(row)
        is_data = any(map(is_reading, cells[key + 1 :])) or (like and re.sub(r"\d", "0", cells[key]) == like)
        if is_data and cells[key] not in settings:
            return row + 1
    return max(before + 2, head - _LINES_ABOVE)


def _add_to_each_other(blocks: Sequence[Block]) -> bool:
    """A second table of the same readouts is a copy or is worked out. The initial values alone may come again."""
    slots = [{(c.hours, c.parameter) for c in block.values if c.hours} for block in blocks]
    return len(set().union(*slots)) == sum(map(len, slots))
