from lots.consequences import effects_mark, rehearse
from lots.services.mixups import move_readout
from tests.reliability_site.routes import ENGINEER, TECHNICIAN, form, send

REASON = {"reason": "A slip"}


def _first_readout(w):
    """Of a test that has no other, and a test that can take it."""
    if not hasattr(w, "misplaced"):
        source, w.target = w.bench.start(w.specification), w.bench.start(w.specification)
        w.bench.read(source, 0, [100, 101, 102])
        w.misplaced = source.readouts.get()
    return w.misplaced


def page_routes(w):
    readout = _first_readout(w)
    source = readout.test
    effects = rehearse(
        [w.type.pk], lambda: move_readout(actor=w.bench.engineer, readout=readout, test=w.target, **REASON)
    )
    plan = {"purpose": "compliance", "criterion": "2%", "level_per_hour": "1e-05", "stage": "initial"}
    value = {"c0-0": "100.1", "change": "corrected", "seen_version": w.readout.versions.last().pk}
    return {
        "test-conditions": form(TECHNICIAN, w.fresh, temperature_c=71, load=100, **plan, **REASON),
        "test-move": form(TECHNICIAN, w.fresh, lot=w.lot.pk, specification=w.specification.pk, **REASON),
        "test-sample": form(TECHNICIAN, w.fresh, specimens=21, **REASON),
        "specimen-value": form(TECHNICIAN, w.running, 0, w.readout, **value, **REASON),
        "specimen-swap": form(ENGINEER, w.running, 0, second="2", hours="500.0", **REASON),
        "readout-move": form(
            TECHNICIAN, source, readout, test=w.target.pk, effects_seen=effects_mark(effects), **REASON
        ),
    }


def api_routes(w):
    readout = _first_readout(w)
    return {
        "endurancetest-swap": send(ENGINEER, w.running, first="1", second="2", **REASON),
        "readout-move": send(TECHNICIAN, readout, test=w.target.pk, **REASON),
    }
