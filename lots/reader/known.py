from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from relstats.readings import Readings


@dataclass(frozen=True)
class Known:
    """What the test already knows. `lotbook grade` knows nothing.

    `parameters` gives the units by name, `dates` the days of the stored readouts by their hours, and `stored` their
    readings. Times are in `unit`, hours or cycles.
    """

    parameters: Mapping[str, str] | None = None
    serials: Container[str] = ()
    planned_hours: Sequence[float] = ()
    started_on: date | None = None
    dates: Mapping[float, date | None] = field(default_factory=dict)
    stored: Readings | None = None
    unit: str = ""
