"""What migrations need of the chain."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

from common.chain import links
from common.chain.coverage import covered
from common.chain.links import Change
from common.chain.recording import differences
from common.chain.states import Reader

_IN_A_LINK = 100


def begin(apps: Any, told: Mapping[tuple[str, int], Mapping[str, Any]]) -> None:
    """Start the chain with the stored events and records. A chain that has begun is left alone.

    `told` has values that the events give, by label and key. They go before the records' own.
    """

    def first_states(model: Any) -> Iterator[Change]:
        label, reader = model._meta.label_lower, Reader(model)
        marks = dict(reader.marks)
        for key, state in reader.all():
            given = told.get((label, key), {})
            yield Change(label, key, None, state | {name: marks[name](value) for name, value in given.items()})

    if not links.head():
        for model in covered(apps.get_models()):
            _add(first_states(model))


@contextmanager
def chaining(model: Any) -> Iterator[None]:
    """For a data migration: what it changes in this model's table joins the chain, and nothing else does."""
    if not links.head():
        yield
        return
    reader = Reader(model)
    before = dict(reader.all())
    yield
    _add(differences(model, before, dict(reader.all())))


def _add(changes: Iterable[Change]) -> None:
    rest = iter(changes)
    while some := list(islice(rest, _IN_A_LINK)):
        links.add(some, at_once=True)
