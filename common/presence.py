"""Whether the person at a browser has just shown that they are its user.

The services ask, so that no route can sign without asking. `common.confirming` gives the answer for each request.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from common.models import Installation

FIELD = "signing_password"


@dataclass
class Presence:
    # What a service that needs the person raises. None once they have shown themselves.
    refusal: Exception | None
    # Whether the form carried the password's field, and whether a service needed the person.
    offered: bool = False
    asked: bool = False


_current: ContextVar[Presence | None] = ContextVar("presence", default=None)


def current() -> Presence | None:
    """None outside a request: whoever runs a command could write to the database anyway."""
    return _current.get()


@contextmanager
def judged_by(presence: Presence | None) -> Iterator[None]:
    token = _current.set(presence)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def waived() -> Iterator[None]:
    """For work that is taken back, or that the person at the browser did not choose."""
    with judged_by(None):
        yield


def vouch() -> None:
    """The request carries a credential of its own, such as an API token."""
    if presence := current():
        presence.refusal = None


def require_presence(*, always: bool = False) -> None:
    """Called by whatever signs, and by whatever would give a left-open browser the means to sign.

    Call it after comparing what the user saw: a refused page carries the new fingerprint, and would not warn again.
    """
    presence = current()
    if presence and (always or Installation.current().password_when_signing):
        presence.asked = True
        if presence.refusal:
            raise presence.refusal
