"""Work on all of a type's procedures at once (T1). Each is all or nothing."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from datetime import date
from itertools import islice
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from common import wording
from common.errors import Problem, Refused
from common.models import Role, User
from common.services.base import lock_installation, require_past, service
from lots.describe import procedure_label
from lots.inspection import proposed_sample
from lots.models import ComponentType, EnduranceTest, Lot, Sample, Specification
from lots.presets import PROGRAMMES
from lots.services.endurance import check_serials, check_takes_tests, start_test
from lots.services.locking import lock_type
from lots.services.lots import create_type, lock_lot
from lots.services.specifications import SPECIFICATION_FIELDS, create_revision


@contextmanager
def _naming(specification: Specification, field: str) -> Iterator[None]:
    """A refusal says which of the procedures it is about."""
    try:
        yield
    except Refused as error:
        name = procedure_label(specification)
        raise Refused(*(Problem(field, f"{name}: {one.message}") for one in error.problems)) from error


@service(Role.ENGINEER)
def create_programme_type(*, actor: User, programme: str, **values: Any) -> ComponentType:
    """A type with the procedures of one of `presets.PROGRAMMES`. `values` are the type's own."""
    if programme not in PROGRAMMES:
        raise Refused(_("There is no such programme."), field="programme")
    component_type = create_type(actor=actor, **values)
    for preset in PROGRAMMES[programme]:
        terms = deepcopy(preset) | {"procedure": str(preset["procedure"])}
        create_revision(actor=actor, component_type=component_type, **terms)
    return component_type


@service(Role.ENGINEER)
def copy_type(*, actor: User, component_type: ComponentType, name: str, **values: Any) -> ComponentType:
    """A new type, whose first revisions are the newest of each of this one's procedures.

    Acceleration factors stay behind with the lots and tests: what verified one says nothing of another type.
    """
    lock_installation()
    source = lock_type(component_type.pk)
    identity = {field: getattr(source, field) for field in ("maker", "technology", "ratings")} | values
    made = create_type(actor=actor, name=name, **identity)
    for one in source.procedures():
        terms = {field: deepcopy(getattr(one, field)) for field in SPECIFICATION_FIELDS}
        reason = _("Copied from %(specification)s.") % {"specification": one}
        with _naming(one, ""):
            create_revision(actor=actor, component_type=made, reason=reason, **terms)
    return made


def procedures_to_start(lot: Lot) -> list[Specification]:
    """The newest revisions under which the lot has no test yet. A voided test never ran."""
    started = set(lot.tests.filter(voided=False).values_list("specification", flat=True))
    return [one for one in lot.component_type.procedures() if one.pk not in started]


def check_any_to_start(lot: Lot) -> list[Specification]:
    if waiting := procedures_to_start(lot):
        return waiting
    if lot.component_type.specifications.exists():
        raise Refused(_("This lot already has a test for every procedure. Start a further one by itself."))
    raise Refused(_("This type has no specification yet, so no test can start."))


@service(Role.TECHNICIAN)
def start_programme(
    *,
    actor: User,
    lot: Lot,
    started_on: date,
    tests: Sequence[Mapping[str, Any]] | None = None,
    serials: Sequence[str] = (),
    reference: str = "",
) -> list[EnduranceTest]:
    """A test at nominal conditions for each procedure that the lot lacks one for, each on specimens of its own.

    `tests` chooses among them: each has a `specification`, and may have `specimens` and an `oven`. `serials` are dealt
    out in that order.
    """
    lot = lock_lot(lot)
    check_takes_tests(lot)
    require_past(started_on, "started_on")
    if started_on < lot.made_on:
        message = _("The lot was made only on %(date)s.") % {"date": wording.day(lot.made_on)}
        raise Refused(message, field="started_on")
    plans = _plans(lot, tests)
    _check_specimens(lot, started_on, sum(plan["specimens"] for plan in plans), serials)
    dealt, started = iter(serials), []
    for plan in plans:
        own = list(islice(dealt, plan["specimens"]))
        with _naming(plan["specification"], "tests"):
            started.append(
                start_test(actor=actor, lot=lot, started_on=started_on, reference=reference, serials=own, **plan)
            )
    return started


def _plans(lot: Lot, tests: Sequence[Mapping[str, Any]] | None) -> list[dict[str, Any]]:
    newest, waiting = lot.component_type.procedures(), check_any_to_start(lot)
    plans: list[dict[str, Any]]
    plans = [{"specification": one} for one in waiting] if tests is None else [dict(one) for one in tests]
    if not plans:
        raise Refused(_("Choose at least one procedure."), field="tests")
    for plan in plans:
        one = plan["specification"]
        with _naming(one, "tests"):
            if one not in newest:
                raise Refused(_("That is not the newest revision of a procedure of the lot’s type."))
            if one not in waiting:
                raise Refused(_("This lot already has a test for it, or it is listed twice."))
            waiting.remove(one)
            plan["specimens"] = plan.get("specimens") or sample_for(one, lot)
            if not plan["specimens"]:
                raise Refused(_("Give the number of specimens."))
    return plans


def sample_for(specification: Specification, lot: Lot) -> int | None:
    return specification.specimens_per_lot or proposed_sample(specification, lot).specimens


def _check_specimens(lot: Lot, started_on: date, needed: int, serials: Sequence[str]) -> None:
    """No part is in two tests: by the lot's size (H2), and by its serial number where it has one."""
    others = lot.tests.filter(voided=False)
    busy = sum(others.filter(Q(finished_on=None) | Q(finished_on__gt=started_on)).values_list("specimens", flat=True))
    if lot.size and needed + busy > lot.size:
        message = _("Each test needs specimens of its own: %(needed)s in all. The lot has only %(free)s parts free.")
        raise Refused(message % {"needed": wording.amount(needed), "free": wording.amount(max(lot.size - busy, 0))})
    if not serials:
        return
    check_serials(serials)
    if len(serials) != needed:
        message = _("These tests take %(needed)s specimens, but %(count)s serial numbers are listed.")
        counts = {"needed": wording.amount(needed), "count": wording.amount(len(serials))}
        raise Refused(message % counts, field="serials")
    for sample in Sample.objects.filter(test__in=others).exclude(lines="").select_related("test"):
        if shared := sorted(set(serials).intersection(sample.serials)):
            message = _("Already in %(test)s: %(serials)s.")
            raise Refused(message % {"test": sample.test, "serials": ", ".join(shared[:20])}, field="serials")
