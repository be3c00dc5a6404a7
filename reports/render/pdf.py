"""PDF/A-2b through typst."""

import base64
import io
import json
import re
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from common.blocks import Block
from common.characters import DIRECTIONS

TEMPLATE = Path(__file__).with_name("report.typ")
# The check page finds a document's number by this keyword, which PDF/A keeps uncompressed.
MARK = "Lotbook-document:"
# Characters of average width that fit a line of a table.
LINE = 96
LONGEST_WORD = 28


@cache
def _fonts() -> tuple[Any, frozenset[int]]:
    """The fonts that come with matplotlib, so that a PDF is the same on every machine, and what they can print."""
    import matplotlib
    import typst
    from matplotlib.ft2font import FT2Font

    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    known = frozenset(FT2Font(str(folder / "DejaVuSans.ttf")).get_charmap()) - {
        0xFEFF,
        0xFFFE,
        *range(0xE000, 0xF900),
    }
    return typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=[folder]), known


def printable(value: Any) -> Any:
    """PDF/A forbids a missing glyph, so such a character is spelt as its code. A very long word may break."""
    if isinstance(value, dict):
        return {key: item if key in ("svg", "jpeg") else printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(printable, value))
    if not isinstance(value, str):
        return value
    known, value = _fonts()[1], DIRECTIONS.sub("", value)
    text = "".join(c if ord(c) in known or c == "\n" else " " if c.isspace() else f"[U+{ord(c):04X}]" for c in value)
    return re.sub(rf"\S{{{LONGEST_WORD + 1},}}", lambda word: "\u200b".join(re.findall(".{1,12}", word[0])), text)


def _longest_word(text: str) -> int:
    return max(map(len, re.split("(?<=-)|[ \n\u200b]", text)))


def _with_widths(block: Block) -> Block:
    """Columns share the line by what they hold: numbers never wrap, and text gives way first."""
    rows = block["rows"][: block.get("printed")]
    least, wanted = [], []
    for at, (header, kind) in enumerate(zip(block["header"], block["columns"], strict=True)):
        texts = [row[at]["text"] for row in rows]
        longest = max(map(len, texts), default=0)
        unbroken = (
            longest if kind == "n" or (kind == "s" and longest <= 20) else max(map(_longest_word, texts), default=0)
        )
        least.append(max(unbroken, 1.12 * _longest_word(header)) + 2 + (kind != "n"))
        wanted.append(max(least[-1], min(longest, 70) + 3, min(len(header), 16)))
    spare = max(0, LINE - sum(least))
    share = min(1, spare / max(sum(wanted) - sum(least), 1))
    widths = [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    filled = sum(widths) / LINE
    return block | {
        "rows": rows,
        "widths": widths,
        "scale": 0.92 / max(1, filled),
        "share": 1 if filled > 0.6 else 0.62,
    }


def _framed(photograph: Block) -> Block:
    """Inside an SVG, since typst is given text only. The JPEG reaches the PDF as it is."""
    from PIL import Image

    width, height = Image.open(io.BytesIO(base64.b64decode(photograph["jpeg"]))).size
    size = f'width="{width}" height="{height}"'
    image = f'<image {size} href="data:image/jpeg;base64,{photograph["jpeg"]}"/>'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'
    return {"svg": svg, "caption": photograph["caption"], "width": min(1, width / height)}


def _laid_out(blocks: list[Block]) -> list[Block]:
    found: list[Block] = []
    for block, following in zip(blocks, [*blocks[1:], {}], strict=True):
        if "rows" in block:
            block = block | {"noted": following.get("tone") == "small" and len(block["rows"]) <= 14}
            block = block | {"long": any(len(cell["text"]) > 300 for row in block["rows"] for cell in row)}
        if block["type"] == "chart" and block["half"]:
            if found[-1]["type"] != "charts":
                found.append({"type": "charts", "charts": []})
            found[-1]["charts"].append(block)
        elif block["type"] == "photograph":
            if found[-1]["type"] != "photographs" or len(found[-1]["pair"]) == 2:
                found.append({"type": "photographs", "pair": []})
            found[-1]["pair"].append(_framed(block))
        else:
            found.append(_with_widths(block) if block["type"] == "table" else block)
    return found


def pdf_bytes(content: dict[str, Any], logo: bytes, at: datetime) -> bytes:
    printed = printable(content | {"figures": None, "evidence_sha256": None})
    printed |= {"blocks": _laid_out(printed["blocks"]), "logo": list(logo), "evidence_label": _("evidence")}
    printed |= {
        "mark": MARK + ("draft" if content["draft"] else content["number"]),
        "evidence_sha256": content["evidence_sha256"],
    }
    return typeset(TEMPLATE, printed, at)


def typeset(template: Path, printed: dict[str, Any], at: datetime) -> bytes:
    import typst

    pdf: bytes = typst.compile(
        template.read_bytes(),
        format="pdf",
        font_paths=_fonts()[0],
        ignore_system_fonts=True,
        sys_inputs={"content": json.dumps(printed)},
        pdf_standards=["a-2b"],
        timestamp=at.astimezone(UTC).replace(microsecond=0),
    )
    return pdf
