import io
from typing import IO

from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404

from common.models import StoredFile


def attachment(name: str, content: bytes | IO[bytes], content_type: str = "application/octet-stream") -> FileResponse:
    """Always a download, so that a browser never runs what a user uploaded. An open file is streamed and closed."""
    safe_name = "".join(c if c.isprintable() and c not in '/\\"' else "_" for c in name)
    file = io.BytesIO(content) if isinstance(content, bytes) else content
    return FileResponse(file, as_attachment=True, filename=safe_name, content_type=content_type)


def download(request: HttpRequest, pk: int) -> FileResponse:
    stored = get_object_or_404(StoredFile, pk=pk)
    return attachment(stored.name, stored.read())
