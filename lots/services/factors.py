from collections.abc import Sequence
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import wording
from common.errors import Refused
from common.models import Role, User
from common.services.base import assign, log, require_text, service, snapshot
from lots import records
from lots.cycling import check_cycle
from lots.evidence.rows import stress_of
from lots.models import AccelerationFactor, EnduranceTest, LastApproval, Specification, Standing
from lots.services.disclosures import disclose_changes
from lots.services.locking import lock_specification
from relstats.acceleration import factor_of
from relstats.stresses import is_at

FACTOR_FIELDS = ("temperature_c", "load", "humidity_percent", "standing", "reference")
# Only a specification that cycles has a use for the last.
_FIELDS = (*FACTOR_FIELDS, "low_temperature_c")
_STEADY_MODELS = {"arrhenius", "halving"}


@service(Role.ENGINEER)
def add_factor(
    *,
    actor: User,
    specification: Specification,
    value: float | None = None,
    model: dict[str, Any] | None = None,
    interval: Sequence[float] = (),
    supersedes: AccelerationFactor | None = None,
    reason: str = "",
    **values: Any,
) -> AccelerationFactor:
    """A stated number, or a model such as {"arrhenius": {"ea_ev": 0.7}} applied from the nominal conditions (A1).

    A factor that comes from a fit brings its 90% `interval` (A4). One that `supersedes` another takes its
    conditions, unless it gives them (K5).
    """
    specification = lock_specification(specification)
    factor = AccelerationFactor(specification=specification, value=1, low_temperature_c=specification.low_temperature_c)
    old = _to_supersede(specification, supersedes, reason) if supersedes else None
    assign(factor, (old.stress._asdict() if old else {}) | values, _FIELDS)
    factor.full_clean()
    check_cycle(factor, specification)
    if (value is None) == (not model):
        raise Refused(_("Give either a stated factor or a model."), field="value")
    _check_conditions(factor, old)
    if factor.standing != Standing.INFORMATIVE:
        require_text(factor.reference, "reference", _("A verified or agreed factor needs its evidence or agreement."))
    factor.model = _with_stresses(model or {}, specification, factor)
    factor.value = factor_of(factor.model) if value is None else value
    factor.interval = [float(one) for one in interval]
    factor.full_clean()
    _check_it_may_count(factor)
    # Setting a factor aside and adding another is a superseding too, and must not escape K8.
    set_aside = (one for one in specification.factors.exclude(supersedes=None) if not one.superseded)
    old = old or next((one for one in set_aside if specification.alike(factor, one, tolerances=0)), None)
    _store(actor, factor, old, reason or (factor.reference or str(factor) if old else ""))
    return factor


def rebase_factors(actor: User, specification: Specification, before: Specification, reason: str) -> None:
    """K4: a model is applied again from corrected nominal conditions.

    A fit spoke of the old ones, so its factor becomes informative. So does one whose conditions are now nominal.
    """
    for old in [one for one in specification.factors.all() if not one.superseded]:
        new = AccelerationFactor(specification=specification, value=old.value, interval=old.interval)
        assign(new, {name: getattr(old, name) for name in _FIELDS}, _FIELDS)
        # A model of temperature has no meaning once the test cycles, so its factor is only kept for information.
        void = specification.is_cycling and _STEADY_MODELS & set(old.model)
        new.model = old.model if void else _with_stresses(old.model, specification, new)
        if new.model != old.model:
            new.value, new.interval = factor_of(new.model), []
        stale_fit = old.interval and specification.stress != before.stress
        if void or stale_fit or specification.alike(new, specification, tolerances=2):
            new.standing = Standing.INFORMATIVE
        if (new.model, new.standing) != (old.model, old.standing):
            new.full_clean()
            _store(actor, new, old, reason)


def _to_supersede(specification: Specification, factor: AccelerationFactor, reason: str) -> AccelerationFactor:
    old = specification.factors.filter(pk=factor.pk).first()
    if old is None:
        raise Refused(_("That factor belongs to another revision."), field="supersedes")
    if old.superseded:
        raise Refused(_("That factor is already superseded. Supersede the one that replaced it."), field="supersedes")
    require_text(reason, "reason")
    return old


def _check_conditions(factor: AccelerationFactor, old: AccelerationFactor | None) -> None:
    specification = factor.specification
    if specification.alike(factor, specification, tolerances=2):
        raise Refused(_("These conditions overlap the nominal ones, whose factor is 1."), field="temperature_c")
    if old and not specification.alike(factor, old, tolerances=2):
        message = _(
            "The factor to supersede is for %(conditions)s. If those are wrong, supersede it by an informative one, "
            "and add a factor for the right conditions."
        )
        raise Refused(message % {"conditions": old.conditions}, field="temperature_c")
    if old and old.stress == factor.stress:
        return
    for other in specification.factors.all():
        same = specification.alike(factor, other, tolerances=0)
        overlaps = other != old and not other.superseded and specification.alike(factor, other, tolerances=2)
        if overlaps and (other.counts or not same):
            raise Refused(
                _("%(conditions)s already has the factor %(factor)s. To correct it, supersede it (K5).")
                % {"conditions": other.conditions, "factor": other},
                field="temperature_c",
            )


def _store(actor: User, factor: AccelerationFactor, old: AccelerationFactor | None, reason: str) -> None:
    """Save a factor, and let the tests at its conditions follow."""
    specification, factor.supersedes = factor.specification, old
    factor.save()
    action = gettext_noop("Acceleration factor superseded") if old else gettext_noop("Acceleration factor added")
    log(actor, action, specification, before=_described(old) if old else None, after=_described(factor), reason=reason)
    had_results = False
    for test in specification.tests.filter(at_nominal=False).select_related("factor"):
        if old and test.factor_id == old.pk:
            now = specification.factor_for(test)
        elif test.credited_factor is None and specification.alike(test, factor):
            now = factor
        else:
            continue
        EnduranceTest.objects.filter(pk=test.pk).update(factor=now)
        after = _described(now) if now else {gettext_noop("acceleration factor"): None}
        log(actor, gettext_noop("Acceleration factor applied"), test, after=after, reason=reason)
        had_results = had_results or records.ever_had_results(test)
    if old and (had_results or _was_approved_at(old)):
        with translation.override("en"):
            was, is_now = (f"{one.conditions}: {one}" for one in (old, factor))
        disclose_changes(actor, specification, action, reason, [(gettext_noop("Acceleration factor"), was, is_now)])


def _was_approved_at(factor: AccelerationFactor) -> bool:
    """A reopened test counts as it was approved, whatever conditions it has been given since (U5)."""
    kept = LastApproval.objects.filter(specification=factor.specification_id).values_list("figures", flat=True)
    return any(is_at(stress_of(figures), factor.stress, factor.specification.tolerance) for figures in kept)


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
    fields = _FIELDS if factor.is_cycling else FACTOR_FIELDS
    return {names.get(name, name): values[name] for name in (*fields, "value", "model")} | (
        {gettext_noop("90% interval"): factor.interval} if factor.interval else {}
    )


def _with_stresses(model: dict[str, Any], nominal: Specification, at: AccelerationFactor) -> dict[str, Any]:
    temperatures = {"use_c": nominal.temperature_c, "stress_c": at.temperature_c}
    loads = {"use": nominal.load, "stress": at.load}
    humidities = {"use": nominal.humidity_percent, "stress": at.humidity_percent}
    if "humidity" in model and None in humidities.values():
        raise Refused(_("A humidity model needs both a nominal and a test humidity."), field="humidity_percent")
    if (nominal.is_cycling or at.is_cycling) and _STEADY_MODELS & set(model):
        message = _("A model of steady temperature does not hold for temperature cycling. State the factor instead.")
        raise Refused(message, field="model")
    if _STEADY_MODELS.issubset(model) or {"voltage", "power"} <= set(model):
        raise Refused(_("Two models of one stress would count it twice. Choose one."), field="model")
    stresses = {"arrhenius": temperatures, "halving": temperatures, "voltage": loads, "power": loads}
    return {name: {**constants, **stresses.get(name, humidities)} for name, constants in model.items()}
