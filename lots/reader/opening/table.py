"""A file's cells, held by column."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Protocol, TypeVar

from relstats.messages import InputError, Message

MOST_BYTES = 100 * 10**6
MOST_READINGS = 5_000_000
MOST_CELLS = 25_000_000
MOST_COLUMNS = 100_000

# Text as the file has it, or a number from a spreadsheet's cell.
Raw = str | float


class Scored(Protocol):
    """A header that was found: how sure it is, and how many of its columns hold no readings."""

    @property
    def score(self) -> int: ...

    @property
    def key_columns(self) -> int: ...


Found = TypeVar("Found", bound=Scored)


class Percent(float):
    """A spreadsheet number formatted as percent, as it is displayed: 0.047 is Percent(4.7)."""


def too_many_cells() -> InputError:
    return InputError(
        Message("The table spans more than 25 million cells. Delete stray cells far from it, or split the file.")
    )


def too_many_readings() -> InputError:
    return InputError(Message("The file has more than 5 million readings. Split it."))


def letter(column: int) -> str:
    """0 is A, 26 is AA."""
    rest, last = divmod(column, 26)
    return (letter(rest - 1) if rest else "") + chr(ord("A") + last)


def text(raw: Raw) -> str:
    if isinstance(raw, str):
        return raw.strip().strip("\ufeff\u200b")
    return f"{raw:.15g}%" if isinstance(raw, Percent) else repr(raw).removesuffix(".0")


def quoted(raw: Raw) -> str:
    """A cell as a message shows it."""
    return "".join(c if c.isprintable() or c == "\u00a0" else "�" for c in text(raw)[:60])


@dataclass
class Table:
    """Row 0 is the file's first row. `how` holds the guesses that were made in reading it.

    A table that a layout has rearranged has an `origin`, which gives the row and column of a cell on the sheet.
    The columns of a long text file are `Packed`: they read like lists, but are changed only through `put`.
    """

    columns: list[list[Raw]]
    how: dict[str, str] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    is_text: bool = True
    origin: Callable[[int, int], tuple[int, int]] | None = None

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[Raw]], is_text: bool = True) -> "Table":
        width = max(map(len, rows), default=0)
        if width > MOST_COLUMNS or width * len(rows) > MOST_CELLS:
            raise too_many_cells()
        return cls([list(column) for column in zip_longest(*rows, fillvalue="")], is_text=is_text)

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, index: int) -> list[str]:
        return [text(column[index]) for column in self.columns]

    def put(self, row: int, column: int, cell: Raw) -> None:
        height = max(self.height, row + 1)
        if self.is_text:
            self.columns = [cells if isinstance(cells, list) else list(cells) for cells in self.columns]
        self.columns += [[] for _ in range(column + 1 - len(self.columns))]
        if min(len(self.columns[0]), len(self.columns[-1])) < height:
            for cells in self.columns:
                cells += [""] * (height - len(cells))
        self.columns[column][row] = cell

    def source(self, row: int, column: int) -> tuple[int, int]:
        return self.origin(row, column) if self.origin else (row, column)

    def name_of(self, row: int, column: int) -> str:
        """A cell as the user finds it on the sheet."""
        return self.place(*self.source(row, column))

    @staticmethod
    def place(row: int, column: int) -> str:
        return f"{letter(column)}{row + 1}"
