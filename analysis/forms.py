"""Declared inputs as form fields, for the pages and the command line."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from analysis.declaration import Input
from common import wording
from common.forms.base import Form
from common.forms.fields import NumberField, NumberListField, TextField, parse_number

MOST_ROWS = 5000
MOST_NUMBERS = 1000


class RowsField(TextField):
    """A table typed or pasted as text: a line a row, with - for an empty cell."""

    def __init__(self, columns: Sequence[Input], **kwargs: Any) -> None:
        super().__init__(max_length=200_000, **kwargs)
        self.columns, self.widget.attrs["rows"] = columns, 7

    def clean(self, value: Any) -> list[dict[str, Any]]:
        rows = []
        for number, line in enumerate(super().clean(value).splitlines()[: MOST_ROWS + 1], 1):
            cells = [cell.strip() for cell in (re.split("[;\t]", line) if re.search("[;\t]", line) else line.split())]
            try:
                if any(cells[len(self.columns) :]) or number > MOST_ROWS:
                    raise forms.ValidationError(_("There are too many cells or rows."))
                if any(cells):
                    rows.append(self._row([*cells, *[""] * len(self.columns)]))
            except forms.ValidationError as error:
                text = _("Row %(row)s: %(problem)s") % {"row": number, "problem": error.messages[0]}
                raise forms.ValidationError(text) from error
        return rows

    def _row(self, cells: Sequence[str]) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for column, cell in zip(self.columns, cells, strict=False):
            if cell not in ("", "-", "–"):
                numbers = [parse_number(one) for one in re.split("[*×]", cell)] if column.kind == "numbers" else None
                row[column.name] = numbers or parse_number(cell)
            elif column.required:
                raise forms.ValidationError(f"{column.label}: {_('This cell must not be empty.')}")
        return row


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
        return RowsField(one.parts, **common | {"help_text": f"{legend}. {one.help}"})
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
