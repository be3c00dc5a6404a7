"""Analyses of recorded tests. Each is declared like a calculator, and takes a `Scope` first."""

from analysis.studies.acceleration import acceleration
from analysis.studies.drift import drift
from analysis.studies.life import life
from analysis.studies.tolerance import tolerance

STUDIES = {one.name: one for one in (tolerance, drift, life, acceleration)}


def is_pooled(name: str) -> bool:
    """Acceleration compares a revision's tests at their own conditions; the others add them up."""
    return name != acceleration.name
