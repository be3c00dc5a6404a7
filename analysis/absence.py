"""Why an analysis finds no test to run on, and the way on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from django.utils.translation import gettext_lazy as _

from lots.models import EnduranceTest, Specification

CAUSES = {
    "factor": _(
        "Run off the nominal conditions, without a verified or agreed acceleration factor: %(tests)s. Fit a factor "
        "under “Acceleration”, or add an agreed one to the specification. "
        "A test’s own Analysis tab needs none, nor does “Life” with a temperature in use."
    ),
    "approval": _("Not approved yet: %(tests)s. A pool takes approved tests only; a test’s own Analysis tab does not."),
    "period": _("Outside the dates asked for, which leave no results: %(tests)s. Widen the dates."),
    "results": _("There are no results after the start yet: %(tests)s. Enter a readout or failure counts."),
    "excluded": _("Of an excluded lot: %(tests)s."),
    "voided": _("Voided: %(tests)s."),
}


def listed(names: Sequence[object], most: int = 40) -> str:
    return ", ".join(map(str, names[:most])) + (", …" if names[most:] else "")


def cause_text(cause: str, tests: Sequence[object]) -> str:
    return CAUSES[cause] % {"tests": listed(tests)}


def why_no_tests(specification: Specification, pooled: bool, since: date | None, until: date | None) -> str:
    found: dict[str, list[EnduranceTest]] = defaultdict(list)
    for test in specification.tests.select_related("lot", "factor").order_by("pk"):
        for cause in _causes(test, pooled, since or date.min, until or date.max):
            found[cause].append(test)
    return " ".join(cause_text(cause, found[cause]) for cause in CAUSES if cause in found)


def _causes(test: EnduranceTest, pooled: bool, since: date, until: date) -> Iterator[str]:
    if test.voided:
        yield "voided"
    elif test.lot.rejected_on:
        yield "excluded"
    elif not test.hours:
        yield "results"
    elif not (since <= test.finished_on <= until if test.finished_on else test.started_on <= until):
        yield "period"
    elif pooled:
        yield from ["factor"] * (test.credited_factor is None)
        yield from ["approval"] * (not test.approved)
