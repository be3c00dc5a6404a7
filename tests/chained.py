"""Whether the records agree with the chain, without the rest of `verify`."""

from copy import copy

from django.apps import apps

from common.chain.checking import Trail
from common.chain.coverage import covered
from common.chain.links import link_waiting
from common.models import Link

MODELS = covered(apps.get_models())


def _follow(trail):
    link_waiting()
    return [text for link in Link.objects.filter(pk__gt=trail.number).order_by("pk") for text in trail.follow(link)]


def differences():
    trail = Trail(MODELS)
    return _follow(trail) + [text for model in MODELS for text in trail.compare(model)]


def differences_from_here():
    """For many writes that are each undone: the chain so far is followed only once."""
    start = Trail(MODELS)
    assert _follow(start) == []
    start.store.commit()

    def look(tables):
        trail, written = copy(start), [model for model in MODELS if model._meta.db_table in tables]
        found = _follow(trail) + [text for model in written for text in trail.compare(model)]
        start.store.rollback()
        return found

    return look
