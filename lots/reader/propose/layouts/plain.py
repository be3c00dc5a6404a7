"""One table under one header: a row for each specimen, reading or readout."""

from collections.abc import Iterator

from lots.reader.known import Known
from lots.reader.opening.table import Table
from lots.reader.options import Options
from lots.reader.propose.header_row import plain_layout
from lots.reader.propose.proposal import Proposal


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    if layout := plain_layout(table, options):
        yield Proposal("plain", table, layout, options)
