"""What a bench sheet holds. A test with few columns gets all its readouts; any other gets the one that is due."""

import math
import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from common import wording
from common.errors import Refused
from lots import applied, controls, records
from lots.describe import cell_text
from lots.models import EnduranceTest, Entry, Readout
from relstats.readings import Readings

MOST_COLUMNS = 10
MOST_UPRIGHT_COLUMNS = 6
MOST_ROWS = 500
MOST_READOUTS = 12


@dataclass(frozen=True)
class Time:
    """A readout that was made, on `day`, or one that is planned for it."""

    hours: float
    day: date | None
    made: bool


def half_finished(test: EnduranceTest) -> Readout | None:
    """The last readout, if a specimen that is still under test lacks a reading there."""
    last = test.readouts.filter(voided=False).last()
    return last if last and last.awaited else None


def timetable(test: EnduranceTest) -> list[Time]:
    """Planned days are counted from the last dated readout, as due work counts them."""
    dates = records.readout_dates(test)
    found = [Time(hours, day, True) for hours, day in dates.items()]
    if test.next_readout_hours is not None:
        since, day = max([(0.0, test.started_on), *((at, day) for at, day in dates.items() if day)])
        for hours in test.planned_hours:
            if hours >= test.next_readout_hours and hours not in dates:
                due = day + timedelta(days=min(math.ceil((hours - since) / 24), 100_000))
                found.append(Time(hours, due if test.specification.unit == "hours" else None, False))
    return sorted(found, key=lambda one: one.hours)


def parts(test: EnduranceTest) -> list[range]:
    """The specimens of each PDF. Where the parameters need two tables, each specimen takes two rows."""
    size, step = test.sample.size, MOST_ROWS // math.ceil(max(len(test.specification.units), 1) / MOST_COLUMNS)
    return [range(start, min(start + step, size)) for start in range(0, size, step)]


def part_label(test: EnduranceTest, span: range) -> str:
    values = {"first": span.start + 1, "last": span.stop, "count": test.sample.size}
    return _("Specimens %(first)s–%(last)s of %(count)s") % values


def sheet_content(test: EnduranceTest, address: str, part: int = 1) -> dict[str, Any]:
    if test.voided:
        raise Refused(_("A voided test has no bench sheet."))
    spans = parts(test)
    if not 1 <= part <= len(spans):
        raise Refused(_("Choose a part from 1 to %(count)s.") % {"count": len(spans)}, field="part")
    span, times, unfinished = spans[part - 1], timetable(test), half_finished(test)
    due = unfinished.hours if unfinished else test.next_readout_hours
    tables = _tables(test, times, due, span)
    identity = f"{test.specification.component_type}, {_('lot %(number)s') % {'number': test.lot}}"
    if test.specification.procedure:
        identity += f", {test.specification.procedure}"
    return {
        "language": get_language(),
        "title": f"{_('Bench sheet')} {test}",
        "subject": identity,
        "facts": _facts(test, part_label(test, span) if len(spans) > 1 else "", due),
        "readouts": _readouts(test, times, due),
        "tables": tables,
        "landscape": any(len(table["header"]) > MOST_UPRIGHT_COLUMNS for table in tables),
        "labels": {"serial": _("Specimen"), "note": _("Note"), "scan": _("Scan to type the readout that is due.")},
        "address": address,
        "printed": (_("Simulated data. This document describes no real component.") + " ") * settings.DEMO
        + _("Printed on %(date)s") % {"date": wording.day(timezone.localdate())},
        "page_label": _("page {x} of {y}"),
    }


def _facts(test: EnduranceTest, part: str, due: float | None) -> list[tuple[str, str]]:
    rows = [
        (_("Your own test number"), test.reference),
        (_("Conditions"), test.conditions),
        (_("Equipment"), ", ".join(str(one) for one in (test.oven, test.equipment) if one)),
        (_("Started on"), wording.day(test.started_on)),
        (_("Specimens"), part or str(test.sample.size - len(test.sample.controls))),
        (_("Control specimens"), _short(", ".join(controls.serials_of(test)))),
        (_("Ratings"), applied.ratings_used(test)),
    ]
    for hours, limits in applied.limits_at(test, [] if due is None else [due]).items():
        rows.append((_("Limits at %(hours)s") % {"hours": wording.hours(hours, test.specification.unit)}, limits))
    return [row for row in rows if row[1]]


def _readouts(test: EnduranceTest, times: list[Time], due: float | None) -> dict[str, Any]:
    at = next((index for index, one in enumerate(times) if one.hours == due), len(times))
    first = max(0, min(at - 2, len(times) - MOST_READOUTS))
    shown = times[first : first + MOST_READOUTS]

    def days(made: bool) -> list[str]:
        return [wording.day(one.day) if one.day and one.made == made else "" for one in shown]

    blank = [""] * len(shown)
    rows = [
        [_("Readout"), *(wording.hours(one.hours, test.specification.unit) for one in shown)],
        [_("Planned for"), *days(made=False)],
        [_("Measured on"), *days(made=True)],
        [_("Hours run") if test.specification.unit == "hours" else _("Cycles run"), *blank],
        [_("Measured by"), *blank],
    ]
    if due is None and test.is_running:
        rows = [[*row, ""] for row in rows]
    note = _("Readouts %(first)s–%(last)s of %(count)s.")
    values = {"first": first + 1, "last": first + len(shown), "count": len(times)}
    return {"rows": rows, "note": note % values if len(shown) < len(times) else ""}


def _tables(test: EnduranceTest, times: list[Time], due: float | None, span: range) -> list[dict[str, Any]]:
    readings, unit = records.load_readings(test).readings, test.specification.unit
    as_change = test.entry == Entry.CHANGES
    labels = {
        name: f"{name} [{symbol}]" if (symbol := "%" if as_change else given) else name
        for name, given in test.specification.units.items()
    }
    notes = {one.serial: one.removal_reason or one.note for one in test.specimen_notes.all()}
    notes |= {serial: f"{controls.label()}; {notes.get(serial, '')}".removesuffix("; ") for serial in readings.controls}

    def when(hours: float | None) -> str:
        return f"______ {wording.unit_symbol(unit)}" if hours is None else wording.hours(hours, unit)

    def table(title: str, columns: list[tuple[str, float | None]], hinted: bool) -> dict[str, Any]:
        values = [_column(readings, name, hours, span) for name, hours in columns]
        hints = [_column(readings, name, 0 if hinted else None, span) for name, _hours in columns]
        rows = [
            {
                "serial": readings.serials[at],
                "cells": [(value[row], hint[row]) for value, hint in zip(values, hints, strict=True)],
                "note": _short(notes.get(readings.serials[at], "")),
            }
            for row, at in enumerate(span)
        ]
        return {
            "title": title,
            "header": [(_breakable(labels[name]), when(hours)) for name, hours in columns],
            "rows": rows,
        }

    every: list[float | None] = [one.hours for one in times]
    if not every or (due is None and test.is_running):
        every.append(None)
    if len(every) * len(labels) <= MOST_COLUMNS:
        return [table("", [(name, hours) for hours in every for name in labels], hinted=False)]
    hinted = due != 0 and 0 in readings.hours and not as_change
    title = _("The small figure in each box is the value at %(start)s.") % {"start": when(0)} if hinted else ""
    names = list(labels)
    width = math.ceil(len(names) / math.ceil(len(names) / MOST_COLUMNS))
    return [
        table(title, [(name, due) for name in names[at : at + width]], hinted) for at in range(0, len(names), width)
    ]


def _column(readings: Readings, name: str, hours: float | None, span: range) -> list[str]:
    if hours is None or hours not in readings.hours:
        return [""] * len(span)
    series, row = readings.series[name], readings.hours.index(hours)
    return ["" if (cell := series.cell(row, at)) is None else cell_text(cell) for at in span]


def _breakable(label: str) -> str:
    """A long word may break, since a column is narrow."""
    return re.sub(r"(\S{10})(?=\S)", "\\1\u200b", label)


def _short(note: str) -> str:
    note = " ".join(note.split())
    return note if len(note) <= 40 else f"{note[:39]}…"
