from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.errors import Refused
from common.forms.base import Form
from common.forms.fields import DateField, NumberField, NumberListField, TextField
from common.services.files import MOST_BYTES, read_upload
from lots import presets
from lots.forms.equipment import offer_equipment
from lots.forms.lots import reason_field
from lots.forms.roles import ROW_FIELD
from lots.models import EquipmentKind, SavedMapping
from lots.reader import options
from lots.reader.propose.offers import layout_modules

LAYOUTS = {"specimen": _("a specimen"), "reading": _("a reading"), "readout": _("a readout")}
DECIMALS = {"point": _("point"), "comma": _("comma")}
DELIMITERS = {"tab": _("tab"), "semicolon": _("semicolon"), "pipe": "|", "comma": _("comma"), "space": _("spaces")}
VALUES = {
    "value": _("measured values"),
    "change": _("changes in percent"),
    "difference": _("differences from the initial value, in its unit"),
    "fraction": _("changes as fractions, such as 0.02"),
    "ratio": _("ratios to the initial value, such as 1.02"),
    "percent": _("percent of the initial value, such as 102"),
}
TIME_UNITS = {
    "seconds": _("seconds"),
    "minutes": _("minutes"),
    "hours": _("hours"),
    "days": _("days"),
    "thousands": _("thousands of hours"),
}
ARRANGEMENTS = {
    "plain": _("a plain table"),
    "headless": _("a table without a header"),
    "blocks": _("blocks side by side"),
    "stacked": _("blocks one under another"),
    "corner": _("times across the top, numbers down the side"),
    "paired": _("specimens named by two columns"),
    "datalog": _("a tester’s datalog"),
    "elapsed": _("a log of elapsed times"),
    "labview": _("a LabVIEW measurement file"),
    "scans": _("a logger’s scans"),
    "dated": _("readouts named by their dates"),
}
COUNTS = {"band": _("by band: each specimen once"), "cumulative": _("cumulatively")}
DATE_ORDERS = {"day": _("the day"), "month": _("the month"), "year": _("the year")}
SPECIALS = {"failure": _("total failure"), "missing": _("not measured")}


def choice(label: Any, choices: dict[str, Any]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", _("as guessed")), *choices.items()])


def named_files(files: Sequence[Any]) -> list[tuple[str, bytes]]:
    if len(files) > 1 and sum(file.size for file in files) > MOST_BYTES:
        raise Refused(_("The files together are larger than 100 MB."), field="file")
    return [(file.name, read_upload(file)) for file in files]


class FileForm(Form):
    file = forms.FileField(label=_("File"), allow_empty_file=True)
    mapping = forms.ModelChoiceField(
        SavedMapping.objects.all(), label=_("Read it with a saved mapping"), required=False, empty_label=_("none")
    )


class TableOptionsForm(Form):
    """How any table is found in a file. Fields named `column-B` carry the columns' roles."""

    encoding = choice(_("Encoding"), {name: name for name in options.ENCODINGS})
    delimiter = choice(_("Cells are separated by"), DELIMITERS)
    sheet = forms.CharField(label=_("Sheet"), required=False, max_length=100)
    header_row = forms.IntegerField(label=_("Header row"), required=False, min_value=1, max_value=10**8)
    last_row = forms.IntegerField(label=_("Last row"), required=False, min_value=1, max_value=10**8)
    decimal = choice(_("Decimal mark"), DECIMALS)

    def chosen(self) -> dict[str, Any]:
        """The options that the user set, as the services take them. One that was mistyped is not among them."""
        valid = self.cleaned_data if self.is_valid() or self.is_bound else {}
        given = {name: value for name, value in valid.items() if value not in (None, "", []) and value is not False}
        columns = {
            key.removeprefix("column-"): str(self.data[key]).replace("\0", "")
            for key in self.data
            if key.startswith("column-") and self.data[key]
        }
        return given | ({"columns": columns} if columns else {})

    def show_guesses(self, how: dict[str, Any]) -> None:
        """Name each guess in its field, so that the user sees what would be overridden."""
        for name, guess in how.items():
            field = self.fields.get(name)
            if isinstance(field, forms.ChoiceField) and not self.data.get(name):
                choices = dict(field.choices)  # type: ignore[arg-type]
                if guess in choices and guess:
                    field.choices = list((choices | {"": _("%(guess)s (guessed)") % {"guess": choices[guess]}}).items())
            elif field:
                field.widget.attrs["placeholder"] = str(guess)


class ReadingOptionsForm(TableOptionsForm):
    layout = choice(_("A row is"), LAYOUTS)
    values = choice(_("The numbers are"), VALUES)
    hours = NumberField(label=_("Time, for a single readout"), required=False, min_value=0, max_value=1e15)
    time_unit = choice(_("Times without a unit are in"), TIME_UNITS)
    date_order = choice(_("Dates begin with"), DATE_ORDERS)
    scans = NumberListField(
        label=_("Readout times"),
        required=False,
        max_length=10_000,
        help_text=_("Of a log’s scans that are readouts, or of the sheets in their order."),
    )
    arrangement = choice(
        _("The sheet is set out as"), {name: ARRANGEMENTS.get(name, name) for name in layout_modules()}
    )
    unit = forms.CharField(label=_("Unit of bare numbers"), required=False, max_length=20)
    overload = choice(_("Overload (9.9E37, OL) means"), SPECIALS)
    not_a_number = choice(_("Not-a-number (9.91E37) means"), SPECIALS)
    controls = TextField(label=_("Control specimens"), required=False, help_text=_("One serial number a line."))
    baseline = forms.BooleanField(label=_("The first readout is the baseline"), required=False)
    add_specimens = forms.BooleanField(label=_("Add specimens that the test does not know"), required=False)

    def __init__(self, *args: Any, parameters: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # An answer may name a parameter as the file spells it.
        given = [self.data["parameter"][:100]] if self.data.get("parameter") else []
        if len(parameters) > 1 or given:
            self.fields["parameter"] = choice(_("The file’s one parameter is"), {n: n for n in [*parameters, *given]})
            for name in ("controls", "baseline", "add_specimens"):
                self.fields[name] = self.fields.pop(name)

    def clean_scans(self) -> list[float]:
        if not all(0 <= at <= 1e15 for at in self.cleaned_data["scans"]):
            raise forms.ValidationError(_("A readout time lies between 0 and 10¹⁵."))
        return list(self.cleaned_data["scans"])

    def clean_controls(self) -> list[str]:
        return list(filter(None, map(str.strip, self.cleaned_data["controls"].splitlines())))

    def chosen(self) -> dict[str, Any]:
        """Fields named `row-7` carry the rows' roles."""
        rows = {
            found[1]: self.data[key]
            for key in self.data
            if (found := ROW_FIELD.fullmatch(key)) and self.data[key] in options.ROW_ROLES
        }
        return super().chosen() | ({"rows": rows} if rows else {})


class HistoryOptionsForm(TableOptionsForm):
    counts = choice(_("The failures are counted"), COUNTS)
    dates = choice(_("Dates begin with"), DATE_ORDERS)
    preset = forms.ChoiceField(
        label=_("Create unknown types as"),
        required=False,
        choices=[("", _("do not create them")), *presets.LABELS.items()],
    )
    field_order = ["counts", "dates", "preset"]


class SaveAsForm(Form):
    save_as = forms.CharField(
        label=_("Save this mapping as"),
        required=False,
        max_length=100,
        help_text=_("To read such files the same way again."),
    )


class AcceptHistoryForm(SaveAsForm):
    approve = forms.BooleanField(label=_("Approve these tests under my name"), required=False)


class AcceptForm(SaveAsForm):
    measured_on = DateField(label=_("Date of the file’s last readout"), required=False)
    reason = reason_field(_("Stored values would change."))
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_equipment(self, EquipmentKind.INSTRUMENT)
