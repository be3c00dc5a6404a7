"""One box for types, families, lots, tests, serial numbers and reports."""

import re
from dataclasses import dataclass

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _

from common.filters import matching
from lots.filters import formerly_numbered
from lots.models import ComponentType, EnduranceTest, Lot, Sample
from qualification.models import Family
from reports.models import IssuedReport

MOST = 20


@dataclass(frozen=True)
class Hit:
    name: str
    about: str
    url: str


def search(text: str) -> list[tuple[str, list[Hit]]]:
    """Under each title, one hit more than `MOST` shows that there are others."""
    number = re.fullmatch(r"[Tt]-?([0-9]{1,12})", text)
    types = ComponentType.objects.filter(matching(text, ("name", "maker", "technology")))
    families = Family.objects.filter(matching(text, ("name", "likeness")))
    lots = Lot.objects.filter(matching(text, ("number",)) | formerly_numbered(text)).select_related("component_type")
    tests = EnduranceTest.objects.filter(matching(text, ("reference",)) | Q(pk=number[1] if number else None))
    reports = IssuedReport.objects.filter(matching(text, ("number", "subject")))
    found = {
        _("Types"): [Hit(one.name, one.maker, one.get_absolute_url()) for one in types[: MOST + 1]],
        _("Families"): [Hit(one.name, "", one.get_absolute_url()) for one in families[: MOST + 1]],
        _("Lots"): [Hit(one.number, _about_lot(one), one.get_absolute_url()) for one in lots[: MOST + 1]],
        _("Tests"): [
            Hit(str(one), _about(one), one.get_absolute_url())
            for one in tests.select_related("lot__component_type", "specification")[: MOST + 1]
        ],
        _("Specimens"): _specimens(text),
        _("Reports"): [
            Hit(one.number, f"{one.get_kind_display()}: {one.subject}", one.get_absolute_url())
            for one in reports[: MOST + 1]
        ],
    }
    return [(title, hits) for title, hits in found.items() if hits]


def _about_lot(lot: Lot) -> str:
    former = lot.former_numbers and _("formerly %(numbers)s") % {"numbers": ", ".join(lot.former_numbers)}
    return ", ".join(filter(None, (lot.component_type.name, former, _("voided") if lot.voided else "")))


def _about(test: EnduranceTest) -> str:
    lot = _("lot %(number)s") % {"number": test.lot}
    return ", ".join(filter(None, (test.lot.component_type.name, lot, test.specification.procedure)))


def _specimens(text: str) -> list[Hit]:
    """A serial number is found whole: 7 is not 007."""
    wanted, hits = text.casefold(), []
    samples = Sample.objects.filter(matching(text, ("lines",)))
    samples = samples.select_related("test__lot__component_type", "test__specification")
    for sample in samples.order_by("-pk").iterator(20):
        serials = sample.lines.casefold().split("\n")
        if wanted in serials:
            index, test = serials.index(wanted), sample.test
            hits.append(
                Hit(sample.serials[index], f"{test}, {_about(test)}", reverse("specimen", args=[test.pk, index]))
            )
        if len(hits) > MOST:
            break
    return hits
