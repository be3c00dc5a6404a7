"""Gives rows and columns their roles, by their headers, by the shape of their numbers and by what the test knows.

A rule is a function of a `Draft`. It sets aside what is clearly no reading, with the reason, and asks about the rest.
"""

from dataclasses import replace

import numpy as np

from lots.reader.gather.body import Problems
from lots.reader.known import Known
from lots.reader.propose.captions import with_captions
from lots.reader.propose.parameters import settle_columns
from lots.reader.propose.proposal import Proposal
from lots.reader.propose.roles.channels import other_channels
from lots.reader.propose.roles.chosen import chosen_roles, named_specimens
from lots.reader.propose.roles.conditions import conditions
from lots.reader.propose.roles.controls import named_controls, still_groups
from lots.reader.propose.roles.draft import Draft
from lots.reader.propose.roles.remarks import remarks
from lots.reader.propose.roles.strangers import strangers
from lots.reader.propose.roles.under_header import under_header
from lots.reader.propose.roles.worked_out import worked_out
from relstats.messages import Message

__all__ = ["named_specimens", "with_roles"]

_RULES = (conditions, worked_out, other_channels, named_controls, strangers, still_groups, remarks)


def with_roles(proposal: Proposal, known: Known, problems: Problems, notes: list[Message]) -> Proposal:
    draft = Draft(proposal, known, notes)
    chosen_roles(draft)
    under_header(draft)
    draft.change(layout=with_captions(draft.table, draft.layout, notes))
    with np.errstate(all="ignore"):
        for rule in _RULES if draft.sample.rows else ():
            rule(draft)
    proposal = draft.finished()
    return replace(proposal, layout=settle_columns(proposal.table, proposal.layout, proposal.options, problems, notes))
