"""A test's rates as they leave the laboratory: with its failures, but without hours that break H1, H2 or H4."""

from dataclasses import replace

from django.utils.translation import gettext as _

from lots.evidence import Subject, load_pieces
from lots.models import EnduranceTest
from lots.summary import Rates, Summary
from relstats.evidence import Evidence, credit_of, is_short


def mostly_left(evidence: Evidence, duration_hours: float) -> bool:
    """H4: the test ran long enough, but most of its specimens did not."""
    ran = not is_short(evidence.test_hours, evidence.factor or 1, duration_hours, evidence.early_hours)
    return ran and credit_of(evidence, duration_hours).short


def reported(summary: Summary) -> list[tuple[Rates, str]]:
    """For each criterion, its figures and why hours are missing from them. H4 can differ between criteria."""
    test, rows = summary.test, summary.reported_rates
    subjects = [Subject(test.specification, row.criterion) for row in rows]
    found = []
    for row, pieces in zip(rows, load_pieces(subjects, EnduranceTest.objects.filter(pk=test.pk)), strict=True):
        cause = " ".join(one.text for one in summary.objections)
        if test.voided:
            row, cause = _without_hours(row), summary.remarks[0]
        elif mostly_left((pieces[-1].draft or pieces[-1]).evidence, test.specification.duration_hours):
            text = _("Under the criterion “%(criterion)s” no hours count, since most specimens left the test early.")
            row, cause = _without_hours(row), f"{cause} {text % {'criterion': row.label}}".strip()
        found.append((row, cause))
    return found


def _without_hours(row: Rates) -> Rates:
    return replace(row, nominal_hours=0.0, conservative_hours=0.0, working=())
