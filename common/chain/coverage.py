"""Which tables and fields the chain covers: all of Lotbook's own, unless they are listed here with a reason.

Everything goes by labels, so that it holds for the models of a migration too.
"""

from collections.abc import Iterable
from typing import Any

from common.database import OWN_APPS

_OVERVIEW = "A copy of what the records give, which is worked out again. No decision or report reads it."
_GRADED = "`lotbook verify` grades the readings again and compares."
_SIGNING_IN = "Only slows guessing and keeps a code from being used twice. It changes at each attempt."
EXEMPT = {
    "common.authenticator.last_step": _SIGNING_IN,
    "common.authenticator.throttling_failure_count": _SIGNING_IN,
    "common.authenticator.throttling_failure_timestamp": _SIGNING_IN,
    "common.link": "The chain itself.",
    "common.waitinglink": "The chain itself.",
    "common.receipt": "Only keeps a repeated request from being done twice, and is dropped after a month.",
    "common.installation.suspensions_unlisted": "Only asks the server to print a list once.",
    "common.storedfile.content": "`lotbook verify` compares it with its SHA-256, which is covered.",
    "common.upkeep": "Only a log of backups and verifications. No record, decision or report rests on it.",
    "common.user.last_login": "Django sets it. Each sign-in is an audit event.",
    "lots.componenttype.stamp": "A random number that every write renews.",
    "lots.failure": _GRADED,
    "lots.result": _GRADED,
    "qualification.reminder": "Only keeps a second reminder from going out on one day.",
    "qualification.storedoverview": _OVERVIEW,
    "qualification.storedstanding": _OVERVIEW,
    "qualification.storedtask": _OVERVIEW,
}


def is_covered(model: Any) -> bool:
    return model._meta.app_label in OWN_APPS and not model._meta.proxy and model._meta.label_lower not in EXEMPT


def covered(models: Iterable[Any]) -> list[Any]:
    return sorted(filter(is_covered, models), key=lambda model: model._meta.label_lower)


def covered_fields(model: Any) -> list[Any]:
    label = model._meta.label_lower
    return [f for f in model._meta.concrete_fields if not f.primary_key and f"{label}.{f.name}" not in EXEMPT]
