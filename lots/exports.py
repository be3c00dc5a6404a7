"""A test's readings and results as tables. The readings import again unchanged."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

from common import wording
from common.errors import Refused
from common.exports import (
    MOST_SHEET_COLUMNS,
    MOST_SHEET_ROWS,
    XLSX,
    Heading,
    Sheet,
    csv_bytes,
    unmistakable,
    xlsx_bytes,
)
from lots import records
from lots.describe import criterion_label
from lots.models import EnduranceTest, Entry
from lots.reported import reported
from lots.summary import Summary
from relstats.readings import Cell, Series

EXPORTS = ("template.xlsx", "readings.xlsx", "readings.csv", "results.csv")
# As Python values, readings take four times the room that they do in their arrays.
SPECIMENS_AT_ONCE = 500


def export(test: EnduranceTest, name: str) -> tuple[str, bytes, str]:
    """One of `EXPORTS`: the file's name, content and media type."""
    if name.endswith(".csv"):
        return (
            f"{test}-{name}",
            csv_bytes((readings_sheet if name == "readings.csv" else results_sheet)(test).rows),
            "text/csv",
        )
    sheets = (
        [template_sheet(test)]
        if name == "template.xlsx"
        else [readings_sheet(test), results_sheet(test), failures_sheet(test)]
    )
    check_fits_sheet(test)
    return f"{test}-{name}", xlsx_bytes(sheets), XLSX


def check_fits_sheet(test: EnduranceTest) -> None:
    columns = max(test.readouts.count(), len(test.planned_hours)) * len(test.specification.parameters)
    if max(test.sample.size, test.failures.count()) >= MOST_SHEET_ROWS or columns >= MOST_SHEET_COLUMNS:
        raise Refused(_("%(test)s is too large for a sheet. Download its readings as CSV.") % {"test": test})


def _header(test: EnduranceTest, hours: Sequence[float]) -> list[Heading]:
    time = "cycles" if test.specification.unit == "cycles" else "h"
    units = {name: "Δ%" if test.entry == Entry.CHANGES else unit for name, unit in test.specification.units.items()}
    names = [
        f"{name} @ {unmistakable(at)} {time}" + f" [{unit}]" * bool(unit)
        for name, unit in units.items()
        for at in hours
    ]
    return [Heading(name) for name in (_("Specimen"), *names)]


def template_sheet(test: EnduranceTest) -> Sheet:
    rows: list[Sequence[Any]] = [_header(test, test.planned_hours), *([serial] for serial in test.sample.serials)]
    return Sheet(_("Readings"), list(_with_roles(test, iter(rows))), (14, 20))


def _with_roles(test: EnduranceTest, rows: Iterator[Sequence[Any]]) -> Iterator[Sequence[Any]]:
    """A test with controls gets a last column that marks them, so that the file grades as the test does."""
    if controls := test.sample.controls:
        header, word = next(rows), _("control")
        yield [*header, Heading(_("Role"))]
        rows = ([*row, *[None] * (len(header) - len(row)), word if row[0] in controls else None] for row in rows)
    yield from rows


def readings_sheet(test: EnduranceTest, through: float = math.inf, name: str = "") -> Sheet:
    def shown(cell: Cell) -> Cell:
        is_bound = isinstance(cell, str) and cell[0] in "<>"
        return (
            str(cell)[0] + unmistakable(float(str(cell)[1:])).replace(".", wording.decimal_mark()) if is_bound else cell
        )

    def rows() -> Iterator[Sequence[Any]]:
        readings = records.load_readings(test).readings.through(through)
        yield _header(test, readings.hours)
        for start in range(0, len(readings.serials), SPECIMENS_AT_ONCE):
            some = slice(start, start + SPECIMENS_AT_ONCE)
            parts = [Series(one.numbers[:, some], one.marks[:, some]) for one in readings.series.values()]
            columns = [map(shown, one.cells(row)) for one in parts for row in range(len(readings.hours))]
            yield from zip(readings.serials[some], *columns, strict=True)

    return Sheet(name or _("Readings"), _with_roles(test, rows()), (14, 20))


def results_sheet(test: EnduranceTest) -> Sheet:
    unit = test.specification.unit
    rates = (
        f"{name} [{wording.rate_unit(unit)}]"
        for name in (_("Observed rate"), _("Upper bound, 60%"), _("Upper bound, 90%"))
    )
    header = [
        _("Criterion"),
        _("In this band"),
        _("Failures, cumulative"),
        wording.exposure_unit(unit).capitalize(),
        *rates,
    ]
    keys = ("failures_in_band", "failures", "exposure", "observed", "upper_60", "upper_90")
    found = reported(Summary(test))
    rows = [[row.label, *map(row.as_data().get, keys)] for row, _cause in found]
    if any(cause for _row, cause in found):
        header.append(_("Remark"))
        rows = [[*line, cause] for line, (_row, cause) in zip(rows, found, strict=True)]
    return Sheet(_("Results"), [list(map(Heading, header)), *rows], (24,))


def failures_sheet(test: EnduranceTest) -> Sheet:
    symbol = wording.unit_symbol(test.specification.unit)
    header = [
        _("Specimen"),
        _("Criterion"),
        f"{_('Last good')} [{symbol}]",
        f"{_('Found')} [{symbol}]",
        _("Parameters"),
        _("Failure mode"),
    ]
    rows = [
        [
            one.serial,
            criterion_label(one.criterion),
            one.good_hours,
            one.found_hours,
            one.parameters,
            one.get_mode_display(),
        ]
        for one in test.failures.all()
    ]
    return Sheet(_("Failures"), [list(map(Heading, header)), *rows], (20,))
