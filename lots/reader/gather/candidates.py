"""What a proposal's cells come to."""

from dataclasses import replace

import numpy as np

from lots.reader.accept.question import Unclear
from lots.reader.check.checks import first_doubt
from lots.reader.check.facts import Facts, stored_initial
from lots.reader.check.numbers import plain_meaning
from lots.reader.check.plausibility import oddities
from lots.reader.gather.assemble import Assembler
from lots.reader.gather.body import Problems
from lots.reader.gather.meanings import RELATIVE, from_baseline, from_differences, from_relative, in_time_unit
from lots.reader.known import Known
from lots.reader.language.headers import Column
from lots.reader.language.units import scaled, shift, unit_of
from lots.reader.opening.table import letter
from lots.reader.propose.parameters import are_changes
from lots.reader.propose.proposal import Proposal
from lots.reader.propose.roles import named_specimens, with_roles
from lots.reader.reading import Reading
from relstats.messages import InputError, Message, capped
from relstats.readings import Readings

_GUESSED = {
    "change": Message("The headers speak of change, so the numbers were read as changes in percent."),
    "difference": Message("The changes have a unit, so they were read as differences from the initial value."),
    "ratio": Message("Every part starts at 1, so the numbers were read as ratios to the initial value."),
    "percent": Message("The later readouts lie around 100%%, so they were read as percent of the initial value."),
}


def gather(reading: Reading, proposal: Proposal, known: Known) -> None:
    """Fills in `reading` as far as it gets, so that a refusal still shows the guesses that led to it."""
    problems = Problems(table=proposal.table)
    proposal = _settled(reading, proposal, known, problems)
    said = proposal.options.values
    meaning = said or _headed(proposal)
    notes = len(reading.notes)
    facts = _facts(reading, proposal, known, problems, meaning)
    with np.errstate(all="ignore"):
        plain = plain_meaning(facts) if facts and not said and meaning != "difference" and not problems.count else ""
    if plain:
        del reading.notes[notes:]
        meaning, proposal = plain, replace(proposal, options=replace(proposal.options, values=plain))
        facts = _facts(reading, proposal, known, problems, meaning)
    if facts and not problems.count and (question := first_doubt(facts, meaning)):
        raise Unclear(question)
    if meaning in _GUESSED and not said:
        reading.notes.insert(notes, _GUESSED[meaning])
    readings = _meant(facts, meaning, reading.notes) if facts else None
    if problems.count:
        reading.partial, reading.problems = readings, capped(problems.messages, problems.count)
    elif readings is None:
        raise InputError(Message("The table has no readings."))
    else:
        reading.readings = readings


def _headed(proposal: Proposal) -> str:
    """What the headers make of the numbers."""
    if not are_changes(proposal.table, proposal.layout):
        return "value"
    units = [unit_of(column.unit) for column in proposal.layout.values if column.hours != 0]
    return "difference" if all(unit and unit.base not in ("", "%") for unit in units) else "change"


def _settled(reading: Reading, proposal: Proposal, known: Known, problems: Problems) -> Proposal:
    """The proposal with the user's word on its end and its times, and a role for every row and column."""
    table, layout, options = proposal.table, proposal.layout, proposal.options
    reading.proposal, reading.layout = proposal, layout
    if options.last_row and table.origin is None:
        end = max(options.last_row, layout.first_row)
        proposal = replace(proposal, table=replace(table, columns=[column[:end] for column in table.columns]))
    if unknown := set(options.columns) - {letter(column.index) for column in layout.columns}:
        problems.add(Message("The table has no column %(column)s.", column=min(unknown)[:10]))
    if options.time_unit:
        proposal = replace(proposal, layout=in_time_unit(layout, options.time_unit))
    reading.proposal = proposal = with_roles(proposal, known, problems, reading.notes)
    reading.layout = layout = proposal.layout
    reading.how |= {
        "arrangement": proposal.name,
        "layout": layout.kind,
        "header_row": proposal.table.source(layout.header_row, 0)[0] + 1,
    }
    return proposal


def _facts(reading: Reading, proposal: Proposal, known: Known, problems: Problems, meaning: str) -> Facts | None:
    table, layout, options, changes = proposal.table, proposal.layout, proposal.options, meaning in RELATIVE
    reading.how["values"] = meaning
    specimens = named_specimens(proposal, known)
    assembler = Assembler(table, layout, options, problems, reading.notes, specimens, proposal.skipped)
    reading.layout, reading.kept = assembler.layout, assembler.keep
    reading.how["decimal"] = "comma" if assembler.marks.decimal == "," else "point"
    assembler.cut_pieces(known.parameters)
    assembler.parse(known.parameters, changes)
    reading.counts_in = frozenset(assembler.counts_in())
    columns: dict[str, list[Column]] = {}
    scales: dict[str, float] = {}
    signed = False
    for piece in assembler.pieces:
        columns.setdefault(piece.parameter, []).append(piece.column)
        scales.setdefault(piece.parameter, 1.0)
        if piece.column.hours == 0:
            continue
        unit, marked = unit_of(piece.unit), [at for at, own in piece.parsed.with_unit.items() if own.base == "%"]
        signed |= bool(marked or (unit and unit.base == "%"))
        if unit and not changes and not piece.column.unit:
            scales[piece.parameter] = 10.0 ** (
                shift(unit, unit_of((known.parameters or {}).get(piece.parameter, ""))) or 0
            )
        # A cell that says 2% is the fraction 0.02.
        for at in marked if meaning in ("fraction", "ratio") else ():
            piece.parsed.numbers[at] = scaled(piece.parsed.numbers[at], -2)
    if (readings := assembler.gather()) is None:
        return None
    if options.baseline and not readings.has_start:
        first, readings = readings.hours[0], from_baseline(readings, meaning)
        reading.notes.append(Message("The readout at %(hours)s is the baseline, and hours count from it.", hours=first))
    columns = {name: columns[name] for name in readings.series}
    proposal = replace(proposal, layout=assembler.layout)
    return Facts(proposal, known, readings, changes, columns, scales, signed, reading.counts_in)


def _meant(facts: Facts, meaning: str, notes: list[Message]) -> Readings:
    readings, proposal = facts.readings, facts.proposal
    notes += oddities(readings, facts.known.serials)
    if meaning in RELATIVE:
        readings = from_relative(readings, meaning, stored_initial(readings, facts.known))
    elif meaning == "difference":
        readings = from_differences(readings, stored_initial(readings, facts.known))
    if controls := proposal.controls.union(proposal.options.controls):
        readings = replace(readings, controls=controls.intersection(readings.serials))
    return readings
