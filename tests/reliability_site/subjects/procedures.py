from lots.services.programmes import create_programme_type
from tests.bench import ago
from tests.reliability_site.routes import ENGINEER, TECHNICIAN, form, send


def unstarted(w):
    if not hasattr(w, "unstarted_lot"):
        made = create_programme_type(actor=w.bench.engineer, programme="passive", name="Not started")
        w.unstarted_lot = w.bench.lot(made.procedures()[0])
    return w.unstarted_lot


def page_routes(w):
    lot = unstarted(w)
    chosen = {f"start_{one.pk}": "on" for one in lot.component_type.procedures()}
    return {
        "programme-type-new": form(ENGINEER, "discrete", name="From a preset"),
        "type-copy": form(ENGINEER, w.type, name="A copy"),
        "programme-start": form(TECHNICIAN, lot, started_on=ago(1).isoformat(), **chosen),
    }


def api_routes(w):
    return {
        "type-procedures-from-programme": send(ENGINEER, name="From a preset", programme="passive"),
        "type-procedures-copy": send(ENGINEER, w.type, name="A copy"),
        "lot-procedures-start": send(TECHNICIAN, unstarted(w)),
    }
