from qualification.families.services import create_family
from reports.drafts import Order, make_draft
from tests.bench import ago
from tests.reliability_site.routes import ENGINEER, VIEWER, get, send


def page_routes(w):
    def draft(kind, subject):
        return get(VIEWER, subject) | send(ENGINEER, subject, seen=make_draft(Order(kind, subject.pk)).fingerprint)

    if not hasattr(w, "reported"):
        plan = {"lots_required": 1, "specimens_per_lot": 3, "failures_allowed": 0}
        counted = w.bench.counted(w.bench.specification(procedure="Storage", levels=[], **plan), 3)
        member = w.bench.counted(w.bench.specification(temperature_c=55)).specification.component_type
        family = create_family(
            actor=w.bench.engineer, name="Reported", likeness="One process", types=[member], joined_on=ago(90)
        )
        w.reported = (counted.specification.component_type, family)
    return {"programme-report": draft("programme", w.reported[0]), "family-report": draft("family", w.reported[1])}
