"""Collects what a service writes, and hands it to the chain when the service ends.

A record is read before its first write and again at the end, and only the fields that differ go into the link. So
a value that was changed behind Lotbook's back does not become right when a service saves the same row.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import transaction

from common.chain import links
from common.chain.coverage import is_covered
from common.chain.links import Change
from common.chain.states import State, reader_of

# Each record that was written, by model and key, with its state before that. A new record had none.
Touched = dict[tuple[Any, int], State | None]
_touched: ContextVar[Touched | None] = ContextVar("touched", default=None)


@contextmanager
def recording() -> Iterator[None]:
    """A transaction whose writes are chained. Inside another one it is a savepoint, and adds to that one's link."""
    outer = _touched.get()
    touched = {} if outer is None else outer
    token, kept = _touched.set(touched), len(touched)
    try:
        with transaction.atomic():
            yield
            if transaction.get_rollback():
                return
            if outer is None and (changes := _changes(touched)):
                links.add(changes)
        kept = len(touched)
    finally:
        _touched.reset(token)
        # A rollback gives up the rows' locks, so what was read of them may not stay true.
        while len(touched) > kept:
            touched.popitem()


def is_recording() -> bool:
    return _touched.get() is not None


def will_change(model: Any, keys: Collection[int]) -> None:
    touched = _touched.get()
    if touched is not None and is_covered(model):
        fresh = [key for key in keys if (model, key) not in touched]
        found = reader_of(model).some(fresh, lock=True)
        touched.update({(model, key): state for key, state in found.items()})


def was_saved(model: Any, keys: Iterable[int]) -> None:
    touched = _touched.get()
    if touched is not None and is_covered(model):
        for key in keys:
            touched.setdefault((model, key), None)


def _changes(touched: Touched) -> list[Change]:
    by_model: defaultdict[Any, dict[int, State | None]] = defaultdict(dict)
    for (model, key), state in touched.items():
        by_model[model][key] = state
    return [change for model, old in by_model.items() for change in differences(model, old, reader_of(model).some(old))]


def differences(model: Any, old: dict[int, Any], new: dict[int, State]) -> Iterator[Change]:
    for key in old | new:
        before, after = old.get(key), new.get(key)
        if before == after:
            continue
        if before is not None and after is not None:
            names = {name for name in before | after if before.get(name, ...) != after.get(name, ...)}
            before, after = ({name: one[name] for name in names & one.keys()} for one in (before, after))
        yield Change(model._meta.label_lower, key, before, after)
