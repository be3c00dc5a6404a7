"""One lock for each component type.

A decision reads every test of its type, so whatever could change the evidence takes the same
lock. One lock also means that no two services can wait for each other.
"""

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
    """The test as it is now, which the caller's copy may no longer be."""
    lock_type(test.specification.component_type_id)
    return EnduranceTest.objects.select_related("specification", "sample").get(pk=test.pk)


def lock_unapproved(test: EnduranceTest) -> EnduranceTest:
    test = lock_test(test)
    if test.approved:
        raise Refused(_("This test is approved. An engineer must reopen it before anything changes."))
    return test
