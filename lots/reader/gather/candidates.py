"""What a proposal's cells come to."""

from dataclasses import replace

import numpy as np

from lots.reader.check.plausibility import oddities
from lots.reader.gather.assemble import Assembler
from lots.reader.gather.body import Problems
from lots.reader.known import Known
from lots.reader.opening.table import letter
from lots.reader.propose.parameters import are_changes
from lots.reader.propose.proposal import Proposal
from lots.reader.propose.roles import with_roles
from lots.reader.reading import Reading
from relstats.merging import as_values
from relstats.messages import InputError, Message, capped
from relstats.readings import Readings


def gather(reading: Reading, proposal: Proposal, known: Known) -> None:
    """Fills in `reading` as far as it gets, so that a refusal still shows the guesses that led to it."""
    table, layout, options = proposal.table, proposal.layout, proposal.options
    reading.proposal, reading.layout, problems = proposal, layout, Problems(table=table)
    if options.last_row and table.origin is None:
        end = max(options.last_row, layout.first_row)
        proposal = replace(proposal, table=replace(table, columns=[column[:end] for column in table.columns]))
    if unknown := set(options.columns) - {letter(column.index) for column in layout.columns}:
        problems.add(Message("The table has no column %(column)s.", column=min(unknown)[:10]))
    reading.proposal = proposal = with_roles(proposal, known, problems, reading.notes)
    table, layout, options = proposal.table, proposal.layout, proposal.options
    changes = options.values == "change" or (not options.values and are_changes(table, layout))
    reading.layout = layout
    reading.how |= {
        "layout": layout.kind,
        "header_row": table.source(layout.header_row, 0)[0] + 1,
        "values": "change" if changes else "value",
    }
    if changes and not options.values:
        reading.notes.append(Message("The headers speak of change, so the numbers were read as changes in percent."))

    assembler = Assembler(table, layout, options, problems, reading.notes, known.serials, proposal.skipped)
    reading.layout, reading.kept = assembler.layout, assembler.keep
    reading.how["decimal"] = "comma" if assembler.marks.decimal == "," else "point"
    assembler.cut_pieces(known.parameters)
    assembler.parse(known.parameters, changes)
    reading.counts_in = frozenset(assembler.counts_in())
    readings = assembler.gather()
    if readings and (controls := proposal.controls.union(options.controls).intersection(readings.serials)):
        readings = replace(readings, controls=controls)
    if readings:
        reading.notes += oddities(readings, known.serials)
    if readings and changes:
        readings = _from_changes(readings)
    if problems.count:
        reading.partial, reading.problems = readings, capped(problems.messages, problems.count)
    elif readings is None:
        raise InputError(Message("The table has no readings."))
    else:
        reading.readings = readings


def _from_changes(readings: Readings) -> Readings:
    """Changes in percent stay changes, unless the file also has the initial values to rebuild from."""
    if not readings.has_start or not any(np.nan_to_num(s.numbers[0]).any() for s in readings.series.values()):
        return replace(readings, as_change=True)
    for series in readings.series.values():
        close = np.abs(series.numbers[1:] - series.numbers[0]) < 0.1 * np.abs(series.numbers[0])
        if close.sum() > np.isfinite(series.numbers[1:]).sum() / 2:
            raise InputError(Message("The change at 0 h must be zero. Are these values rather than changes?"))
    return as_values(readings, {name: readings.initial(name) for name in readings.series})
