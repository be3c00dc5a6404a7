from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe

from common.blocks import data_url, page_blocks


def page_context(content: dict[str, Any], logo: bytes) -> dict[str, Any]:
    return {"content": content, "blocks": page_blocks(content["blocks"]), "logo": logo and data_url(logo, "image/png")}


def html_bytes(content: dict[str, Any], logo: bytes) -> bytes:
    """One file that needs no server, and so has no links."""
    stylesheet = mark_safe(Path(str(finders.find("common/lotbook.css"))).read_text(encoding="utf-8"))
    context = page_context(content, logo) | {"stylesheet": stylesheet, "standalone": True}
    return render_to_string("reports/standalone.html", context).encode()
