"""One lock for each component type.

A decision reads every test of its type, so whatever could change the evidence takes the same
lock. Only a copied file (H2) makes a write on one test concern another type.
"""

from django.db.models import Q
from django.utils.translation import gettext as _

from common.errors import Refused
from lots.models import ComponentType, EnduranceTest, Specification
from lots.models.lots import new_stamp


def lock_type(pk: int) -> ComponentType:
    """Renewing the stamp takes the row's lock."""
    ComponentType.objects.filter(pk=pk).update(stamp=new_stamp())
    return ComponentType.objects.get(pk=pk)


def lock_specification(specification: Specification) -> Specification:
    lock_type(specification.component_type_id)
    return Specification.objects.select_related("component_type").get(pk=specification.pk)


def lock_test(test: EnduranceTest) -> EnduranceTest:
    """The test as it is now, which the caller's copy may no longer be.

    One that was moved after it was reopened also concerns the type under which it was approved (U5).
    """
    locked: set[int] = set()
    tests = EnduranceTest.objects.filter(pk=test.pk)
    owners = tests.values_list(
        "specification__component_type", "stretches__last_approvals__specification__component_type"
    )
    while wanted := {pk for pair in owners.all() for pk in pair if pk} - locked:
        for pk in sorted(wanted):
            lock_type(pk)
        locked |= wanted
    return tests.select_related("specification", "sample").get()


def lock_unapproved(test: EnduranceTest) -> EnduranceTest:
    test = lock_test(test)
    check_open(test)
    return test


def check_open(test: EnduranceTest) -> None:
    check_not_voided(test)
    if test.approved:
        raise Refused(_("This test is approved. An engineer must reopen it before anything changes."))


def check_not_voided(test: EnduranceTest) -> None:
    if test.voided:
        raise Refused(_("This test is voided. Restore it before anything changes."))


def lock_twins(test: EnduranceTest, *likenesses: str) -> None:
    """H2: whether a later test with the same readings counts depends on this one, whatever its type."""
    if marks := set(filter(None, (test.likeness, *likenesses))):
        reopened = Q(stretches__approved_by=None, stretches__last_approvals__figures__likeness__in=marks)
        later = EnduranceTest.objects.filter(pk__gt=test.pk).order_by().values_list("specification__component_type")
        for (pk,) in sorted(later.filter(likeness__in=marks).union(later.filter(reopened))):
            lock_type(pk)
