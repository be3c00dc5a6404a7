import io
import json
from datetime import datetime
from typing import IO, Any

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
from reports.render.workbook import workbook_bytes, workbook_file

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


def draft_stream(draft: Draft, name: str) -> tuple[str, IO[bytes], str]:
    """The file's name, the open file, and its media type. A workbook is never whole in memory.

    It is finished before any of it is sent, so that it shows one moment of the database and a fault is no cut file.
    """
    check_format(draft.order.kind, name)
    content, now = draft.content(), timezone.now()
    with draft.order.wording():
        file = (
            workbook_file(content, draft.document.tests, now)
            if name == "xlsx"
            else io.BytesIO(render_file(draft, content, name, now))
        )
    return f"{content['number']} {content['title']}.{name}", file, MEDIA_TYPES[name]


def draft_file(draft: Draft, name: str) -> tuple[str, bytes, str]:
    """The file's name, content and media type."""
    file_name, file, media_type = draft_stream(draft, name)
    with file:
        return file_name, file.read(), media_type
