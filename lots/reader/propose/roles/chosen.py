"""The roles that the user gave to rows and to specimens. No other rule touches them."""

from collections.abc import Container
from dataclasses import dataclass

from lots.reader.gather.body import is_summary, label
from lots.reader.known import Known
from lots.reader.language.headers import Role
from lots.reader.options import ROW_ROLES
from lots.reader.propose.proposal import Proposal
from lots.reader.propose.roles.draft import Draft
from relstats.messages import InputError, Message


def chosen_roles(draft: Draft) -> None:
    if strange := set(draft.options.rows.values()) - set(ROW_ROLES):
        text = Message("“%(text)s” is no row role. Use data, control or ignore.", text=min(strange)[:40])
        raise InputError(text, field="rows")
    rows = _rows(draft.proposal)
    if not draft.table.origin:
        _check_places(draft, rows)
    read = {row: draft.serial_in(row) for row, role in rows.items() if role != "ignore"}
    controls = {serial for row, serial in read.items() if rows[row] == "control"}
    if "" in controls:
        raise InputError(Message("Only a row that names a specimen can be a control."), field="rows")
    for column in draft.layout.values if draft.options.columns else ():
        if column.serial and column.rank >= 3:
            draft.settled.add(column.serial)
            if draft.options.columns.get(draft.letter_of(column), "").startswith("control"):
                controls.add(column.serial)
    draft.chosen_rows = set(rows)
    draft.settled |= set(read.values())
    draft.change(
        skipped=draft.proposal.skipped.union(rows).difference(read),
        controls=draft.proposal.controls.difference(read.values()).union(controls),
    )


def _check_places(draft: Draft, rows: dict[int, str]) -> None:
    """A row outside the table is ignored already, and cannot be anything else."""
    for number, role in draft.options.rows.items():
        if role != "ignore" and number - 1 not in rows:
            text = Message("Row %(row)s is not among the rows under the header.", row=str(number))
            raise InputError(text, field="rows")


def _rows(proposal: Proposal) -> dict[int, str]:
    """The user's roles by the rows of the proposal's table."""
    table, layout, given = proposal.table, proposal.layout, proposal.options.rows
    body = range(layout.first_row, table.height)
    if not given or not table.origin:
        return {number - 1: role for number, role in given.items() if number - 1 in body}
    index = layout.values[0].index
    return {row: role for row in body if (role := given.get(table.source(row, index)[0] + 1))}


@dataclass(frozen=True)
class _Either:
    first: Container[str]
    second: Container[str]

    def __contains__(self, name: object) -> bool:
        return name in self.first or name in self.second


def named_specimens(proposal: Proposal, known: Known) -> Container[str]:
    """The names of rows whose role is settled, so that none is taken for a summary or asked about again."""
    names = {*proposal.controls, *proposal.options.controls}
    if key := proposal.layout.one(Role.HOURS if proposal.layout.kind == "readout" else Role.SERIAL):
        cells = proposal.table.columns[key.index]
        names |= {label(cells[row]) for row, role in _rows(proposal).items() if role != "ignore"}
        skipped = {label(cells[row]) for row in proposal.skipped if 0 <= row < len(cells)}
        names |= {name for name in skipped if name and not is_summary(name, True)}
    return _Either(names, known.serials) if names else known.serials
