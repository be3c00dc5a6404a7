"""From a table's proposals to its reading."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from lots.reader.accept.question import Answer, Question, Unclear
from lots.reader.gather.candidates import gather
from lots.reader.known import Known
from lots.reader.opening.table import Table
from lots.reader.options import Options
from lots.reader.propose.proposal import Proposal
from lots.reader.reading import Reading
from relstats.messages import InputError, Message
from relstats.readings import Readings

# A reading with no more problems than this may be the right one, of a file with a slip in it.
_SLIPS = 3


def accept(table: Table, proposals: Sequence[Proposal], known: Known) -> Reading:
    if not proposals:
        message = Message(
            "No table of readings was found. It needs a header such as “Specimen, 0 h, 500 h” "
            "or “specimen, hours, value”, with rows under it."
        )
        return Reading(table, None, dict(table.how), list(table.notes), [message])
    rivals = sorted(proposals, key=lambda one: -one.layout.score)
    candidates = [(one, _candidate(table, one, known)) for one in rivals]
    left: list[tuple[Proposal, Reading, Readings]] = []
    for proposal, reading in candidates:
        found = reading.readings or (reading.partial if len(reading.problems) <= _SLIPS else None)
        if found and not any(_alike(found, other) for _, _, other in left):
            left.append((proposal, reading, found))
    if not any(reading.readings for _, reading in candidates):
        return next((reading for _, reading in candidates if reading.question), candidates[0][1])
    if len(left) == 1:
        return next(reading for _, reading in candidates if reading.readings)
    question = _which([(proposal, found) for proposal, _, found in left])
    return replace(left[0][1], readings=None, partial=None, question=question, problems=[question.text])


def _candidate(table: Table, proposal: Proposal, known: Known) -> Reading:
    reading = Reading(table, None, dict(table.how), [*table.notes, *proposal.evidence], [])
    try:
        gather(reading, proposal, known)
    except InputError as error:
        reading.problems = list(error.messages)
        reading.question = error.question if isinstance(error, Unclear) else None
    if question := reading.proposal and reading.proposal.question:
        reading.question, reading.problems, reading.readings, reading.partial = question, [question.text], None, None
    return reading


def _alike(one: Readings, other: Readings) -> bool:
    """Whether they give the same failures and hours."""
    return (
        (one.hours, one.as_change, len(one.series)) == (other.hours, other.as_change, len(other.series))
        and np.array_equal(one.stressed, other.stressed)
        and all(
            np.array_equal(a.numbers, b.numbers, equal_nan=True) and np.array_equal(a.marks, b.marks)
            for a, b in zip(one.series.values(), other.series.values(), strict=True)
        )
    )


def _which(rivals: Sequence[tuple[Proposal, Readings]]) -> Question:
    first = rivals[0][0]
    text = Message(
        "The table at %(cell)s can be read in more than one way. Which is right?",
        cell=first.table.name_of(first.layout.header_row, 0),
    )
    answers = []
    for proposal, readings in rivals:
        label = Message(
            "Specimens: %(count)s (%(serials)s); readouts: %(readouts)s, up to %(hours)s",
            count=len(readings.serials),
            serials=", ".join(readings.serials[:3]) + "…" * (len(readings.serials) > 3),
            readouts=len(readings.hours),
            hours=readings.hours[-1],
        )
        answers.append(Answer(label, _choosing(proposal, [other for other, _ in rivals])))
    return Question(text, tuple(answers))


def _choosing(proposal: Proposal, rivals: Sequence[Proposal]) -> dict[str, Any]:
    """Its arrangement, and the options that set it apart from that layout's other proposals."""
    kin = [other.options for other in rivals if other.name == proposal.name]
    own = {field.name: getattr(proposal.options, field.name) for field in fields(Options)}
    apart = {name: value for name, value in own.items() if any(getattr(other, name) != value for other in kin)}
    return {"arrangement": proposal.name} | apart
