"""Tests grouped by their stresses, and one life law fitted across them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from analysis import fits
from analysis.scope import Member
from lots.models import Specification
from relstats.acceleration import inverse_kt
from relstats.life.data import LifeData
from relstats.life.fitting import Fit, NoFit, fit_life
from relstats.messages import Message

# For each stress: the name of its slope, and of its model in an acceleration factor.
STRESSES = {
    "temperature_c": ("ea_ev", "arrhenius"),
    "load": ("exponent", "power"),
    "humidity_percent": ("humidity_exponent", "humidity"),
}
LABELS = {**fits.PARAMETERS, "exponent": _("Exponent of the load"), "humidity_exponent": _("Exponent of humidity")}
Setting = tuple[Any, ...]


def setting_of(source: Any) -> Setting:
    """A test at a factor's conditions counts as run at them, and each stress within its tolerance as nominal."""
    nominal = getattr(source, "specification", source)
    source = getattr(source, "factor", None) or source

    def is_nominal(name: str) -> bool:
        probe = copy(nominal)
        setattr(probe, name, getattr(source, name))
        return bool(nominal.alike(probe, nominal))

    return tuple(getattr(nominal if is_nominal(name) else source, name) for name in STRESSES)


def placed(specification: Specification, setting: Setting) -> Specification:
    """A copy with these conditions, to word or compare them."""
    probe = copy(specification)
    for name, value in zip(STRESSES, setting, strict=True):
        setattr(probe, name, value)
    return probe


def covariates(setting: Setting, varied: Sequence[int]) -> list[float]:
    return [inverse_kt("", setting[at]) if at == 0 else -math.log(setting[at]) for at in varied]


class StressedTests:
    """`varied` holds the places in a setting of the stresses that differ among the tests."""

    def __init__(self, specification: Specification, members: Sequence[Member], criterion: int, mode: str = "") -> None:
        self.groups: dict[Setting, list[Member]] = defaultdict(list)
        for member in sorted(members, key=lambda member: (member.test.temperature_c, member.test.load)):
            self.groups[setting_of(member.test)].append(member)
        self.rows = {
            setting: np.vstack([member.life_rows(criterion, mode) for member in own])
            for setting, own in self.groups.items()
        }
        self.varied = [at for at in range(len(STRESSES)) if len({setting[at] for setting in self.groups}) > 1]
        self.slopes = [list(STRESSES.values())[at][0] for at in self.varied]
        self.is_cycling = specification.is_cycling or any(member.test.is_cycling for member in members)

    def nearest(self, wanted: Setting) -> Setting:
        """A fit says nothing of a stress that never varied, so that stays as it was tested."""
        tested = next(iter(self.groups))
        return tuple((wanted if at in self.varied else tested)[at] for at in range(len(STRESSES)))

    def obstacle(self, use: Setting) -> Message | None:
        """Why no law can be carried to these conditions."""
        if self.is_cycling:
            return Message(
                "A model of steady temperature does not hold for temperature cycling. State the factor instead."
            )
        if not self.varied:
            return Message("All tests ran at the same conditions. Run one at another temperature or load.")
        if any(not (setting[at] or 0) > 0 for setting in (*self.rows, use) for at in self.varied if at):
            return Message("A power law needs a load or humidity above zero in every test.")
        return None

    def fit(self, law: str, use: Setting) -> Fit | NoFit:
        if reason := self.obstacle(use):
            return NoFit(law, reason)
        stresses = [covariates(setting, self.varied) for setting, own in self.rows.items() for _row in own]
        lower, upper, counts = np.vstack(list(self.rows.values())).T
        return fit_life(law, LifeData.of(lower, upper, counts, stresses))
