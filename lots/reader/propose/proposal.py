"""One way to read a table."""

from dataclasses import dataclass
from typing import Literal

from lots.reader.accept.question import Question
from lots.reader.opening.table import Table
from lots.reader.options import Options
from lots.reader.propose.header_row import Layout
from relstats.messages import Message


@dataclass(frozen=True)
class Mark:
    """The role of a row or column of the sheet itself, counted from 0, with the evidence for it.

    `role` is a word that `Options.columns` or `Options.rows` takes. A later mark replaces an earlier one.
    """

    axis: Literal["row", "column"]
    index: int
    role: str
    why: Message


@dataclass(frozen=True)
class Proposal:
    """`layout` gives the columns of `table` their roles, and `options` are those to gather it with.

    A layout that is no plain table rearranges the cells into one, whose `origin` leads back to the sheet. `marks`
    explain the sheet's rows and columns where `layout` does not. `skipped` are rows of `table`, and `controls`
    serial numbers.
    A proposal that `explains` more of the sheet's shape goes before the others; equals are rivals. It can hold a
    `question`, which is asked if it is the one left.
    """

    name: str
    table: Table
    layout: Layout
    options: Options
    explains: int = 0
    evidence: tuple[Message, ...] = ()
    marks: tuple[Mark, ...] = ()
    skipped: frozenset[int] = frozenset()
    controls: frozenset[str] = frozenset()
    question: Question | None = None
