"""Forms collect what was typed; services judge it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

from django import forms
from django.db import models
from django.forms.renderers import TemplatesSetting
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from common.errors import Refused
from common.forms.fields import DateField, NumberField, TextField
from relstats.messages import InputError

MOST_ROWS = 400
# Sent in place of a new password by a form that was kept through a sign-in.
PASSWORD_DROPPED = "password_dropped"
_FIELD_CLASSES: dict[type, type[forms.Field]] = {
    models.FloatField: NumberField,
    models.DateField: DateField,
    models.TextField: TextField,
}


class Renderer(TemplatesSetting):
    form_template_name = "common/forms/form.html"
    field_template_name = "common/forms/field.html"


class Form(forms.Form):
    """`model_fields` are taken from `model`, with their labels and help; `groups` lays the form out."""

    model: type[models.Model] | None = None
    model_fields: Sequence[str] = ()
    groups: Sequence[tuple[StrOrPromise, Sequence[str]]] = ()

    def __init__(self, *args: Any, instance: models.Model | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        # What a service's refusal named, including tables, which are no fields.
        self.refused: set[str] = set()
        self._tables: dict[str, tuple[Mapping[str, forms.Field], int]] = {}
        if self.model:
            taken = forms.fields_for_model(self.model, self.model_fields, formfield_callback=_form_field)
            self.fields = {name: self.fields.get(name) or taken[name] for name in self.model_fields} | self.fields
        self._stored = forms.model_to_dict(instance, list(self.model_fields)) if instance else {}
        self.initial = self._stored | dict(self.initial)
        for name in self._stored:
            plain = not isinstance(self.fields[name], forms.FileField | forms.ModelChoiceField)
            self.fields[name].show_hidden_initial = plain

    @property
    def step(self) -> str:
        """The value of a `more` button that asks for something other than more rows, such as "limit:2"."""
        value = self.data.get("more", "")
        return str(value) if ":" in value else ""

    def add_rows(
        self, name: str, columns: Mapping[str, forms.Field], initial: Sequence[Mapping[str, Any]], spare: int
    ) -> None:
        """A table of fields. `cleaned_data[name]` becomes its filled rows; a column may be required within a row."""
        count = len(initial) + spare
        if self.is_bound:
            typed = {key.split("-")[1] for key in self.data if key.startswith(f"{name}-")}
            count = min(len(typed) + (3 if "more" in self.data and not self.step else 0), MOST_ROWS)
        self._tables[name] = (columns, count)
        for row in range(count):
            for column, template in columns.items():
                field = self.fields[f"{name}-{row}-{column}"] = deepcopy(template)
                field.required = False
                field.label = field.widget.attrs["aria-label"] = f"{template.label} ({row + 1})"
                field.initial = initial[row].get(column) if row < len(initial) else None

    @property
    def tables(self) -> dict[str, dict[str, Any]]:
        return {
            name: {
                "headers": [field.label for field in columns.values()],
                "rows": [[self[f"{name}-{row}-{column}"] for column in columns] for row in range(count)],
            }
            for name, (columns, count) in self._tables.items()
        }

    def clean(self) -> dict[str, Any]:
        # A field left as the page showed it must not undo what someone else has saved since.
        for name in self._stored.keys() & self.cleaned_data.keys():
            shown = self.fields[name].show_hidden_initial and self[name].html_initial_name in self.data
            if shown and name not in self.changed_data:
                self.cleaned_data[name] = self._stored[name]
        for name, (columns, count) in self._tables.items():
            self.cleaned_data[name] = []
            for row in range(count):
                keys = {column: f"{name}-{row}-{column}" for column in columns}
                values = {column: self.cleaned_data.pop(key, None) for column, key in keys.items()}
                if all(value in (None, "") for value in values.values()):
                    continue
                self.cleaned_data[name].append(values)
                for column, key in keys.items():
                    if columns[column].required and values[column] in (None, "") and key not in self.errors:
                        self.add_error(key, columns[column].error_messages["required"])
        return self.cleaned_data

    def full_clean(self) -> None:
        super().full_clean()
        if self.errors or PASSWORD_DROPPED in self.data:
            self._ask_again()

    def _ask_again(self) -> None:
        """A form comes back without its files and passwords. Where they are optional, it would then save without."""
        for name, field in self.fields.items():
            if field.required or name in self.errors:
                continue
            if isinstance(field, forms.FileField) and self[name].data:
                self.add_error(name, _("Choose the file again."))
            elif name == "password" and (self[name].data or PASSWORD_DROPPED in self.data):
                self.add_error(name, _("The page does not keep a password. Type it again."))

    def grouped(self) -> list[tuple[StrOrPromise, list[forms.BoundField]]]:
        if not self.groups:
            return [("", self.visible_fields())]
        return [(title, [self[name] for name in names if name in self.fields]) for title, names in self.groups]

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Show a service's refusal at the fields that it names."""
        try:
            yield
        except (Refused, InputError) as error:
            for problem in (error if isinstance(error, Refused) else Refused.of(error)).problems:
                self.refused.add(problem.field)
                shown = problem.field in self.fields and not self[problem.field].is_hidden
                self.add_error(problem.field if shown else None, problem.message)
            self._ask_again()


class ReasonForm(Form):
    reason = TextField(label=_("Reason"))


def _form_field(field: "models.Field[Any, Any]", **kwargs: Any) -> forms.Field | None:
    if field.choices:
        return field.formfield(**kwargs)
    return (
        field.formfield(form_class=_FIELD_CLASSES[type(field)]) if type(field) in _FIELD_CLASSES else field.formfield()
    )
