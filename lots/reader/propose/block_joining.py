"""Several blocks of one sheet as one table, matched by serial number."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lots.reader.accept.question import Answer, Question
from lots.reader.gather.body import is_summary, label
from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.headers import Column, Role, describe
from lots.reader.opening.table import MOST_CELLS, Raw, Table, letter, quoted, text, too_many_cells
from lots.reader.options import Options
from lots.reader.propose.captions import with_captions
from lots.reader.propose.cutting import cut, has_digit, stem
from lots.reader.propose.header_row import Layout, find_layout
from lots.reader.propose.label_times import times_above
from lots.reader.propose.proposal import Proposal
from lots.reader.propose.two_names import named_by_several
from relstats.messages import Message

MOST_BLOCKS = 500
_LINES_ABOVE = 30
# More than any layout that sees only one table.
_EXPLAINS = 5


@dataclass
class Block:
    """`above` are the lines over its header, nearest first. `names` gives the name of each row that is read."""

    own: Proposal
    key: Column
    columns: list[Column]
    above: list[str]
    names: dict[int, str]
    footers: set[int]

    @property
    def values(self) -> list[Column]:
        return [column for column in self.columns if column.role is Role.VALUE]

    @property
    def heads(self) -> list[tuple[object, ...]]:
        return [(words.fold(c.header), c.role, c.hours, c.parameter, c.unit) for c in self.columns]

    @property
    def serials(self) -> set[str]:
        return {name for row, name in self.names.items() if name and row not in self.footers}

    @property
    def cell(self) -> str:
        return self.own.table.name_of(self.own.layout.header_row, self.key.index)


def block_at(
    sheet: Table, options: Options, known: Known, rows: range, columns: range, at: tuple[int, int]
) -> Block | None:
    """`at` is the header cell that is taken to name the specimens, unless another one says that it does."""
    table, own = cut(sheet, options, rows, columns)
    header_row, key = at[0] - rows.start, at[1] - columns.start
    heads = [describe(0, cell) for cell in table.row(header_row)[key + 1 : key + 4]]
    named = "serial" in own.columns.values() or any(column.role is Role.SERIAL for column in heads)
    given = own.columns if named else {letter(key): "serial", **own.columns}
    layout = find_layout(table, replace(own, columns=given, header_row=header_row + 1))
    if not layout or not layout.one(Role.SERIAL) or layout.kind == "readout":
        return None
    proposal = Proposal("", table, with_captions(table, layout, []), own)
    proposal = named_by_several(proposal, known) or proposal
    table, layout = proposal.table, proposal.layout
    serial = next(column for column in layout.columns if column.role is Role.SERIAL)
    kept = [
        replace(column, role=Role.IGNORE) if column.role is Role.UNKNOWN and column.index < serial.index else column
        for column in layout.columns
        if column.role is not Role.SERIAL and (column.header or any(table.columns[column.index][layout.first_row :]))
    ]
    lines = (" ".join(filter(None, table.row(row))) for row in reversed(range(header_row)[-_LINES_ABOVE:]))
    return Block(proposal, serial, kept, list(lines), *_rows(table, layout, serial))


def _rows(table: Table, layout: Layout, serial: Column) -> tuple[dict[int, str], set[int]]:
    cells = table.columns[serial.index][layout.first_row :]

    def filled(row: int) -> bool:
        return any(text(table.columns[column.index][row]) for column in layout.values)

    names = {row: name for row, name in enumerate(map(label, cells), layout.first_row) if name or filled(row)}
    numbered, footers = has_digit(next(iter(names.values()), "")), set()
    for row, name in reversed(names.items()):
        if filled(row) and not is_summary(name, numbered) and (has_digit(name) or not numbered):
            break
        footers.add(row)
    return names, footers


def share_specimens(one: Block, other: Block) -> bool:
    return 2 * len(one.serials & other.serials) >= max(1, min(len(one.serials), len(other.serials)))


def with_times(blocks: Sequence[Block], options: Options, known: Known) -> None:
    """Blocks whose headers name no time take the user's, or that of their captions."""
    tops = [[block.key.header, *block.above] for block in blocks]
    times = options.scans if len(options.scans) == len(blocks) else times_above(tops, known)
    alike = len({tuple(column.header for column in block.values) for block in blocks}) == 1
    for block, at, top in zip(blocks, times or (), tops, strict=False):
        if block.own.layout.kind != "specimen":
            continue
        unit = next((one.time_unit for line in top if (one := describe(0, line)).hours == at and one.time_unit), "")
        for place, column in enumerate(block.columns):
            # The number in "R25", which heads every block, is part of a name.
            numbered = alike and column.rank == 0 and bool(column.parameter)
            if column.role is Role.VALUE and (column.hours is None or numbered):
                name = column.header[:40] if numbered else column.parameter
                rank = max(2, column.rank)
                block.columns[place] = replace(column, hours=at, parameter=name, rank=rank, time_unit=unit, doubtful="")
    if not times:
        _with_parameters(blocks, known)


def _with_parameters(blocks: Sequence[Block], known: Known) -> None:
    """Captions such as "R (Ω)" and "C (nF)" tell apart blocks of the same specimens and times."""
    said = [describe(0, next(filter(None, block.above[:2]), "")) for block in blocks]
    names = {
        one.parameter for one in said if one.unit or len(one.parameter) < 2 or one.parameter in (known.parameters or ())
    }
    if len(names - {""}) == len(blocks) and all(share_specimens(blocks[0], block) for block in blocks[1:]):
        for block, one in zip(blocks, said, strict=True):
            block.columns = [
                replace(
                    column, parameter=column.parameter or one.parameter, is_change=column.is_change or one.is_change
                )
                if column.role is Role.VALUE
                else column
                for column in block.columns
            ]


def joined(name: str, blocks: Sequence[Block], sheet: Table, options: Options, known: Known) -> Proposal | None:
    """Blocks with one header and other specimens continue each other. The rest stand side by side."""
    lists: list[list[Block]] = []
    for block in blocks:
        several = block.own.layout.kind == "reading" or block.own.layout.one(Role.PARAMETER)
        same = (one for one in lists if one[0].heads == block.heads)
        if found := next((one for one in same if several or not share_specimens(one[0], block)), None):
            found.append(block)
        else:
            lists.append([block])
    if len(lists) > 1 and any(c.role in (Role.HOURS, Role.PARAMETER) for block in blocks for c in block.columns):
        return None
    table = _table(lists, sheet)
    first = blocks[0]
    columns = [first.key, *(column for one in lists for column in one[0].columns)]
    columns = [replace(column, index=at) for at, column in enumerate(columns)]
    score = max(block.own.layout.score for block in blocks) + 2
    layout = Layout(first.own.layout.kind, 0, 1, tuple(columns), score)
    own = replace(options, columns={}, header_row=None, last_row=None, scans=())
    cells = ", ".join(block.cell for block in blocks[:20]) + "…" * (len(blocks) > 20)
    note = Message("The blocks at %(cells)s were read as one table, matched by serial number.", cells=cells)
    question = next((block.own.question for block in blocks if block.own.question), None)
    question = question or _which_times(lists, cells, options, known) or _one_sample(name, lists, options)
    return _with_odd_rows(Proposal(name, table, layout, own, _EXPLAINS, evidence=(note,), question=question))


def _table(lists: Sequence[Sequence[Block]], sheet: Table) -> Table:
    """Footers go to the end."""
    places: dict[tuple[str, int], list[tuple[Block, int] | None]] = {}
    for number, blocks in enumerate(lists):
        seen: Counter[str] = Counter()
        for block in blocks:
            for row, name in block.names.items():
                # Nothing matches a row without a name.
                key = (name, seen[name] if name else len(places))
                places.setdefault(key, [None] * len(lists))[number] = (block, row)
                seen[name] += 1
        if len(places) * sum(len(one[0].columns) for one in lists) > MOST_CELLS:
            raise too_many_cells()
    found = sorted(places.values(), key=lambda row: all(one[1] in one[0].footers for one in row if one))
    header: list[tuple[Block, int] | None] = [(one[0], one[0].own.layout.header_row) for one in lists]
    rows = [header, *found]
    firsts = [next(filter(None, row)) for row in rows]
    sources = [(number, at) for number, one in enumerate(lists) for at in range(len(one[0].columns))]
    columns: list[list[Raw]] = [[block.own.table.columns[block.key.index][row] for block, row in firsts]]
    for number, at in sources:
        cells = (row[number] for row in rows)
        columns.append([one[0].own.table.columns[one[0].columns[at].index][one[1]] if one else "" for one in cells])

    def origin(row: int, column: int) -> tuple[int, int]:
        row = min(row, len(rows) - 1)
        block, at = firsts[row]
        if not column:
            return block.own.table.source(at, block.key.index)
        number, place = sources[column - 1]
        if one := rows[row][number]:
            return one[0].own.table.source(one[1], one[0].columns[place].index)
        head = lists[number][0]
        return block.own.table.source(at, 0)[0], head.own.table.source(0, head.columns[place].index)[1]

    return replace(sheet, columns=columns, origin=origin)


def _with_odd_rows(proposal: Proposal) -> Proposal:
    """A row of the sheet can hold several specimens. If one is named unlike the rest, the row's role is its own."""
    table, given = proposal.table, dict(proposal.options.rows)
    sharing: dict[int, dict[int, str]] = {number: {} for number, role in given.items() if role != "data"}
    for row in range(1, table.height) if sharing else ():
        sharing.get(table.source(row, 0)[0] + 1, {})[row] = label(table.columns[0][row])
    skipped: set[int] = set()
    controls: set[str] = set()
    for number, names in sharing.items():
        odd = {row: name for row, name in names.items() if stem(name) != stem(label(table.columns[0][1]))}
        if 0 < len(odd) < len(names):
            if given.pop(number) == "ignore":
                skipped.update(odd)
            else:
                controls.update(odd.values())
    options = replace(proposal.options, rows=given)
    return replace(proposal, options=options, skipped=frozenset(skipped), controls=frozenset(controls))


def _which_times(lists: Sequence[Sequence[Block]], cells: str, options: Options, known: Known) -> Question | None:
    untimed = [one[0] for one in lists if all(column.hours is None for column in one[0].values)]
    if (
        len(lists) < 2
        or not untimed
        or (options.hours is not None and not any(untimed[0].heads == b.heads for b in untimed[1:]))
    ):
        return None
    asked = Message(
        "Nothing says which readout the block at %(cell)s is. Give the readout times of the blocks at "
        "%(cells)s, in this order.",
        cell=untimed[0].cell,
        cells=cells,
    )
    planned = sorted({0.0, *known.planned_hours})[: len(lists)]
    said = Message("They are the readouts at %(times)s.", times=", ".join(f"{at:.12g}" for at in planned))
    return Question(
        asked, (Answer(said, {"scans": tuple(planned)}),) * (len(planned) == sum(map(len, lists))), field="scans"
    )


def _one_sample(name: str, lists: Sequence[Sequence[Block]], options: Options) -> Question | None:
    """Under "Stressed" and "Reference", or "85 °C" and "125 °C", one list does not continue the other."""

    def gist(block: Block) -> list[str]:
        line = next(iter(block.above), "")
        return [word for word in words.tokens(line) if "°" in line or (len(word) > 1 and not word.isdigit())]

    for first, *others in () if options.arrangement else lists:
        if other := next((block for block in others if gist(block) and gist(block) != gist(first)), None):
            asked = Message(
                "The block at %(cell)s stands under “%(text)s”, unlike the one at %(other)s. Are its specimens part of "
                "the same sample? If not, ignore its columns.",
                cell=other.cell,
                text=quoted(other.above[0]),
                other=first.cell,
            )
            return Question(asked, (Answer(Message("Yes: read them as one list"), {"arrangement": name}),))
    return None
