from dataclasses import dataclass

from lots.reader.accept.question import Question
from lots.reader.opening.table import Table
from lots.reader.propose.header_row import Layout
from lots.reader.propose.proposal import Proposal
from relstats.messages import Message
from relstats.readings import Bools, Readings


@dataclass
class Reading:
    """How a file was read. `readings` is None where there are `problems`; a `question` is the first of them.

    `partial` then holds what could be read, so that a caller can add its own problems to the list. `table` is the
    sheet itself, and `layout` that of the `proposal`'s table; `kept` tells which of the rows under its header were
    read. A reading of several sheets or files has one of its `parts` for each, with its name.
    """

    table: Table
    layout: Layout | None
    how: dict[str, object]
    notes: list[Message]
    problems: list[Message]
    readings: Readings | None = None
    partial: Readings | None = None
    counts_in: frozenset[str] = frozenset()
    proposal: Proposal | None = None
    kept: Bools | None = None
    question: Question | None = None
    parts: tuple[tuple[str, "Reading"], ...] = ()
