"""One readout as the grid shows it: what was typed, what it reads as, and its change and band."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from django.utils.translation import gettext as _

from common import wording
from lots import applied, records
from lots.describe import cell_text, criterion_label
from lots.models import EnduranceTest
from lots.planning import plan_of
from lots.reader.language.cells import Style, parse_column
from lots.reader.language.marks import Marks, infer_marks
from lots.reader.language.units import Unit, unit_of
from relstats.controls import moved
from relstats.grading import PASSED, bands_of
from relstats.readings import Cell, Readings, Series, join_cell
from relstats.strays import strays

ROWS_A_PAGE = 500
# A browser without scripts sends every input, and the server takes 10,000 fields in a request.
INPUTS_A_PAGE = 9000


def rows_a_page(parameters: int) -> int:
    rows = min(ROWS_A_PAGE, INPUTS_A_PAGE // (parameters + 1))
    return rows - rows % 50 or max(rows, 1)


def cell_name(column: int, specimen: int) -> str:
    return f"c{column}-{specimen}"


@dataclass(slots=True)
class GridCell:
    name: str
    parameter: str
    typed: str
    stored: Cell
    initial: Cell
    value: Cell = None
    problem: str = ""
    remark: str = ""
    beyond: bool = False
    stray: bool = False
    stored_typed: str = ""

    @property
    def state(self) -> str:
        return "problem" if self.problem else "beyond" if self.beyond else "stray" if self.stray else ""

    @property
    def text(self) -> str:
        return self.problem or self.remark

    @property
    def initial_text(self) -> str:
        return cell_text(self.initial)

    @property
    def stored_text(self) -> str:
        return cell_text(self.stored) if self.stored is not None and self.value != self.stored else ""


@dataclass
class GridRow:
    index: int
    serial: str
    cells: list[GridCell] = field(default_factory=list)
    note: str = ""
    stored_note: str = ""
    ended: bool = False
    control: bool = False
    was_control: bool = False


def as_typed(cell: Cell) -> str:
    if not isinstance(cell, str):
        return wording.typed(cell)
    return cell[0] + wording.typed(float(cell[1:])) if cell[0] in "<>" else cell_text(cell)


class Grid:
    """The specimens in `span` at one readout. `typed` maps input names to text; what it lacks is as stored."""

    def __init__(
        self, test: EnduranceTest, stored: Readings, hours: float | None, span: range, typed: Mapping[str, str]
    ) -> None:
        self.test, self.stored, self.hours, self.span = test, stored, hours, span
        self.rows = [GridRow(at, stored.serials[at]) for at in span]
        self._read_marks(typed)
        part = slice(span.start, span.stop)
        self.series = {name: Series(s.numbers[:, part], s.marks[:, part]) for name, s in stored.series.items()}
        nothing: list[Cell] = [None] * len(span)
        for column, (name, series) in enumerate(self.series.items()):
            kept = series.cells(stored.hours.index(hours)) if hours in stored.hours else nothing
            initial = series.cells(0) if stored.has_start else nothing
            cells = []
            for at, old, start in zip(span, kept, initial, strict=True):
                key, shown = cell_name(column, at), "" if old is None else as_typed(old)
                cells.append(GridCell(key, name, typed.get(key, shown), old, start, stored_typed=shown))
            self._parse(name, cells)
            for row, cell in zip(self.rows, cells, strict=True):
                row.cells.append(cell)

    def _read_marks(self, typed: Mapping[str, str]) -> None:
        """A box left as the page showed it, by `controls_seen`, does not undo what someone else has saved since."""
        seen = set(typed.get("controls_seen", "").split())
        for row in self.rows:
            row.control = row.was_control = row.serial in self.stored.controls
            ticked = f"control-{row.index}" in typed
            if "controls_seen" in typed and ticked != (str(row.index) in seen):
                row.control = ticked

    def marks(self) -> dict[str, list[str]]:
        """The specimens that become controls or cease to be, as `mark_controls` takes them. Empty without any."""
        changed = [row for row in self.rows if row.control != row.was_control]
        mark, unmark = ([row.serial for row in changed if row.control == side] for side in (True, False))
        return {"mark": mark, "unmark": unmark} if changed else {}

    @property
    def controls(self) -> frozenset[str]:
        """Of the whole test, as this page would leave them."""
        marks = self.marks()
        return self.stored.controls.union(marks.get("mark", ())).difference(marks.get("unmark", ()))

    def _parse(self, parameter: str, cells: list[GridCell]) -> None:
        unit = Unit("%") if self.stored.as_change else unit_of(self.test.specification.units[parameter])
        joined = "\n".join(cell.typed for cell in cells)
        column = parse_column([cell.typed for cell in cells], Style(_marks(joined), None, unit), joined)
        numbers, marks = column.numbers.tolist(), column.marks.tolist()
        for at, cell in enumerate(cells):
            cell.value = (
                numbers[at] if not marks[at] and numbers[at] == numbers[at] else join_cell(numbers[at], marks[at])
            )
            # What is typed in other cells must not change how an untouched one is read.
            if cell.typed == cell.stored_typed:
                cell.value = cell.stored
            elif at in column.problems:
                message, cell.value = column.problems[at], None
                cell.problem = wording.translate(message)
                if "decimal mark" in message.template:
                    cell.problem = _("Thousands or decimals? Leave out the separator, or add a 0 after the decimals.")

    @property
    def problems(self) -> list[tuple[GridRow, GridCell]]:
        return [(row, cell) for row in self.rows for cell in row.cells if cell.problem]

    def edits(self) -> dict[str, dict[str, Cell]]:
        """The cells that differ from the stored ones, as `record_readout` takes them."""
        return {
            name: {row.serial: cell.value for row in self.rows if (cell := row.cells[at]).value != cell.stored}
            for at, name in enumerate(self.series)
        }

    @property
    def replaces(self) -> bool:
        return any(cell.stored is not None and cell.value != cell.stored for row in self.rows for cell in row.cells)

    def strays(self) -> list[tuple[GridRow, GridCell, float]]:
        """The 0 h cells that are far from those of the whole test, each with the typical value."""
        found = []
        for column, name in enumerate(self.series if self.hours == 0 and not self.stored.as_change else ()):
            values = self.stored.initial(name)
            own = Series.from_cells([[row.cells[column].value for row in self.rows]], len(self.rows))
            values[self.span.start : self.span.stop] = own.exact[0]
            values[~replace(self.stored, controls=self.controls).stressed] = np.nan
            typical, far = strays(values)
            rows = [self.rows[at - self.span.start] for at in far if at in self.span]
            found += [(row, row.cells[column], typical) for row in rows if typical is not None]
        return found

    @property
    def _judged_at(self) -> float:
        """Until the hours are typed, the readout is taken to be the one that is due."""
        return (self.test.next_readout_hours or self.test.hours or 1.0) if self.hours is None else self.hours

    @property
    def limits(self) -> str:
        """Said only where they depend on the readout or the lot."""
        at = self._judged_at
        text = applied.limits_at(self.test, [at]).get(at)
        return _("Limits at this readout: %(limits)s") % {"limits": text} if text else ""

    def judge(self) -> None:
        """Give each cell its change and band, by the same code that grades the test."""
        criteria, judged_at = records.ladder_of(self.test), self._judged_at
        plan = {1.0: judged_at if (planned := plan_of(self.test, [judged_at]).get(judged_at)) is None else planned}
        at_start = self.hours == 0
        series = {
            name: Series.from_cells(
                [[row.cells[at].initial for row in self.rows]] * (not at_start)
                + [[row.cells[at].value for row in self.rows]],
                len(self.rows),
            )
            for at, name in enumerate(self.series)
        }
        pair = replace(
            self.stored,
            serials=[row.serial for row in self.rows],
            hours=(0.0,) if at_start else (0.0, 1.0),
            series=series,
        )
        bands, unsettled = bands_of(pair, criteria, plan)
        earlier = [at < (np.inf if self.hours is None else self.hours) for at in self.stored.hours]
        ended = np.logical_or.reduce([(one.marks[earlier] > 0).any(axis=0) for one in self.series.values()])
        fails = ["✕ " + _("fails %(criterion)s") % {"criterion": criterion_label(one.name)} for one in criteria]
        for column, name in enumerate(series):
            stages = [stage for one in criteria if name in one.limits for stage in one.limits[name].stages]
            relative = not pair.as_change and any(stage.is_relative for stage in stages)
            changes, band = pair.changes_percent(name)[-1].tolist(), bands[name][-1].tolist()
            off = moved(pair, name, criteria, plan)[-1] if self.controls else None
            for at, row in enumerate(self.rows):
                cell, row.ended = row.cells[column], bool(ended[at])
                change = "" if at_start or np.isnan(changes[at]) else f"{wording.signed(changes[at])}% · "
                if cell.value is None:
                    cell.remark = _("failed earlier") if row.ended and not row.control else ""
                elif row.control and off is not None:
                    cell.stray = bool(off[at])
                    cell.remark = change + ("⚠ " + _("control moved: check the meter") if cell.stray else _("control"))
                elif series[name].marks[-1, at] > 0:
                    cell.remark, cell.beyond = f"✕ {cell_text(cell.value)}", True
                elif relative and at_start and cell.value == 0:
                    cell.problem = _("A change cannot be measured from zero.")
                elif relative and not at_start and cell.initial is None:
                    cell.problem = _("Enter this specimen’s 0 h reading first.")
                else:
                    cell.beyond = band[at] != PASSED
                    cell.remark = change + (
                        fails[band[at]] if cell.beyond else _("unsettled") if unsettled[-1, at] else "✓"
                    )
        for _row, cell, typical in self.strays():
            if not cell.beyond:
                cell.stray, cell.remark = True, "⚠ " + _("others are near %(value)s") % {"value": cell_text(typical)}


def _marks(joined: str) -> Marks:
    """As in a file, but no guess settles a doubt, and the language's own decimal mark never means thousands unasked."""
    own = wording.decimal_mark()
    marks = infer_marks(joined, ";" if own == "," else ",")
    if own in marks.thousands:
        return replace(marks, unsure=own)
    return replace(marks, unsure=marks.decimal) if marks.guessed else marks
