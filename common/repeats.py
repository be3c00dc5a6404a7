"""A double click or a retried request records once."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, TypeVar

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from common.errors import Conflict
from common.hashing import sha256
from common.models import Receipt

KEPT_FOR = timedelta(days=30)
View = TypeVar("View", bound=Callable[..., Any])


def only_reads(view: View) -> View:
    """Marks a view whose POST stores nothing, so that it never takes the database's write lock."""
    view.only_reads = True  # type: ignore[attr-defined]
    return view


def request_hash(*parts: Any) -> str:
    """Keyed, since a form may hold a password."""

    def plain(value: Any) -> Any:
        if isinstance(value, UploadedFile):
            chunks = [sha256(chunk) for chunk in value.chunks()]
            value.seek(0)
            return [value.name, chunks]
        return str(value)

    whole = [dict(part.lists()) if isinstance(part, MultiValueDict) else part for part in parts]
    return salted_hmac(
        "lotbook.request", json.dumps(whole, default=plain, sort_keys=True), algorithm="sha256"
    ).hexdigest()


@contextmanager
def receipt_for(key: str, request: str) -> Iterator[Receipt]:
    """One transaction for the work and its receipt. A repetition waits for it, then finds the `answer` filled in.

    Where the caller sets no answer, the receipt is dropped and the request may be sent again.
    """
    with transaction.atomic():
        receipt, created = Receipt.objects.get_or_create(key=key, defaults={"request_hash": request})
        if receipt.request_hash != request:
            raise Conflict(_("This Idempotency-Key was already used for a different request."))
        yield receipt
        if created and not transaction.get_rollback():
            receipt.save() if isinstance(receipt.answer, Mapping) else receipt.delete()


def forget_old_receipts() -> None:
    Receipt.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
