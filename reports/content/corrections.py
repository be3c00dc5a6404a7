"""What was put right, as a customer is told it (K3, K8). The list is never cut short, and absent when it is empty."""

from collections.abc import Collection, Iterable
from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, cell, heading, table, text
from common.hashing import plain
from common.history import describe
from lots.describe import criterion_label
from lots.models import Disclosure, EnduranceTest, Lot, Specification


class Corrections:
    names_revisions = False

    def __init__(self, wanted: Q, lots: Iterable[int], told_voided: Collection[int] = ()) -> None:
        """`told_voided` are the tests whose voiding the document tells elsewhere."""
        found = Disclosure.objects.filter(wanted).exclude(action="Test voided", test__in=told_voided)
        self.disclosures = list(found.select_related("test", "specification__component_type"))
        self.renumbered = [lot for lot in Lot.objects.filter(pk__in=set(lots)).order_by("pk") if lot.former_numbers]

    @classmethod
    def of_test(cls, test: EnduranceTest) -> "Corrections":
        return cls(Q(test=test) | Q(test=None, specification=test.specification_id), [test.lot_id])

    @classmethod
    def of_revision(
        cls, specification: Specification, lots: Iterable[int], told_voided: Collection[int] = ()
    ) -> "Corrections":
        """With the changes of tests that have been moved under it."""
        moved_here = Q(test__specification=specification) & ~Q(changes=[])
        return cls(Q(public=True) & (Q(specification=specification) | moved_here), lots, told_voided)

    @classmethod
    def of_revisions(cls, specifications: Collection[Specification], lots: Iterable[int]) -> "Corrections":
        """For a document on several, in which a correction of all a revision's tests names the revision."""
        moved_here = Q(test__specification__in=specifications) & ~Q(changes=[])
        found = cls(Q(public=True) & (Q(specification__in=specifications) | moved_here), lots)
        found.names_revisions = True
        return found

    def _tests(self, one: Disclosure) -> object:
        if one.test:
            return cell(one.test, url=one.test.get_absolute_url())
        return one.specification if self.names_revisions else _("all")

    def blocks(self) -> list[Block]:
        found = []
        if self.disclosures:
            rows = [
                (
                    timezone.localdate(one.recorded_at),
                    self._tests(one),
                    _sentence(one),
                    one.reason,
                )
                for one in self.disclosures
            ]
            header = (_("Date"), _("Test"), _("What was corrected"), _("Reason"))
            found.append(table(header, rows, "sttt" if self.names_revisions else "sstt"))
        sentence = _("Lot %(lot)s was formerly numbered %(numbers)s.")
        found += [text(sentence % {"lot": lot, "numbers": ", ".join(lot.former_numbers)}) for lot in self.renumbered]
        return [heading(_("Corrections")), *found] if found else []

    def figures(self) -> dict[str, Any]:
        """For the document's JSON, and so for a draft's fingerprint."""
        names = ("test_id", "action", "lost", "changes", "reason", "recorded_at")
        found = {
            "corrections": plain(
                [{name.removesuffix("_id"): getattr(one, name) for name in names} for one in self.disclosures]
            ),
            "former_lot_numbers": {lot.number: lot.former_numbers for lot in self.renumbered},
        }
        return {name: value for name, value in found.items() if value}


def _sentence(one: Disclosure) -> str:
    parts = [f"{_(one.action)}."]
    if one.lost:
        order = {name: at for at, name in enumerate(one.specification.criterion_names)}
        names = sorted(one.lost, key=lambda name: (order.get(name, len(order)), name))
        counts = "; ".join(f"{criterion_label(name)}: {wording.amount(one.lost[name])}" for name in names)
        parts.append(_("Failures taken away, by criterion: %(counts)s.") % {"counts": counts})
    if one.action == "Test voided" and one.test and not one.test.voided:
        parts.append(_("The test has since been restored."))
    parts += [f"{_upper(_(label))}: {_value(old)} → {_value(new)}." for label, old, new in one.changes]
    return " ".join(parts)


def _upper(label: str) -> str:
    return label[:1].upper() + label[1:]


def _value(value: Any) -> str:
    return (_(value) if value and isinstance(value, str) else describe(value)) or wording.MISSING
