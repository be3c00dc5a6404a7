"""Conditions that cycle between two temperatures (T1)."""

from django.utils.translation import gettext as _

from common.errors import Refused
from lots.models.specifications import Conditions, Specification


def check_cycle(conditions: Conditions, specification: Specification) -> None:
    """Of a test or a factor."""
    low, problem = conditions.low_temperature_c, ""
    if low is None and specification.is_cycling:
        problem = _("This procedure cycles between two temperatures. Give the lower one.")
    elif low is not None and not specification.is_cycling:
        problem = _("This procedure runs at one temperature. Leave the lower one empty.")
    elif low is not None and low >= conditions.temperature_c:
        problem = _("The lower temperature of a cycle must be below the upper one.")
    if problem:
        raise Refused(problem, field="low_temperature_c")
