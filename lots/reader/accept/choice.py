"""From a table's proposals to its reading."""

from collections.abc import Sequence

from lots.reader.accept.question import Unclear
from lots.reader.gather.candidates import gather
from lots.reader.known import Known
from lots.reader.opening.table import Table
from lots.reader.propose.proposal import Proposal
from lots.reader.reading import Reading
from relstats.messages import InputError, Message


def accept(table: Table, proposals: Sequence[Proposal], known: Known) -> Reading:
    if not proposals:
        message = Message(
            "No table of readings was found. It needs a header such as “Specimen, 0 h, 500 h” "
            "or “specimen, hours, value”, with rows under it."
        )
        return Reading(table, None, dict(table.how), list(table.notes), [message])
    return _candidate(table, max(proposals, key=lambda one: one.layout.score), known)


def _candidate(table: Table, proposal: Proposal, known: Known) -> Reading:
    reading = Reading(table, None, dict(table.how), [*table.notes, *proposal.evidence], [])
    try:
        gather(reading, proposal, known)
    except InputError as error:
        reading.problems = list(error.messages)
        reading.question = error.question if isinstance(error, Unclear) else None
    if question := reading.proposal and reading.proposal.question:
        reading.question, reading.problems, reading.readings = question, [question.text], None
    return reading
