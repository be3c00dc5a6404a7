"""Declared inputs as form fields, for the pages and the command line."""

import csv
import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from analysis.declaration import MOST_ROWS, Input
from common import wording
from common.forms.base import Form
from common.forms.fields import NumberField, NumberListField, TextField, parse_number

MOST_NUMBERS = 1000


class RowsField(TextField):
    """A table typed or pasted as text: a line a row, with - for an empty cell.

    A first line of names or labels gives the order of the columns. Only after such a line can commas part the cells.
    """

    def __init__(self, columns: Sequence[Input], most_rows: int = MOST_ROWS, **kwargs: Any) -> None:
        super().__init__(max_length=100 * most_rows, **kwargs)
        self.columns, self.most_rows, self.widget.attrs["rows"] = columns, most_rows, 7
        # A browser would cut a longer paste short without a word.
        del self.widget.attrs["maxlength"]

    def clean(self, value: Any) -> list[dict[str, Any]]:
        # The field's own cleaning would strip an empty first cell.
        lines = str(value).lstrip("\ufeff\r\n").rstrip().splitlines() if super().clean(value) else []
        rows: list[dict[str, Any]] = []
        columns, commas = self.columns, False
        for number, line in enumerate(lines, 1):
            try:
                if number == 1 and (header := self._header(line)):
                    columns, commas = header
                elif any(cells := _cells(line, commas)):
                    if any(cells[len(columns) :]) or len(rows) >= self.most_rows:
                        raise forms.ValidationError(_("There are too many cells or rows."))
                    rows.append(self._row(columns, [*cells, *[""] * len(columns)]))
            except forms.ValidationError as error:
                text = _("Row %(row)s: %(problem)s") % {"row": number, "problem": error.messages[0]}
                raise forms.ValidationError(text) from error
        return rows

    def _header(self, line: str) -> tuple[list[Input], bool] | None:
        """The columns that the line names, and whether commas part them. None for a line of data."""
        known = {str(text).casefold(): one for one in self.columns for text in (one.name, one.label, one.title)}
        commas = "," in line and not re.search("[;\t]", line)
        cells = _cells(line.rstrip(",;\t "), commas)
        if not any(cell.casefold() in known for cell in cells) or any(re.match(r"[-+−]?\d", cell) for cell in cells):
            return None
        names = [known[cell.casefold()].name if cell.casefold() in known else "" for cell in cells]
        if "" in names or len(set(names)) < len(names) or {one.name for one in self.columns if one.required} - {*names}:
            listed = ", ".join(one.name for one in self.columns)
            raise forms.ValidationError(_("Name each column once, from these: %(names)s.") % {"names": listed})
        return [known[name] for name in names], commas

    def _row(self, columns: Sequence[Input], cells: Sequence[str]) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for column, cell in zip(columns, cells, strict=False):
            if cell in ("", "-", "–"):
                if column.required:
                    raise forms.ValidationError(f"{column.label}: {_('This cell must not be empty.')}")
            elif column.kind == "text":
                row[column.name] = cell
            elif column.kind == "numbers":
                row[column.name] = [parse_number(one) for one in re.split("[*×]", cell)]
            else:
                row[column.name] = parse_number(cell.removesuffix("%") if column.unit == "%" else cell)
        return row


def _cells(line: str, commas: bool) -> list[str]:
    if commas:
        try:
            return [cell.strip() for cell in next(csv.reader([line], skipinitialspace=True))]
        except csv.Error as error:
            raise forms.ValidationError(_("There are too many cells or rows.")) from error
    return [cell.strip() for cell in (re.split("[;\t]", line) if re.search("[;\t]", line) else line.split())]


class FlagsField(forms.CharField):
    def clean(self, value: Any) -> list[bool]:
        marks = re.sub(r"[\s,;]", "", super().clean(value)).replace("−", "-")
        if set(marks) - set("+-10"):
            raise forms.ValidationError(_("Type + for an accepted lot and - for a rejected one."))
        return [mark in "+1" for mark in marks]


def _field(one: Input, required: bool) -> forms.Field:
    common: dict[str, Any] = {"label": one.title, "required": required, "help_text": one.help}
    if one.kind == "choice":
        return forms.ChoiceField(choices=list(one.choices.items()), **common)
    if one.kind == "rows":
        legend = (
            _("One row on each line, with - for an empty cell. The columns are:")
            + " "
            + "; ".join(part.title for part in one.parts)
        )
        return RowsField(one.parts, one.most_rows, **common | {"help_text": f"{legend}. {one.help}"})
    if one.kind == "count":
        return forms.IntegerField(min_value=0, max_value=10**12, **common)
    if one.kind == "number":
        return NumberField(**common)
    kinds = {"numbers": NumberListField, "flags": FlagsField, "text": forms.CharField}
    return kinds[one.kind](max_length=20 * MOST_NUMBERS, **common)


def flat(inputs: Sequence[Input]) -> dict[str, tuple[Input, bool]]:
    """Each field's name, input and whether it is required. A group's parts are named group.part."""
    found: dict[str, tuple[Input, bool]] = {}
    for one in inputs:
        if one.kind == "group":
            found |= {f"{one.name}.{part.name}": (part, one.required) for part in one.parts}
        else:
            found[one.name] = (one, one.required)
    return found


def _typed(one: Input, value: Any) -> str:
    if one.kind == "rows":
        cells = [[_typed(part, row.get(part.name)).replace("; ", "*") or "-" for part in one.parts] for row in value]
        return "\n".join(re.sub(r"(; -)+$", "", "; ".join(row)) for row in cells)
    if isinstance(value, list):
        return " ".join("-+"[flag] for flag in value) if one.kind == "flags" else "; ".join(map(wording.typed, value))
    return wording.typed(value) if isinstance(value, int | float) else value or ""


def example_text(inputs: Sequence[Input]) -> dict[str, str]:
    return {name: _typed(one, one.example) for name, (one, _required) in flat(inputs).items()}


def example_values(inputs: Sequence[Input]) -> dict[str, Any]:
    """The page's example, as the API takes it."""
    form = InputsForm(example_text(inputs), inputs)
    form.full_clean()
    return form.values()


class InputsForm(Form):
    def __init__(self, data: Mapping[str, Any], inputs: Sequence[Input]) -> None:
        super().__init__(data)
        self.inputs = inputs
        self.fields = {name: _field(one, required) for name, (one, required) in flat(inputs).items()}
        groups = [
            (one.label, [f"{one.name}.{part.name}" for part in one.parts]) for one in inputs if one.kind == "group"
        ]
        self.groups = [*groups, ("", [one.name for one in inputs if one.kind != "group"])]

    def clean(self) -> dict[str, Any]:
        for one in self.inputs:
            names = [f"{one.name}.{part.name}" for part in one.parts if one.kind == "group"]
            empty = [name for name in names if self.cleaned_data.get(name, "") is None]
            for name in empty if len(empty) < len(names) else ():
                self.add_error(name, self.fields[name].error_messages["required"])
        return self.cleaned_data

    def values(self) -> dict[str, Any]:
        """As the calculation takes them."""
        found: dict[str, Any] = {}
        for name, value in self.cleaned_data.items():
            group, _dot, part = name.rpartition(".")
            if value not in (None, "", []):
                (found.setdefault(group, {}) if group else found)[part] = value
        return found
