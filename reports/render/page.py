import base64
from collections.abc import Sequence
from typing import Any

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
