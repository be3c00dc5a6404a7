"""Analyses of recorded tests. Each is declared like a calculator, and takes a `Scope` first."""

from datetime import date

from analysis.scope import Scope
from analysis.studies.acceleration import acceleration
from analysis.studies.drift import drift
from analysis.studies.forecast import forecast
from analysis.studies.forecast_scope import forecast_scope
from analysis.studies.life import life
from analysis.studies.tolerance import tolerance
from lots.models import EnduranceTest, Specification

STUDIES = {one.name: one for one in (tolerance, drift, life, acceleration, forecast)}


def is_pooled(name: str) -> bool:
    """Acceleration and the forecast compare a revision's tests at their own conditions; the others add them up."""
    return name not in (acceleration.name, forecast.name)


def scope_for(
    name: str, specification: Specification, test: EnduranceTest | None, since: date | None, until: date | None
) -> Scope:
    """What an analysis runs on when it is asked of the test, or else of the revision."""
    if name == forecast.name:
        return forecast_scope(specification, test) if test else forecast_scope(specification, None, since, until)
    if test and is_pooled(name):
        return Scope.of_test(test)
    return Scope.asked(specification, is_pooled(name), since, until)
