"""What is worth a second look before a test starts. Nothing here refuses: each may be meant."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext as _

from common import wording
from lots.models import EnduranceTest

MOST_TWINS = 5


@dataclass(frozen=True)
class Doubt:
    text: str
    test: EnduranceTest | None = None
    serials: Sequence[str] = ()


def twins(test: EnduranceTest, serials: Sequence[str]) -> list[Doubt]:
    """The lot's tests of this procedure that began on the same day, or have no results, unless of other specimens."""
    own = test.lot.tests.filter(specification__procedure=test.specification.procedure, voided=False)
    alike = own.filter(Q(started_on=test.started_on) | Q(entry="")).exclude(pk=test.pk)
    text = _("%(test)s was already started on this lot on %(date)s, with %(count)s specimens. Is this the same test?")
    return [
        Doubt(text % {"test": one, "date": wording.day(one.started_on), "count": wording.amount(one.specimens)}, one)
        for one in alike.select_related("sample")[:MOST_TWINS]
        if not (serials and one.sample.lines and set(serials).isdisjoint(one.sample.serials))
    ]


def off_nominal(test: EnduranceTest) -> list[Doubt]:
    specification = test.specification
    if specification.alike(test, specification):
        return []
    factor = specification.factor_for(test)
    text = _("The conditions are %(typed)s, but the nominal ones are %(nominal)s.")
    text %= {"typed": test.conditions, "nominal": specification.conditions}
    if specification.is_counted:
        return [Doubt(f"{text} {_('Its specimens will not count towards the procedure’s verdict (T2).')}")]
    if factor and factor.counts:
        return [Doubt(f"{text} {_('Its hours will be multiplied by the factor %(factor)s.') % {'factor': factor}}")]
    return [Doubt(f"{text} {_('No acceleration factor counts there, so its hours will help no verdict.')}")]
