from lots.models import Calibration, Equipment
from lots.services import equipment
from tests.bench import ago
from tests.reliability_site.routes import TECHNICIAN, VIEWER, form, get, send

DATES = {"calibrated_on": ago(1), "due_on": ago(-300)}


def register(w):
    """An instrument, a calibration that stands and a voided one."""
    if not Equipment.objects.filter(name="Bridge").exists():
        actor = w.bench.technician
        bridge = equipment.register_equipment(actor=actor, name="Bridge", kind="instrument")
        for days in (400, 200):
            last = equipment.record_calibration(actor=actor, equipment=bridge, calibrated_on=ago(days), due_on=ago(9))
        equipment.void_calibration(actor=actor, calibration=last, reason="Another’s")
    standing, _, voided = Calibration.objects.filter(equipment__name="Bridge")
    return standing.equipment, standing, voided


def page_routes(w):
    bridge, standing, voided = register(w)
    return {
        "equipment-list": get(VIEWER),
        "equipment-new": form(TECHNICIAN, name="New", kind="oven"),
        "equipment-page": get(VIEWER, bridge),
        "equipment-edit": form(TECHNICIAN, bridge, name="Renamed", kind="instrument", reason="A slip"),
        "calibration-new": form(TECHNICIAN, bridge, **DATES),
        "calibration-edit": form(TECHNICIAN, standing, **DATES, reason="A slip"),
        "calibration-void": form(TECHNICIAN, standing, reason="A slip"),
        "calibration-restore": form(TECHNICIAN, voided, reason="A slip"),
    }


def api_routes(w):
    bridge, standing, voided = register(w)
    return {
        "equipment-list": get(VIEWER) | send(TECHNICIAN, name="New", kind="oven"),
        "equipment-detail": get(VIEWER, bridge) | send(TECHNICIAN, bridge, method="PATCH", name="B", reason="A slip"),
        **{f"equipment-{name}": get(VIEWER, bridge) for name in ("standing", "readouts", "tests")},
        "calibration-list": get(VIEWER) | send(TECHNICIAN, equipment=bridge.pk, **DATES),
        "calibration-detail": get(VIEWER, standing) | send(TECHNICIAN, standing, method="PATCH", **DATES, reason="A"),
        "calibration-void": send(TECHNICIAN, standing, reason="A slip"),
        "calibration-restore": send(TECHNICIAN, voided, reason="A slip"),
    }
