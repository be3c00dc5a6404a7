"""The specimens of a table with their numbers, whether each has a row, several rows or a column."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np

from lots.reader.language.headers import Column, Role
from lots.reader.propose.roles.draft import Draft, listed
from lots.reader.propose.roles.sample import Sample, ends
from relstats.messages import Message
from relstats.readings import Floats

_MOST_CELLS = 10**7


class Specimens:
    def __init__(self, draft: Draft, sample: Sample) -> None:
        self.draft, self.sample, self.layout = draft, sample, draft.layout
        self.in_columns = self.layout.kind == "readout"
        self.columns = self.layout.values if len(sample.rows) < 200 and sample.is_whole else ends(self.layout.values)
        self.names = [one.serial for one in self.columns] if self.in_columns else sample.serials.names

    @cached_property
    def numbers(self) -> Floats:
        """A row for each name and a column for each readout, of the first parameter."""
        sample = self.sample
        parameters = sample.labels(Role.PARAMETER).codes
        first = parameters == parameters[0]
        if self.in_columns:
            return np.array([sample.numbers(one)[first] for one in self.columns])
        columns = self._readouts()
        times = sample.labels(Role.HOURS)
        if len(self.names) * len(times.names) * len(columns) > _MOST_CELLS:
            return np.full((len(self.names), 1), np.nan)
        found = np.full((len(self.names), len(times.names), len(columns)), np.nan)
        for at, column in enumerate(columns):
            found[sample.serials.codes[first], times.codes[first], at] = sample.numbers(column)[first]
        return found.reshape(len(self.names), -1)

    def _readouts(self) -> list[Column]:
        columns = [one for one in self.columns if not one.is_change] or self.columns
        if len(columns) == 1 and columns[0].hours == 0:
            return [one for one in self.columns if one.is_change] or columns
        if len({one.hours for one in columns}) == len(columns):
            return columns
        return [one for one in columns if one.parameter == columns[0].parameter]

    @cached_property
    def movement(self) -> Floats:
        """How far each one's numbers range. Changes range from zero."""
        numbers = self.numbers
        columns = self.columns if self.in_columns else self._readouts()
        if all(one.is_change for one in columns) or self.draft.options.values in ("change", "fraction"):
            numbers = np.column_stack([numbers, np.zeros(len(numbers))])
        spread = np.fmax.reduce(numbers, axis=1) - np.fmin.reduce(numbers, axis=1)
        return np.where(np.isfinite(numbers).sum(axis=1) > 1, spread, np.nan)

    def rows_of(self, names: Collection[str]) -> list[int]:
        return [self.sample.rows[at] for at in np.flatnonzero(self.sample.serials.where(list(names))).tolist()]

    def columns_of(self, names: Collection[str]) -> list[Column]:
        return [one for one in self.layout.values if one.serial in names]

    def set_aside(self, name: str, why: Message) -> None:
        if not self.in_columns:
            self.draft.skip(self.rows_of([name]), why, name)
        for column in self.columns_of([name]):
            self.draft.set_aside(column, why)

    def make_controls(self, names: Collection[str], why: Message) -> None:
        draft = self.draft
        draft.change(controls=draft.proposal.controls.union(names))
        draft.mark_rows([] if self.in_columns else self.rows_of(names), "control", why)
        for column in self.columns_of(names):
            draft.mark_column(column, "control", why)
        draft.notes.append(
            Message("Read as control specimens, which add no hours or failures: %(names)s.", names=listed(names))
        )

    def where(self, names: list[str]) -> dict[str, Any]:
        """For a question."""
        if self.in_columns:
            return {"names": listed(names), "cell": self.draft.heading(self.columns_of(names)[0])["cell"]}
        key = self.layout.one(Role.SERIAL) or self.columns[0]
        return {"names": listed(names), "cell": self.draft.table.name_of(self.rows_of(names)[0], key.index)}

    def answers(self, names: list[str]) -> list[tuple[Message, dict[str, Any]]]:
        def giving(row_role: str, column_role: str) -> dict[str, Any]:
            if self.in_columns:
                return self.draft.giving(self.columns_of(names), column_role)
            rows = self.rows_of(names)
            if row_role != "ignore":
                rows = list({self.draft.serial_in(row): row for row in reversed(rows)}.values())[::-1]
            return {"rows": {self.draft.row_number(row): row_role for row in rows}}

        return [
            (Message("Control specimens, not stressed"), {"controls": [*self.draft.options.controls, *names]}),
            (Message("Specimens on test"), giving("data", "specimen")),
            (Message("No specimens, to be left out"), giving("ignore", "ignore")),
        ]
