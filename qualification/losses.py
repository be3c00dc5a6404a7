"""Why a test adds fewer hours than it shows, in words that need no rule number."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from lots.describe import criterion_label
from lots.evidence import Piece
from lots.evidence.objections import FLAWS
from lots.models import EnduranceTest
from lots.reported import mostly_left
from qualification.explain import EvidenceRow
from qualification.pools import Pool
from relstats.evidence import Evidence, credit_of


def lost_hours(evidence: Evidence, duration_hours: float) -> str:
    """Empty if all its hours count."""
    if evidence.flaws:
        return "; ".join(str(FLAWS[one]) for one in evidence.flaws)
    if mostly_left(evidence, duration_hours):
        return _("fewer than half of its specimens reached the specified duration or failed")
    if credit_of(evidence, duration_hours).short:
        return _("it is shorter than specified")
    return _("it ran off nominal conditions, without a factor that counts") if evidence.factor is None else ""


@dataclass(frozen=True)
class Remark:
    row: EvidenceRow
    text: str


def pool_remarks(pool: Pool) -> list[Remark]:
    """On the pooled tests that do not simply add their approved hours."""
    pairs = zip(pool.pooled, pool.rows(pooled=True), strict=True)
    return [Remark(row, text) for piece, row in pairs if (text := " ".join(_remarks(pool, piece)))]


def _remarks(pool: Pool, piece: Piece) -> list[str]:
    found, cause = [], lost_hours(piece.evidence, pool.specification.duration_hours)
    without = [criterion_label(name) for name in pool.specification.criterion_names if not pool.credit(piece, name)]
    if not pool.credit(piece):
        found.append(_("Its hours do not count: %(causes)s.") % {"causes": cause})
    elif cause:
        found.append(_("Its hours count as they were run: %(cause)s.") % {"cause": cause})
    if without and pool.credit(piece):
        found.append(_("It adds no hours under these criteria: %(criteria)s.") % {"criteria": ", ".join(without)})
    if piece.evidence.reopened:
        found.append(_("It was reopened, and stands here as it was last approved."))
    return found


def voided_tests(pool: Pool) -> list[EnduranceTest]:
    voided = {piece.test for piece in pool.pieces if piece.evidence.voided}
    return list(EnduranceTest.objects.filter(pk__in=voided).order_by("pk"))
