"""Gives rows and columns their roles, by their headers, by the shape of their numbers and by what the test knows."""

from dataclasses import replace

from lots.reader.gather.body import Problems
from lots.reader.known import Known
from lots.reader.propose.captions import with_captions
from lots.reader.propose.parameters import settle_columns
from lots.reader.propose.proposal import Proposal
from relstats.messages import Message


def with_roles(proposal: Proposal, known: Known, problems: Problems, notes: list[Message]) -> Proposal:
    layout = with_captions(proposal.table, proposal.layout, notes)
    return replace(proposal, layout=settle_columns(proposal.table, layout, proposal.options, problems, notes))
