"""Nothing slow runs under a lock: work first, then lock, check that the work still holds, and store."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

from django.core.exceptions import ValidationError
from django.db import connection, transaction

from common.database import consistent_reading
from common.errors import Refused
from common.models import Role, User
from common.services.base import require_role
from common.watching import watching
from relstats.messages import InputError

P = ParamSpec("P")
R = TypeVar("R")
Work = TypeVar("Work")
UNLOCKED_TRIES = 3


class Outdated(Exception):
    """What the work read has changed. Raised inside `writing`, it gives the locks back."""


@dataclass
class _Postponed:
    begin: Callable[[], AbstractContextManager[Any]]
    depth: int
    held: ExitStack = field(default_factory=ExitStack)
    begun: bool = False


_postponed: ContextVar[tuple[_Postponed, ...]] = ContextVar("postponed", default=())


def slow_service(role: Role) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Like `service`, but it starts outside a transaction, and stores inside `writing`."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            require_role(cast(User, kwargs["actor"]), role)
            try:
                return function(*args, **kwargs)
            except (InputError, ValidationError) as error:
                raise Refused.of(error) from error

        return run

    return decorate


@contextmanager
def postponed(begin: Callable[[], AbstractContextManager[Any]]) -> Iterator[None]:
    """`with begin():`, for a transaction around a slow service. It is entered when that service starts `writing`."""
    waiting = _Postponed(begin, len(connection.atomic_blocks))
    token = _postponed.set((*_postponed.get(), waiting))
    try:
        with waiting.held:
            yield
    finally:
        _postponed.reset(token)


@contextmanager
def writing() -> Iterator[None]:
    """A transaction inside the postponed ones. They stay open if it succeeds, and go back to waiting if it fails."""
    waiting = [one for one in _postponed.get() if not one.begun]
    if any(one.depth != len(connection.atomic_blocks) for one in waiting):
        raise RuntimeError("A transaction around a slow service must be postponed too.")
    with ExitStack() as undo:
        entered = []
        for one in waiting:
            entered.append(own := undo.enter_context(ExitStack()))
            one.begun = True
            own.callback(setattr, one, "begun", False)
            own.enter_context(one.begin())
        with transaction.atomic():
            yield
        for one, own in zip(waiting, entered, strict=True):
            one.held.push(own.pop_all())


def work_then_store(work: Callable[[], Work], lock: Callable[[], Any], store: Callable[[Work], R]) -> R:
    """`work` only reads. Where other writers outdate it time and again, it is done under the lock, so that it ends."""
    for _try in range(UNLOCKED_TRIES):
        with consistent_reading(), watching() as watch:
            done = work()
        with suppress(Outdated), writing():
            lock()
            if not watch.unchanged():
                raise Outdated
            return store(done)
    with writing():
        lock()
        return store(work())
