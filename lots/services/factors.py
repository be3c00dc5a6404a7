from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import wording
from common.errors import Refused
from common.models import Role, User
from common.services.base import assign, log, require_text, service, snapshot
from lots.models import AccelerationFactor, EnduranceTest, Specification, Standing
from lots.services.locking import lock_specification
from relstats.acceleration import factor_of

FACTOR_FIELDS = ("temperature_c", "load", "humidity_percent", "standing", "reference")


@service(Role.ENGINEER)
def add_factor(
    *,
    actor: User,
    specification: Specification,
    value: float | None = None,
    model: dict[str, Any] | None = None,
    interval: Sequence[float] = (),
    **values: Any,
) -> AccelerationFactor:
    """A stated number, or a model such as {"arrhenius": {"ea_ev": 0.7}} applied from the nominal conditions (A1).

    A factor that comes from a fit brings its 90% `interval` (A4).
    """
    specification = lock_specification(specification)
    factor = AccelerationFactor(specification=specification, value=1)
    assign(factor, values, FACTOR_FIELDS)
    factor.full_clean()
    if (value is None) == (not model):
        raise Refused(_("Give either a stated factor or a model."), field="value")
    if specification.alike(factor, specification, tolerances=2):
        raise Refused(_("These conditions overlap the nominal ones, whose factor is 1."), field="temperature_c")
    for other in specification.factors.all():
        same = specification.alike(factor, other, tolerances=0)
        if specification.alike(factor, other, tolerances=2) and (other.counts or not same):
            raise Refused(
                _("%(conditions)s already has the factor %(factor)s. Only an informative one can be superseded (S8).")
                % {"conditions": other.conditions, "factor": other},
                field="temperature_c",
            )
    if factor.standing != Standing.INFORMATIVE:
        require_text(factor.reference, "reference", _("A verified or agreed factor needs its evidence or agreement."))
    factor.model = _with_stresses(model or {}, specification, factor)
    factor.value = factor_of(factor.model) if value is None else value
    factor.interval = [float(one) for one in interval]
    factor.full_clean()
    _check_it_may_count(factor)
    factor.save()
    log(actor, gettext_noop("Acceleration factor added"), specification, after=_described(factor))
    for test in specification.tests.filter(at_nominal=False).select_related("factor"):
        if test.credited_factor is None and specification.alike(test, factor):
            EnduranceTest.objects.filter(pk=test.pk).update(factor=factor)
            log(actor, gettext_noop("Acceleration factor applied"), test, after=_described(factor))
    return factor


def _check_it_may_count(factor: AccelerationFactor) -> None:
    """A4."""
    interval = factor.interval
    if interval and (len(interval) != 2 or not 0 <= interval[0] <= factor.value <= interval[1]):
        raise Refused(_("Give the interval as its low and high end, with the factor between them."), field="interval")
    if factor.standing != Standing.INFORMATIVE and (objection := factor.objection):
        raise Refused(wording.translate(objection), field="arrhenius" if "ea" in objection.values else "standing")
    if factor.standing == Standing.VERIFIED and interval and interval[0] <= 1:
        message = _("The factor’s 90% interval does not lie above 1, so the fit verifies no acceleration (A4).")
        raise Refused(message, field="standing")


def _described(factor: AccelerationFactor) -> dict[str, Any]:
    values = snapshot(factor)
    names = {"value": gettext_noop("acceleration factor"), "reference": gettext_noop("evidence or agreement")}
    return {names.get(name, name): values[name] for name in (*FACTOR_FIELDS, "value", "model")} | (
        {gettext_noop("90% interval"): factor.interval} if factor.interval else {}
    )


def _with_stresses(model: dict[str, Any], nominal: Specification, at: AccelerationFactor) -> dict[str, Any]:
    temperatures = {"use_c": nominal.temperature_c, "stress_c": at.temperature_c}
    loads = {"use": nominal.load, "stress": at.load}
    humidities = {"use": nominal.humidity_percent, "stress": at.humidity_percent}
    if "humidity" in model and None in humidities.values():
        raise Refused(_("A humidity model needs both a nominal and a test humidity."), field="humidity_percent")
    if {"arrhenius", "halving"} <= set(model) or {"voltage", "power"} <= set(model):
        raise Refused(_("Two models of one stress would count it twice. Choose one."), field="model")
    stresses = {"arrhenius": temperatures, "halving": temperatures, "voltage": loads, "power": loads}
    return {name: {**constants, **stresses.get(name, humidities)} for name, constants in model.items()}
