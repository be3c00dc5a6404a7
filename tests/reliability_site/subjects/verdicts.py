from tests.reliability_site.routes import ENGINEER, VIEWER, form, get, send

CAUSE = {"cause": "Voids", "corrective_action": "Longer cure"}
DAMAGE = {"analysis": "FA-1", "reason": "Dropped"}


def page_routes(w):
    return {
        "programme-panel": get(VIEWER, w.procedure.component_type),
        "verdict": get(VIEWER, w.procedure),
        "attempt": form(ENGINEER, w.procedure, on=w.failing.finished_on, **CAUSE),
        "discount": form(ENGINEER, w.failing, failure="1000.0", count=1, **DAMAGE),
        "attempt-retract": form(ENGINEER, w.attempt, reason="A slip"),
        "discount-retract": form(ENGINEER, w.discount, reason="A slip"),
    }


def api_routes(w):
    return {
        "specification-verdict": get(VIEWER, w.procedure),
        "programme-detail": get(VIEWER, w.procedure.component_type),
        "attempt-list": get(VIEWER) | send(ENGINEER, specification=w.procedure.pk, **CAUSE),
        "attempt-detail": get(VIEWER, w.attempt),
        "attempt-retract": send(ENGINEER, w.attempt, reason="A slip"),
        "discount-list": get(VIEWER) | send(ENGINEER, test=w.failing.pk, **DAMAGE),
        "discount-detail": get(VIEWER, w.discount),
        "discount-retract": send(ENGINEER, w.discount, reason="A slip"),
    }
