"""Drops what was only kept for a while. None of it is a record."""

from django.contrib.sessions.backends.db import SessionStore

from common.repeats import forget_old_receipts


def forget_expired() -> None:
    """An expired session may still hold a typed form, or the key that a second factor was offered."""
    SessionStore.clear_expired()
    forget_old_receipts()
