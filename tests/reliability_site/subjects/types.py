from lots.services.lot_corrections import void_lot
from lots.services.lots import retire_type
from tests.reliability_site.routes import ENGINEER, TECHNICIAN, form, send

REASON = {"reason": "A slip"}


def records(w):
    if not hasattr(w, "idle_lot"):
        one, bench = w.bench.specification(), w.bench
        w.idle_lot, w.voided_lot = bench.lot(one), void_lot(actor=bench.technician, lot=bench.lot(one), **REASON)
        w.retired = retire_type(actor=bench.engineer, component_type=bench.specification().component_type, **REASON)
    return w.idle_lot, w.voided_lot, w.retired


def page_routes(w):
    idle, voided, retired = records(w)
    factor = {"temperature_c": 125, "load": 100, "value": 8, "standing": "informative"}
    return {
        "lot-move": form(TECHNICIAN, idle, component_type=w.type.pk, **REASON),
        "lot-void": form(TECHNICIAN, idle, **REASON),
        "lot-restore": form(TECHNICIAN, voided, **REASON),
        "type-retire": form(ENGINEER, idle.component_type, **REASON),
        "type-restore": form(ENGINEER, retired, **REASON),
        "factor-supersede": form(ENGINEER, w.specification.factors.first(), **factor, **REASON),
    }


def api_routes(w):
    idle, voided, retired = records(w)
    return {
        "lot-void": send(TECHNICIAN, idle, **REASON),
        "lot-restore": send(TECHNICIAN, voided, **REASON),
        "componenttype-retire": send(ENGINEER, idle.component_type, **REASON),
        "componenttype-restore": send(ENGINEER, retired, **REASON),
    }
