from lots.models.disclosures import Disclosure
from lots.models.endurance import EnduranceTest, Entry, Purpose, Sample, SpecimenNote, Stage, Status
from lots.models.equipment import Calibration, Equipment, EquipmentKind
from lots.models.lots import ComponentType, Lot
from lots.models.readings import ChangeKind, CountVersion, ReadingVersion, Readout
from lots.models.results import Failure, LastApproval, Mode, Result, Stretch
from lots.models.specifications import AccelerationFactor, Production, Specification, Standing
from lots.models.uploads import SavedMapping, Upload

__all__ = [
    "AccelerationFactor",
    "Calibration",
    "ChangeKind",
    "ComponentType",
    "CountVersion",
    "Disclosure",
    "EnduranceTest",
    "Entry",
    "Equipment",
    "EquipmentKind",
    "Failure",
    "LastApproval",
    "Lot",
    "Mode",
    "Production",
    "Purpose",
    "ReadingVersion",
    "Readout",
    "Result",
    "Sample",
    "SavedMapping",
    "Specification",
    "SpecimenNote",
    "Stage",
    "Standing",
    "Status",
    "Stretch",
    "Upload",
]
