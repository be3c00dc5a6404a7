"""The rules' terms in the reader's language."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from relstats.evidence import Kind, Outcome, Reason, State, Suspension, Use

Labels = Mapping[str, StrOrPromise]

KINDS: Labels = {
    Kind.INITIAL: _("initial qualification"),
    Kind.MAINTENANCE: _("maintenance"),
    Kind.EXTENSION: _("extension"),
    Kind.WITHDRAWAL: _("withdrawal"),
}
OUTCOMES: Labels = {
    Outcome.GRANTED: _("granted"),
    Outcome.MAINTAINED: _("maintained"),
    Outcome.EXTENDED: _("extended"),
    Outcome.REFUSED: _("refused"),
    Outcome.WITHDRAWN: _("withdrawn"),
    Outcome.INSUFFICIENT: _("insufficient"),
    Outcome.BLOCKED: _("blocked"),
    Outcome.INVALID: _("invalid"),
}
# What an outcome is called until it is signed.
UNSIGNED: Labels = {
    Outcome.GRANTED: _("can be granted"),
    Outcome.MAINTAINED: _("can be maintained"),
    Outcome.EXTENDED: _("can be extended"),
    Outcome.REFUSED: _("would be refused"),
    Outcome.WITHDRAWN: _("would be withdrawn"),
}
SUSPENDED = "suspended"
STATES: Labels = {
    State.NONE: _("not qualified"),
    State.INITIAL: pgettext_lazy("state of a qualification", "initial"),
    State.MAINTAINED: _("maintained"),
    State.EXTENDED: _("extended"),
    SUSPENDED: _("suspended"),
    State.WITHDRAWN: _("withdrawn"),
}
REASONS: Labels = {
    Reason.FAILED_MAINTENANCE: _("the maintenance tests had too many failures"),
    Reason.COLLECTED_RATE: _("the collected rate exceeds the level"),
    Reason.LAPSED: _("the period ended without maintenance"),
    Reason.BY_DECISION: _("an engineer decided so"),
    Reason.AQL_SWITCH: _("inspection switched to tightened"),
    Reason.LOT_REJECTED: _("the lot’s tests have too many failures"),
}
SUSPENSIONS: Labels = {
    Suspension.WITHDRAWAL_DUE: _("its withdrawal is due"),
    Suspension.UNSUPPORTED: _("the tests that it was signed on no longer show it"),
    Suspension.PENDING: _("results that are not approved yet speak against it"),
}
USES: Labels = {
    Use.COUNTS: _("counts"),
    Use.SHORT: _("too short: its failures count, its hours do not (Q1)"),
    Use.USED: _("used by an earlier decision: counts for the collected rate only (Q4)"),
    Use.DETERMINATION: _("determination test: grants nothing, but joins the collected rate (Q1, Q4)"),
    Use.UNAPPROVED: _("not approved yet (Q8)"),
    Use.RUNNING: _("still running"),
    Use.LATER: _("ended after this date"),
    Use.EXCLUDED: _("its lot is excluded (Q9)"),
    Use.NO_FACTOR: _("off nominal conditions without a verified or agreed factor (Q1)"),
    Use.CLOSED: _("closed by the last refusal, withdrawal or lapse (Q2)"),
    Use.VOIDED: _("voided (K1)"),
    Use.FLAWED: _("its failures count, its hours do not (H1, H2)"),
    Use.FAILURES_ONLY: _("has no factor, but is no harsher than conditions that count: its failures count (H5)"),
    Use.OLD: _("its hours are too old to count here; its failures count (H6)"),
}


def as_choices(labels: Labels) -> list[tuple[str, Any]]:
    return [(str(value), label) for value, label in labels.items()]
