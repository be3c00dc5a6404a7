"""Short ways to set up a procedure that is judged by count."""

from qualification.programmes.services import discount_failure, open_attempt, retract
from tests.bench import ago

TOTAL = {"total": 1}


def procedure(bench, lots=3, specimens=77, allowed=0, **values):
    counts = {"lots_required": lots, "specimens_per_lot": specimens, "failures_allowed": allowed}
    return bench.specification(**{"procedure": "Damp heat", "levels": []} | counts | values)


def restart(bench, specification, on=None):
    words = {"cause": "Voids in the coating", "corrective_action": "Longer cure"}
    return open_attempt(actor=bench.engineer, specification=specification, on=on, **words)


def discount(bench, test, **values):
    return discount_failure(actor=bench.engineer, test=test, analysis="FA-17", reason="Cracked by tweezers", **values)


def take_back(bench, record):
    return retract(actor=bench.engineer, record=record, reason="Signed too soon")


def add_failed_procedure(bench, world):
    """Its second attempt has failed too. One discount stands, and one is retracted."""
    world.procedure = one = procedure(bench, lots=1)
    bench.counted(one, 77, TOTAL, on=ago(100))
    world.attempt = restart(bench, one, ago(90))
    world.failing = bench.counted(one, 77, {"total": 3})
    take_back(bench, discount(bench, world.failing))
    world.discount = discount(bench, world.failing)
