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

from common.errors import Conflict, Refused
from common.hashing import sha256
from common.models import Receipt
from common.writing import postponed, writing

KEPT_FOR = timedelta(days=30)
View = TypeVar("View", bound=Callable[..., Any])
Sent = TypeVar("Sent")
Answer = dict[str, Any]


class _Repeated(Exception):
    """The same request was answered while this one worked."""


def only_reads(view: View) -> View:
    """Marks a view whose POST stores nothing, so that it never takes the database's write lock."""
    view.only_reads = True  # type: ignore[attr-defined]
    return view


def works_first(view: View) -> View:
    """Marks a view or API action that calls a `slow_service`, or stores nothing: its receipt waits for that."""
    view.works_first = True  # type: ignore[attr-defined]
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
        _check_same(receipt, request)
        yield receipt
        if created and not transaction.get_rollback():
            receipt.save() if isinstance(receipt.answer, Mapping) else receipt.delete()


def _check_same(receipt: Receipt, request: str) -> None:
    if receipt.request_hash != request:
        raise Conflict(_("This Idempotency-Key was already used for a different request."))


def _earlier_answer(key: str, request: str) -> Answer | None:
    if receipt := Receipt.objects.filter(key=key).first():
        _check_same(receipt, request)
    return receipt.answer if receipt else None


def handle_once(
    key: str,
    request: str,
    handle: Callable[[], tuple[Sent, Answer | None]],
    repeat: Callable[[Answer], Sent],
    *,
    late: bool = False,
) -> Sent:
    """`handle` gives the response and the answer to keep, from which `repeat` makes the response to a repetition.

    With `late`, the receipt's transaction starts when the request starts `writing`. Two copies of a request may then
    both do the slow work, but only one stores it.
    """
    if not late:
        with receipt_for(key, request) as receipt:
            if receipt.answer:
                return repeat(receipt.answer)
            response, receipt.answer = handle()
            return response
    if earlier := _earlier_answer(key, request):
        return repeat(earlier)
    answer = None

    @contextmanager
    def keeping() -> Iterator[None]:
        with receipt_for(key, request) as receipt:
            if receipt.answer:
                raise _Repeated
            yield
            receipt.answer = answer

    try:
        with postponed(keeping):
            response, answer = handle()
            if answer:
                # An answer is kept even if nothing was stored.
                with writing():
                    return response
    except (_Repeated, Refused):
        if earlier := _earlier_answer(key, request):
            return repeat(earlier)
        raise
    # What the first copy stored may be the very reason why this one was refused.
    return repeat(earlier) if (earlier := _earlier_answer(key, request)) else response


def forget_old_receipts() -> None:
    Receipt.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()


def own_transactions(view: View) -> View:
    """Marks a view that waits for another server, and may write even on a GET. It runs in no transaction."""
    view.own_transactions = True  # type: ignore[attr-defined]
    return view
