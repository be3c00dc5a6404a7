"""The demo's ovens and instruments."""

from datetime import timedelta

from django.utils import timezone

from common.models import User
from lots.models import Equipment, EquipmentKind
from lots.services.equipment import record_calibration, register_equipment


def calibrated(actor: User, name: str, description: str, days_left: int, places: int | None = None) -> Equipment:
    """An oven if it has places. It has four yearly calibrations, the last of which ends in `days_left` days."""
    kind = EquipmentKind.OVEN if places else EquipmentKind.INSTRUMENT
    one = register_equipment(actor=actor, name=name, kind=kind, description=f"{description} (simulated)", places=places)
    for years in (3, 2, 1, 0):
        due_on = timezone.localdate() + timedelta(days=days_left - 360 * years)
        day = due_on - timedelta(days=365)
        number = f"SIM-{day:%Y}-{one.pk:03}"
        record_calibration(actor=actor, equipment=one, calibrated_on=day, due_on=due_on, certificate=number)
    return one
