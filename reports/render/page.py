import base64
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe

from reports.content.blocks import Block

_CLASSES = {"n": "number", "s": "", "t": "prose"}


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def page_blocks(blocks: Sequence[Block]) -> list[dict[str, Any]]:
    """The blocks as the template takes them. A chart is an image, so that nothing in it can run."""
    shown = []
    for block in blocks:
        if block["type"] == "chart":
            block = block | {"source": data_url(block["svg"].encode(), "image/svg+xml")}
        elif block["type"] == "table":
            kinds = [_CLASSES[letter] for letter in block["columns"]]
            rows = [list(zip(row, kinds, strict=True)) for row in block["rows"][: block.get("printed")]]
            block = block | {"header": list(zip(block["header"], kinds, strict=True)), "rows": rows}
        shown.append(block)
    return shown


def page_context(content: dict[str, Any], logo: bytes) -> dict[str, Any]:
    return {"content": content, "blocks": page_blocks(content["blocks"]), "logo": logo and data_url(logo, "image/png")}


def html_bytes(content: dict[str, Any], logo: bytes) -> bytes:
    """One file that needs no server, and so has no links."""
    stylesheet = mark_safe(Path(str(finders.find("common/lotbook.css"))).read_text(encoding="utf-8"))
    context = page_context(content, logo) | {"stylesheet": stylesheet, "standalone": True}
    return render_to_string("reports/standalone.html", context).encode()
