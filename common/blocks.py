"""The pieces that documents and analyses are made of. They are plain JSON, so that they can be stored as they are."""

import base64
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django_stubs_ext import StrOrPromise

from common import rate_units, wording
from common.figures import Figure

Block = dict[str, Any]
_CLASSES = {"n": "number", "s": "", "t": "prose"}


def cell(text: object, value: float | None = None, url: str = "") -> Block:
    """`value` is the number behind the text, for the workbook."""
    found: Block = {"text": wording.day(text) if isinstance(text, date) else str(text)}
    if isinstance(text, int) and value is None:
        found["text"], value = wording.amount(text), text
    more = {"value": value, "url": url or None, "date": text.isoformat() if isinstance(text, date) else None}
    if isinstance(text, Figure):
        own = text.value if text.value is None or text.scale == 1 else text.value * text.scale
        more |= {"value": own if value is None else value, "unit": text.unit or None}
        found |= {"working": list(text.working)} if text.working else {}
    return found | {name: given for name, given in more.items() if given is not None}


def _cell(given: object) -> Block:
    return given if isinstance(given, dict) else cell(wording.MISSING if given in (None, "") else given)


def amount(value: float | None) -> Block:
    return cell(wording.amount(value), value)


def rounded(value: float | None, digits: int = 3) -> Block:
    return cell(wording.rounded(value, digits), value)


def rate(value: float | None, unit: str) -> Block:
    shown = value and value * rate_units.scale()
    return cell(wording.rate(value, unit), shown) | {"unit": wording.shown_rate_unit(unit)}


def heading(text: StrOrPromise, level: int = 1) -> Block:
    return {"type": "heading", "text": str(text), "level": level}


def text(words: StrOrPromise, tone: str = "plain") -> Block:
    """`tone` is plain, answer, warning, small, or lead for a line that stays with what follows it."""
    return {"type": "text", "text": str(words), "tone": tone}


def facts(rows: Iterable[tuple[StrOrPromise, object]]) -> Block:
    """Labels with their values. Empty ones are left out."""
    return {"type": "facts", "rows": [[cell(label), _cell(value)] for label, value in rows if value not in (None, "")]}


def table(header: Sequence[object], rows: Iterable[Sequence[object]], columns: str) -> Block:
    """`columns` has a letter for each: n for numbers, s for short text, t for text that may wrap."""
    cells = [[_cell(one) for one in row] for row in rows]
    return {"type": "table", "header": list(map(str, header)), "rows": cells, "columns": list(columns)}


def signature(lines: Iterable[tuple[StrOrPromise, str]]) -> Block:
    """Lines side by side, each with its label beneath. An empty one is filled in by hand."""
    return {"type": "signature", "lines": [{"label": str(label), "text": value} for label, value in lines]}


def chart(svg: str, caption: StrOrPromise, half: bool = False) -> Block:
    return {"type": "chart", "svg": svg, "caption": str(caption), "half": half}


def photograph(jpeg: bytes, caption: str) -> Block:
    return {"type": "photograph", "jpeg": base64.b64encode(jpeg).decode(), "caption": caption}


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def page_blocks(blocks: Sequence[Block]) -> list[dict[str, Any]]:
    """The blocks as the template takes them. A chart is an image, so that nothing in it can run."""
    shown = []
    for block in blocks:
        if block["type"] == "chart":
            block = block | {"source": data_url(block["svg"].encode(), "image/svg+xml")}
        elif block["type"] == "photograph":
            block = block | {"source": f"data:image/jpeg;base64,{block['jpeg']}"}
        elif block["type"] == "table":
            kinds = [_CLASSES[letter] for letter in block["columns"]]
            rows = [list(zip(row, kinds, strict=True)) for row in block["rows"][: block.get("printed")]]
            block = block | {"header": list(zip(block["header"], kinds, strict=True)), "rows": rows}
        shown.append(block)
    return shown
