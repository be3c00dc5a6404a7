"""The words of an account."""

from dataclasses import dataclass

from lots.reader.opening.table import Table
from relstats.messages import Message

LABELS = {
    "data": Message("Readings"),
    "control": Message("Control specimen"),
    "header": Message("Header"),
    "serial": Message("Specimen"),
    "hours": Message("Time"),
    "parameter": Message("Parameter"),
    "unit": Message("Unit"),
    "value": Message("Readings"),
    "ignore": Message("Left out"),
    "unread": Message("Not read"),
}


@dataclass(frozen=True)
class Use:
    """`role` is a key of `LABELS`. A column's `assignment` is its role as `Options.columns` takes it."""

    role: str
    why: Message
    assignment: str = ""
    detail: Message | None = None

    @property
    def label(self) -> Message:
        return self.detail or LABELS[self.role]


@dataclass(frozen=True)
class Run:
    """Neighbouring rows or columns with one use, counted from 0."""

    first: int
    last: int
    use: Use


@dataclass(frozen=True)
class Account:
    """The runs cover the whole of `table`. `name` is that of the sheet or file, where there are several."""

    name: str
    table: Table
    rows: list[Run]
    columns: list[Run]


def left_out(why: Message) -> Use:
    return Use("ignore", why, "ignore")


CHOSEN = Message("You chose this.")
EMPTY = left_out(Message("It is empty."))
OUTSIDE = left_out(Message("It is outside the table of readings."))
STRANGER = left_out(Message("The test does not know this specimen."))
UNREAD = Use("unread", Message("No table of readings was found here."))
CONTROL = Message("It is measured but not stressed.")
