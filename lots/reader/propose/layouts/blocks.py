"""Blocks side by side, each with its own serial numbers: one for each readout, or a list folded to fit a page."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.headers import Role, describe
from lots.reader.opening.table import Table, letter
from lots.reader.options import Options
from lots.reader.propose.block_joining import MOST_BLOCKS, block_at, joined, with_times
from lots.reader.propose.cutting import are_names, has_digit, is_reading, last_row, stem, top_cells
from lots.reader.propose.header_row import filled_rows, plain_layout
from lots.reader.propose.proposal import Proposal

_HEADER_WITHIN = 30
_WIDEST = 5000


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    if not 4 <= len(table.columns) <= _WIDEST:
        return
    for row, keys in _headers(table, options):
        ends = [0, *keys[1:], len(table.columns)]
        rows = range(max(row + 1, last_row(table, options)))
        spans = [range(*pair) for pair in pairwise(ends)]
        # A block that was prepared and not yet filled in, or that the user leaves out, has nothing to add.
        used = [
            (key, span) for key, span in zip(keys, spans, strict=True) if _has_readings(table, options, row, key, span)
        ]
        found = [block_at(table, options, known, rows, span, (row, key)) for key, span in used]
        blocks = [block for block in found if block]
        if len(blocks) == len(found) > 1 and len({block.own.layout.kind for block in blocks}) == 1:
            with_times(blocks, options, known)
            if proposal := joined("blocks", blocks, table, options, known):
                yield proposal
                return


def _has_readings(table: Table, options: Options, row: int, key: int, span: range) -> bool:
    read = (at for at in span if at > key and options.columns.get(letter(at)) != "ignore")
    return any(any(cell != "" for cell in table.columns[at][row + 1 :]) for at in read)


def _headers(table: Table, options: Options) -> Iterator[tuple[int, list[int]]]:
    """Rows that may head blocks, with the column of names in each."""
    plain = plain_layout(table, options)
    start = (options.header_row or max(1, plain.header_row - 2 if plain else 1)) - 1
    for row, cells in islice(filled_rows(table, start), _HEADER_WITHIN):
        if plain and plain.score >= 5 and row >= plain.first_row:
            break
        if _are_apart(keys := _repeated(table, options, row, cells)):
            yield row, keys
    if plain and plain.kind == "specimen" and (serial := plain.one(Role.SERIAL)):
        keys = _with_same_names(table, options, plain.first_row, serial.index, [c.header for c in plain.columns])
        is_data = stem(serial.header) in map(stem, top_cells(table, serial.index, plain.first_row))
        if _are_apart(keys) and not is_data and plain.values[0].index < keys[1]:
            yield plain.header_row, keys


def _are_apart(keys: Sequence[int]) -> bool:
    return 1 < len(keys) <= MOST_BLOCKS and all(other - one > 1 for one, other in pairwise(keys))


def _repeated(table: Table, options: Options, row: int, cells: Sequence[str]) -> list[int]:
    """The first header comes again, or one that names specimens does."""
    for place, first in enumerate(islice((at for at, cell in enumerate(cells) if cell), 3)):
        head = cells[first]
        serial = bool(set(words.tokens(head)) & words.SERIAL) or describe(0, head).role is Role.SERIAL
        if not serial and (place or has_digit(head) or is_reading(head) or describe(0, head).role is not Role.UNKNOWN):
            continue
        stem = words.tokens(head)[:1] if set(words.tokens(head)[:1]) & words.SERIAL else None
        keys = [
            at
            for at, cell in enumerate(cells)
            if cell.casefold() == head.casefold() or (stem and cell[:1] == head[:1] and words.tokens(cell)[:1] == stem)
            if options.columns.get(letter(at), "serial") == "serial"
        ]
        if len(keys) > 1 and all(are_names(top_cells(table, at, row + 1) or [""]) for at in keys[:MOST_BLOCKS]):
            return keys
    return []


def _with_same_names(table: Table, options: Options, start: int, first: int, heads: Sequence[str]) -> list[int]:
    """Whatever its header, a column that lists the specimens again says whose readings follow it."""
    names, keys = set(top_cells(table, first, start, 300)), [first]
    worded = not any(map(is_reading, list(names)[:20]))
    for at in range(first + 2, min(len(table.columns) - 1, MOST_BLOCKS)):
        if role := options.columns.get(letter(at)):
            keys += [at] * (role == "serial")
        elif worded or not heads[at] or describe(0, heads[at]).role is Role.SERIAL:
            if names.isdisjoint(top_cells(table, at, start, 5)) and len(names) < 300:
                continue
            keys += [at] * (2 * len(names.intersection(top_cells(table, at, start, 300))) > len(names) > 1)
    return keys
