"""The programme as a page shows it: each state in a word, and a tone that gives it a shape."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from lots.models import Lot
from qualification.programmes.results import VERDICTS, Programme, Row
from relstats.programmes import LotCount, Verdict

# The states of the `badge` tag.
TONES = {Verdict.PASSED: "accepted", Verdict.FAILED: "rejected", Verdict.INCOMPLETE: "none"}
# Lots without a test that get a column all the same, so that their tests can be started from it.
MOST_UNTESTED = 3


@dataclass(frozen=True)
class Cell:
    """`start` is the address at which a test that the procedure lacks is started."""

    count: LotCount | None
    tone: str = ""
    word: str = ""
    start: str = ""


def columns(programme: Programme) -> list[Lot]:
    lacking = max((row.judgement.lots_to_start for row in programme.rows), default=0)
    usable = programme.component_type.lots.filter(voided=False, rejected_on=None)
    untested = usable.exclude(pk__in=[lot.pk for lot in programme.lots])[: min(lacking, MOST_UNTESTED)]
    return sorted([*programme.lots, *untested], key=lambda lot: (lot.made_on, lot.pk))


def cell(row: Row, lot: Lot) -> Cell:
    judgement, count = row.judgement, row.cells.get(lot.number)
    wanted = count.to_start and count in judgement.nearest if count else judgement.lots_to_start
    start = ""
    if wanted and row.verdict is Verdict.INCOMPLETE and not row.specification.component_type.retired:
        start = reverse("test-start", args=[lot.pk], query={"specification": row.specification.pk})
    return Cell(count, *(_state(row, count) if count else ("", "")), start)


def _state(row: Row, count: LotCount) -> tuple[str, str]:
    if count.failures and row.verdict is Verdict.FAILED:
        return "rejected", str(VERDICTS[Verdict.FAILED])
    if any(one.awaiting for one in count.trials):
        return "finished", _("awaits approval")
    if not count.lacking:
        return "accepted", pgettext("lot of a procedure", "complete")
    if any(one.is_running for one in count.trials):
        return "running", _("running")
    return "insufficient", pgettext("lot of a procedure", "too few")
