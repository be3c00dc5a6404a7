"""The readings of several parts as one, matched by serial number."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lots.reader.gather.meanings import from_baseline
from lots.reader.language import words
from lots.reader.language.units import parse_unit
from lots.reader.opening.table import MOST_READINGS, too_many_readings
from lots.reader.options import Options
from lots.reader.propose.parameters import UNNAMED
from lots.reader.reading import Reading
from relstats.merging import as_values
from relstats.messages import InputError, Message, capped
from relstats.readings import Readings, Series

Named = Sequence[tuple[str, Readings]]


def joined(parts: Sequence[tuple[str, Reading]], options: Options, notes: list[Message]) -> Reading:
    """It shows the first part that has a problem, or else the first."""
    shown = next((one for _, one in parts if one.problems), parts[0][1])
    whole = replace(shown, parts=tuple(parts), readings=None, partial=None, how=dict(shown.how))
    whole.how.pop("sheet", None)
    whole.counts_in = frozenset().union(*(one.counts_in for _, one in parts))
    everywhere = [note for note in parts[0][1].notes if all(note in one.notes for _, one in parts)]
    own = [within(name, note) for name, one in parts for note in one.notes if note not in everywhere]
    whole.notes = [*notes, *everywhere, *own]
    whole.problems = capped([within(name, problem) for name, one in parts for problem in one.problems])
    if shown.question:
        whole.question = replace(shown.question, text=whole.problems[0])
        whole.problems = whole.problems[:1]
    if not whole.problems:
        try:
            _check_units(parts)
            named = _as_one_kind(_same_names([(name, one.readings) for name, one in parts if one.readings]))
            _check_sizes(named, {name for name, one in parts if _bases(one)})
            readings = _merged(named)
            whole.notes += _gaps(named, readings)
            if options.baseline and not readings.has_start:
                first, readings = (
                    readings.hours[0],
                    from_baseline(readings, "change" if readings.as_change else "value"),
                )
                note = Message("The readout at %(hours)s is the baseline, and hours count from it.", hours=first)
                whole.notes.append(note)
            whole.readings = readings
        except InputError as error:
            whole.problems = list(error.messages)
    return whole


def within(name: str, message: Message) -> Message:
    return Message("“%(name)s”: %(message)s", name=name, message=message)


def _bases(reading: Reading) -> set[str]:
    units = (parse_unit(column.unit) for column in (reading.layout.values if reading.layout else ()))
    return {unit.base for unit in units if unit} - {"", "%"}


def _check_units(parts: Sequence[tuple[str, Reading]]) -> None:
    seen: dict[str, set[str]] = {}
    for _, one in parts:
        if one.readings and len(one.readings.series) == 1:
            seen.setdefault(next(iter(one.readings.series)), set()).update(_bases(one))
    for name, bases in seen.items():
        if len(bases) > 1:
            raise InputError(
                Message(
                    "%(parameter)s is given in units of different kinds: %(units)s.",
                    parameter=name,
                    units=", ".join(sorted(bases)),
                )
            )


def _same_names(parts: Named) -> Named:
    """One parameter may be spelt in several ways, or go without its name."""
    spelt: dict[str, str] = {}
    for name in (name for _, one in parts for name in one.series if name != UNNAMED):
        spelt.setdefault(words.fold(name), name)
    if len(spelt) == 1 and all(len(one.series) == 1 for _, one in parts):
        spelt[UNNAMED] = next(iter(spelt.values()))
    return [
        (name, replace(one, series={spelt.get(words.fold(key), key): series for key, series in one.series.items()}))
        for name, one in parts
    ]


def _as_one_kind(parts: Named) -> Named:
    """Changes in percent are rebuilt from the initial values in another part."""
    values = [(name, one) for name, one in parts if not one.as_change]
    if len(values) in (0, len(parts)):
        return parts
    whole = _merged(values)

    def rebuilt(one: Readings) -> Readings:
        place = {serial: at for at, serial in enumerate(whole.serials)}
        order = [place.get(serial, -1) for serial in one.serials]
        none = np.full(len(whole.serials), np.nan)
        start = {key: np.append(whole.initial(key) if key in whole.series else none, np.nan) for key in one.series}
        return replace(as_values(one, {key: row[order] for key, row in start.items()}), controls=one.controls)

    return [(name, rebuilt(one) if one.as_change else one) for name, one in parts]


def _check_sizes(parts: Named, with_units: set[str]) -> None:
    """A part without a unit may be in another one than the rest."""
    first: dict[str, tuple[str, float]] = {}
    for name, one in parts:
        for key, series in () if one.as_change else one.series.items():
            sizes = np.abs(series.exact[np.abs(series.exact) > 0])
            if not len(sizes):
                continue
            other, size = first.setdefault(key, (name, float(np.median(sizes))))
            if not 0.01 < np.median(sizes) / size < 100 and not {name, other} <= with_units:
                raise InputError(
                    Message(
                        "The numbers in “%(name)s” and “%(other)s” differ a hundredfold or more. "
                        "Give the unit in the header of each.",
                        name=other,
                        other=name,
                    )
                )


def _merged(parts: Named) -> Readings:
    serials = list(dict.fromkeys(serial for _, one in parts for serial in one.serials))
    hours = sorted({at for _, one in parts for at in one.hours})
    names = list(dict.fromkeys(key for _, one in parts for key in one.series))
    if len(serials) * len(hours) * len(names) > 2 * MOST_READINGS:
        raise too_many_readings()
    place = {serial: at for at, serial in enumerate(serials)}
    whole = {key: Series.empty(len(hours), len(serials)) for key in names}
    for number, (name, one) in enumerate(parts):
        slots = np.ix_(np.searchsorted(hours, one.hours), np.array([place[serial] for serial in one.serials], np.intp))
        for key, new in one.series.items():
            old = Series(whole[key].numbers[slots], whole[key].marks[slots])
            differ = (old.marks != new.marks) | ((old.numbers != new.numbers) & (new.marks <= 0))
            for row, at in np.argwhere(old.given & new.given & differ)[:1].tolist():
                serial, time = one.serials[at], one.hours[row]
                other = next(
                    n for n, o in parts[:number] if key in o.series and time in o.hours and serial in o.serials
                )
                raise InputError(
                    Message(
                        "Specimen %(serial)s has different values for one reading at %(hours)s: %(cells)s.",
                        serial=serial,
                        hours=time,
                        cells=f"“{old.cell(row, at)}” ({other}), “{new.cell(row, at)}” ({name})",
                    )
                )
            whole[key].numbers[slots] = np.where(new.given, new.numbers, old.numbers)
            whole[key].marks[slots] = np.where(new.given, new.marks, old.marks)
    controls = frozenset().union(*(one.controls for _, one in parts))
    return Readings(serials, tuple(hours), whole, parts[0][1].as_change, controls)


def _gaps(parts: Named, whole: Readings) -> list[Message]:
    """Parts at one time, such as a file for each board, are one readout."""
    notes, earliest = [], None
    for time in whole.hours:
        at_time = [(name, one) for name, one in parts if time in one.hours]
        present = {serial for _, one in at_time for serial in one.serials}
        earliest = earliest or (at_time[0][0], present)
        if not present & earliest[1]:
            raise InputError(
                Message(
                    "“%(name)s” and “%(other)s” have no serial number in common, so they are not readouts of one test.",
                    name=earliest[0],
                    other=at_time[0][0],
                )
            )
        if missing := [serial for serial in whole.serials if serial not in present]:
            listed = ", ".join(missing[:20]) + ("…" if missing[20:] else "")
            note = Message(
                "“%(name)s” has no reading of these specimens: %(serials)s.", name=at_time[0][0], serials=listed
            )
            notes += [] if note in notes else [note]
    return notes
