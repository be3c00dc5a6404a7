"""A specimen is named by two columns, such as its board and its position."""

from collections.abc import Iterator

from lots.reader.known import Known
from lots.reader.opening.table import Table
from lots.reader.options import Options
from lots.reader.propose.header_row import plain_layout
from lots.reader.propose.proposal import Proposal
from lots.reader.propose.two_names import named_by_several


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    layout = plain_layout(table, options)
    if layout and (found := named_by_several(Proposal("paired", table, layout, options, explains=1), known)):
        yield found
