"""What migrations need of the chain."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from common.chain import links
from common.chain.coverage import covered
from common.chain.links import Change
from common.chain.recording import differences
from common.chain.states import Reader

_IN_A_LINK = 100


def begin(apps: Any, schema_editor: Any = None) -> None:
    """Start the chain with the events and records as they stand. A chain that has begun is left alone."""
    if not links.head():
        for model in covered(apps.get_models()):
            _add(Change(model._meta.label_lower, key, None, state) for key, state in Reader(model).all())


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
