import unicodedata
from typing import Any

from django.core.files import File
from django.utils.translation import gettext as _

from common.errors import Refused
from common.hashing import sha256
from common.models import StoredFile, User

MOST_BYTES = 100 * 10**6


def read_upload(upload: "File[bytes]", field: str = "file") -> bytes:
    """The bytes of an uploaded file; one that is too large is refused unread."""
    if upload.size > MOST_BYTES:
        raise Refused(_("The file is larger than 100 MB."), field=field)
    return b"".join(upload.chunks())


def kept_name(name: str) -> str:
    return "".join(c for c in name if unicodedata.category(c)[0] != "C")[-255:] or "file"


def keep_file(actor: User, name: str, content: bytes) -> StoredFile:
    """For use inside a service, which logs what the file is for."""
    name, checksum = kept_name(name), sha256(content)
    kept = StoredFile.objects.filter(sha256=checksum, name=name).first()
    return kept or StoredFile.objects.create(
        name=name, size=len(content), sha256=checksum, content=content, stored_by=actor
    )


def named_upload(upload: Any, field: str) -> tuple[str, bytes] | None:
    return (upload.name, read_upload(upload, field)) if upload else None
