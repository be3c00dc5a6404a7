"""What is known of a summary sheet as it is read."""

from dataclasses import dataclass, field, replace
from typing import Any

from lots.reader.accept.question import Answer, Question
from lots.reader.gather.body import Problems
from lots.reader.opening.table import Table, letter, quoted
from relstats.messages import Message

Place = tuple[int, int]
# These two roles end in a criterion, as in failures:2%.
FAILURES = "failures:"
WITHIN = "within:"
# The one count of a sheet that tells no criteria apart, taken for total failures.
ALL_FAILURES = FAILURES + "all"
NEEDED = ("type", "lot", "specimens", "hours")
DATES = ("made_on", "started_on", "finished_on", "read_on")
# Counts that belong to no one criterion. A sheet may have several of each.
TALLIES = ("mode", "failed", "sum", "good")
ROLES = (
    *("type", "lot", "date_code", "lot_size", *DATES, "specimens", "hours", "thousands"),
    *("purpose", "temperature_c", "load", "equipment", "reference", "notes", *TALLIES, "ignore"),
)


def is_count(role: str) -> bool:
    return role in TALLIES or role.startswith((FAILURES, WITHIN))


@dataclass(frozen=True)
class Header:
    """`reasons` say why each column has its role. `chosen` are the columns whose role the user gave."""

    row: int
    roles: tuple[str, ...]
    score: int
    cells: tuple[str, ...]
    first_row: int
    key_columns: int = 10**6
    reasons: tuple[Message, ...] = ()
    chosen: frozenset[int] = frozenset()

    def having(self, *roles: str) -> list[int]:
        """The columns with one of these roles. `FAILURES` and `WITHIN` stand for any criterion."""
        prefixes = tuple(role for role in roles if role.endswith(":"))
        return [at for at, role in enumerate(self.roles) if role in roles or role.startswith(prefixes)]

    def name(self, *columns: int) -> str:
        return ", ".join(f"“{quoted(self.cells[at])}” ({Table.place(self.row, at)})" for at in columns)


@dataclass
class Row:
    """`failures` is by the header's text; None stands for an empty cell.

    `counts_in` is hours or cycles, and `load_unit` a unit such as W, where the sheet says so. `counts` are the cells
    of all columns of counts. A row that `continues` has no lot of its own. `earlier` are its test's other readouts.
    """

    number: int
    values: dict[str, Any] = field(default_factory=dict)
    failures: dict[str, int | None] = field(default_factory=dict)
    counts_in: str = ""
    load_unit: str = ""
    counts: dict[int, int | None] = field(default_factory=dict)
    continues: bool = False
    earlier: list["Row"] = field(default_factory=list)

    def total(self, columns: list[int]) -> int:
        return sum(self.counts.get(at) or 0 for at in columns)


@dataclass
class History:
    """`counted` is band or cumulative, where the user or the sheet says so. A `question` is among the problems too."""

    table: Table = field(default_factory=lambda: Table([]))
    header: Header | None = None
    rows: list[Row] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)
    counted: str = ""
    question: Question | None = None

    @property
    def head(self) -> Header:
        assert self.header
        return self.header

    @property
    def sound_rows(self) -> list[Row]:
        return [row for row in self.rows if not row.values.get("faulty")]

    def give(self, column: int, role: str, reason: Message) -> None:
        roles, reasons = list(self.head.roles), list(self.head.reasons)
        roles[column], reasons[column] = role, reason
        self.header = replace(self.head, roles=tuple(roles), reasons=tuple(reasons))

    def ask(self, question: Question) -> None:
        """One question at a time: its answer may settle the next."""
        if self.question is None:
            self.question = question
            self.problems.add(question.text)


def answer(label: Message, roles: dict[int, str]) -> Answer:
    return Answer(label, {"columns": {letter(at): role for at, role in roles.items()}})
