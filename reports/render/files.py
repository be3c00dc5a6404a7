import json
from datetime import datetime
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from common.errors import Refused
from common.exports import XLSX
from reports.drafts import Draft
from reports.models import FORMATS, Kind
from reports.render.page import html_bytes
from reports.render.pdf import pdf_bytes
from reports.render.signing import signed
from reports.render.workbook import workbook_bytes

MEDIA_TYPES = {"pdf": "application/pdf", "xlsx": XLSX, "json": "application/json", "html": "application/octet-stream"}


def formats_of(kind: str) -> list[str]:
    return [name for name in FORMATS if name != "xlsx" or kind not in (Kind.CERTIFICATE, Kind.CLAUSE)]


def check_format(kind: str, name: str) -> None:
    if name not in formats_of(kind):
        raise Refused(
            _("This document comes as: %(formats)s.") % {"formats": ", ".join(formats_of(kind))}, field="format"
        )


def render_file(draft: Draft, content: dict[str, Any], name: str, at: datetime) -> bytes:
    check_format(draft.order.kind, name)
    with draft.order.wording():
        if name == "pdf":
            pdf, certificate = pdf_bytes(content, draft.logo, at), settings.SIGNING_CERTIFICATE
            return signed(pdf, certificate) if certificate and not content["draft"] else pdf
        if name == "xlsx":
            return workbook_bytes(content, draft.document.tests, at)
        return html_bytes(content, draft.logo) if name == "html" else json.dumps(content, ensure_ascii=False).encode()


def draft_file(draft: Draft, name: str) -> tuple[str, bytes, str]:
    """The file's name, content and media type."""
    content = draft.content()
    rendered = render_file(draft, content, name, timezone.now())
    return f"{content['number']} {content['title']}.{name}", rendered, MEDIA_TYPES[name]
