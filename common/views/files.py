import io

from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404

from common.models import StoredFile


def attachment(name: str, content: bytes, content_type: str = "application/octet-stream") -> FileResponse:
    """Always a download, so that a browser never runs what a user uploaded."""
    safe_name = "".join(c if c.isprintable() and c not in '/\\"' else "_" for c in name)
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=safe_name, content_type=content_type)


def download(request: HttpRequest, pk: int) -> FileResponse:
    stored = get_object_or_404(StoredFile, pk=pk)
    return attachment(stored.name, stored.read())
