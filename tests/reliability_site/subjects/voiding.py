from lots.consequences import effects_mark, rehearse
from qualification.services.decisions import annul_decision
from tests.reliability_site.routes import ENGINEER, TECHNICIAN, form, send


def page_routes(w):
    owner = w.mistaken.qualification.specification.component_type_id
    effects = rehearse([owner], lambda: annul_decision(actor=w.bench.engineer, decision=w.mistaken, reason="A slip"))
    return {
        "test-void": form(TECHNICIAN, w.fresh, reason="A slip"),
        "test-restore": form(TECHNICIAN, w.voided, reason="A slip"),
        "annul": form(ENGINEER, w.mistaken, effects_seen=effects_mark(effects), reason="A slip"),
    }


def api_routes(w):
    return {
        "endurancetest-void": send(TECHNICIAN, w.fresh, reason="A slip"),
        "endurancetest-restore": send(TECHNICIAN, w.voided, reason="A slip"),
        "decision-annul": send(ENGINEER, w.mistaken, reason="A slip"),
    }
