"""The qualification rules (sections Q and U): the standing on any date, and what a decision would be.

`runs` says which tests count, `verdicts` what they come to, `history` what the recorded decisions left, `standing`
whether the level stands, and `decisions` what may be recorded or annulled.
"""

from relstats.qualification.decisions import LATE_AFTER, annulment_obstacle, assess
from relstats.qualification.history import state_on
from relstats.qualification.results import Assessment, Contradiction, Status, Support
from relstats.qualification.runs import Run, collected_rate, run_on, use_of
from relstats.qualification.standing import lot_in_doubt, pending_withdrawal, status_on, supports
from relstats.qualification.verdicts import is_tightened

__all__ = [
    "LATE_AFTER",
    "Assessment",
    "Contradiction",
    "Run",
    "Status",
    "Support",
    "annulment_obstacle",
    "assess",
    "collected_rate",
    "is_tightened",
    "lot_in_doubt",
    "pending_withdrawal",
    "run_on",
    "state_on",
    "status_on",
    "supports",
    "use_of",
]
