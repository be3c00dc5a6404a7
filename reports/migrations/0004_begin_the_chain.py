"""Chains the events and records that are already stored. It is here because it needs the tables of every app.

Where the events say what a field must be, the chain begins with that, so that `lotbook verify` names an earlier change too.
"""

import math
from collections import defaultdict
from typing import Any

from django.db import migrations

from common.chain.migrating import begin

USER = ("username", "name", "role", "is_active")
TYPE = ("name", "maker", "technology", "ratings")
LOT = ("number", "made_on", "size")
TELLS = {
    **dict.fromkeys(("User created", "User changed"), USER),
    **dict.fromkeys(("Type created", "Type changed"), TYPE),
    **dict.fromkeys(("Lot registered", "Lot changed"), LOT),
}


def forward(apps: Any, schema_editor: Any) -> None:
    events = apps.get_model("common", "AuditEvent").objects.order_by("id")
    told: defaultdict[tuple[str, int], dict[str, Any]] = defaultdict(dict)
    for event in events.filter(action__in=TELLS).iterator():
        told[event.object_type, event.object_id] |= {n: event.after[n] for n in TELLS[event.action] if n in event.after}
    # For each test, how far each approval since its last reopening went, and whose it was.
    approvals: defaultdict[int, list[tuple[float, int]]] = defaultdict(list)
    for event in events.filter(action__in=("Test approved", "Test reopened")).iterator():
        if event.action == "Test reopened":
            approvals[event.object_id].clear()
        else:
            approvals[event.object_id].append((event.after.get("approved up to", math.inf), event.actor_id))
    for key, test, hours in apps.get_model("lots", "Stretch").objects.values_list("pk", "test", "through_hours"):
        end = math.inf if hours is None else hours
        told["lots.stretch", key] = {"approved_by": next((by for up_to, by in approvals[test] if end <= up_to), None)}
    begin(apps, told)


class Migration(migrations.Migration):
    dependencies = [
        ("common", "0006_chain"),
        ("lots", "0010_failures_taken_from_verdicts"),
        ("qualification", "0006_attempts_and_discounts"),
        ("reports", "0003_programmes_and_families"),
    ]
    operations = [migrations.RunPython(forward, migrations.RunPython.noop)]
