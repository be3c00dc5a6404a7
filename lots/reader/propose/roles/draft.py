"""A proposal while the rules work on it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from lots.reader.accept.question import Answer, Question
from lots.reader.gather.body import label
from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.headers import Column, Role
from lots.reader.opening.table import Table, letter, quoted
from lots.reader.propose.header_row import Layout
from lots.reader.propose.parameters import known_as
from lots.reader.propose.proposal import Mark, Proposal
from lots.reader.propose.roles.sample import Sample
from relstats.messages import Message

_MOST_NAMED = 20


def listed(names: Iterable[str]) -> str:
    found = list(names)
    return ", ".join(map(quoted, found[:_MOST_NAMED])) + ("…" if found[_MOST_NAMED:] else "")


class Draft:
    """Rows and columns are those of the proposal's table. `settled` are serial numbers whose role the user gave."""

    def __init__(self, proposal: Proposal, known: Known, notes: list[Message]) -> None:
        self.proposal, self.known, self.notes, self.options = proposal, known, notes, proposal.options
        self.settled = set(proposal.options.controls)
        self.chosen_rows: set[int] = set()
        self._marks: list[Mark] = []
        self._left_out: list[str] = []
        self._sample: Sample | None = None

    @property
    def table(self) -> Table:
        return self.proposal.table

    @property
    def layout(self) -> Layout:
        return self.proposal.layout

    @property
    def sample(self) -> Sample:
        self._sample = self._sample or Sample(self.proposal, self)
        return self._sample

    def __contains__(self, serial: object) -> bool:
        """Whether the user or the test has said what this specimen is."""
        return serial in self.settled or serial in self.known.serials

    def change(self, **fields: Any) -> None:
        self.proposal = replace(self.proposal, **fields)
        if "skipped" in fields:
            self._sample = None

    def put(self, column: Column) -> None:
        columns = list(self.layout.columns)
        columns[column.index] = column
        self.change(layout=replace(self.layout, columns=tuple(columns)))

    def is_wanted(self, column: Column) -> bool:
        """Whether the user or the specification asks for this column."""
        names = {*(self.known.parameters or ()), self.options.parameter} - {""}
        named = column.parameter and known_as(column.parameter, "", dict.fromkeys(names, ""))
        return column.rank >= 3 or bool(named) or words.fold(column.header) in map(words.fold, names)

    def set_aside(self, column: Column, why: Message) -> None:
        """The last column of readings stays, for the checks to question."""
        if column.rank < 3 and any(other.index != column.index for other in self.layout.values):
            self.put(replace(column, role=Role.IGNORE, hours=None, serial=""))
            self.mark_column(column, "ignore", why)

    def skip(self, rows: Iterable[int], why: Message, name: str = "") -> None:
        """With a `name`, a note tells of them."""
        rows = list(rows)
        self.change(skipped=self.proposal.skipped.union(rows))
        self.mark_rows(rows, "ignore", why)
        if name and rows:
            self._left_out.append(f"{self.row_number(rows[0])} ({quoted(name)})")

    def mark_rows(self, rows: Iterable[int], role: str, why: Message) -> None:
        self._marks += [Mark("row", self.row_number(row) - 1, role, why) for row in rows]

    def mark_column(self, column: Column, role: str, why: Message) -> None:
        self._marks.append(Mark("column", self._source(column), role, why))

    def ask(self, text: Message, *answers: tuple[Message, Mapping[str, Any]]) -> None:
        """Only the first question is put."""
        self.change(question=self.proposal.question or Question(text, tuple(Answer(*one) for one in answers)))

    def giving(self, columns: Iterable[Column], role: str) -> dict[str, Any]:
        """The options that give these columns a role."""
        return {"columns": {self.letter_of(column): role for column in columns}}

    def letter_of(self, column: Column) -> str:
        return letter(self._source(column))

    def row_number(self, row: int) -> int:
        """On the sheet, from 1."""
        column = next((one for one in self.layout.columns if one.role is Role.VALUE), self.layout.columns[0])
        return self.table.source(row, column.index)[0] + 1

    def serial_in(self, row: int) -> str:
        column = self.layout.one(Role.SERIAL)
        cells = self.table.columns[column.index] if column else None
        above = range(row, self.layout.first_row - 1, -1)
        return next(filter(None, (label(cells[at]) for at in above)), "") if cells else ""

    def heading(self, column: Column) -> dict[str, Any]:
        return {"text": quoted(column.header), "cell": self.table.name_of(self.layout.header_row, column.index)}

    def _source(self, column: Column) -> int:
        return self.table.source(min(self.layout.first_row, self.table.height - 1), column.index)[1]

    def finished(self) -> Proposal:
        if self._left_out:
            self.notes.append(Message("These rows were not read: %(rows)s.", rows=listed(self._left_out)))
        return replace(self.proposal, marks=(*self.proposal.marks, *self._marks))
