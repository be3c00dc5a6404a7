"""The pieces that a document is made of. They are plain JSON, so that an issued one can be stored as it is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django_stubs_ext import StrOrPromise

from common import wording
from common.figures import Figure
from lots.models import EnduranceTest
from relstats.messages import Message

Block = dict[str, Any]


@dataclass
class Document:
    """`figures` repeats the results in the API's shape.

    `rested_on` has the fingerprint of each stretch that entered a figure, `tests` are those whose readings go
    into the workbook, and `obstacles` say why the document can only be a draft.
    `fields` go into its record when it is issued.
    """

    title: str
    subject: str
    blocks: list[Block]
    figures: dict[str, Any]
    rested_on: dict[str, str] = field(default_factory=dict)
    tests: Sequence[tuple[EnduranceTest, float]] = ()
    obstacles: list[Message] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)


def cell(text: object, value: float | None = None, url: str = "") -> Block:
    """`value` is the number behind the text, for the workbook."""
    found: Block = {"text": wording.day(text) if isinstance(text, date) else str(text)}
    if isinstance(text, int) and value is None:
        found["text"], value = wording.amount(text), text
    more = {"value": value, "url": url or None, "date": text.isoformat() if isinstance(text, date) else None}
    if isinstance(text, Figure):
        more |= {"value": text.value if value is None else value, "unit": text.unit or None}
        found |= {"working": list(text.working)} if text.working else {}
    return found | {name: given for name, given in more.items() if given is not None}


def _cell(given: object) -> Block:
    return given if isinstance(given, dict) else cell(wording.MISSING if given in (None, "") else given)


def amount(value: float | None) -> Block:
    return cell(wording.amount(value), value)


def rounded(value: float | None, digits: int = 3) -> Block:
    return cell(wording.rounded(value, digits), value)


def rate(value: float | None, unit: str) -> Block:
    return cell(wording.rate(value, unit), value) | {"unit": wording.rate_unit(unit)}


def heading(text: StrOrPromise, level: int = 1) -> Block:
    return {"type": "heading", "text": str(text), "level": level}


def text(words: StrOrPromise, tone: str = "plain") -> Block:
    """`tone` is plain, answer, warning, small, or lead for a line that stays with what follows it."""
    return {"type": "text", "text": str(words), "tone": tone}


def facts(rows: Iterable[tuple[StrOrPromise, object]]) -> Block:
    """Labels with their values. Empty ones are left out."""
    return {"type": "facts", "rows": [[cell(label), _cell(value)] for label, value in rows if value not in (None, "")]}


def table(header: Sequence[StrOrPromise], rows: Iterable[Sequence[object]], columns: str) -> Block:
    """`columns` has a letter for each: n for numbers, s for short text, t for text that may wrap."""
    cells = [[_cell(one) for one in row] for row in rows]
    return {"type": "table", "header": list(map(str, header)), "rows": cells, "columns": list(columns)}


def chart(svg: str, caption: StrOrPromise, half: bool = False) -> Block:
    return {"type": "chart", "svg": svg, "caption": str(caption), "half": half}
