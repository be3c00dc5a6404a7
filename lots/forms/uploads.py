from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import DateField, NumberField
from lots import presets
from lots.forms.equipment import offer_equipment
from lots.forms.lots import reason_field
from lots.models import EquipmentKind, SavedMapping
from lots.reader import options

LAYOUTS = {"specimen": _("a specimen"), "reading": _("a reading"), "readout": _("a readout")}
DECIMALS = {"point": _("point"), "comma": _("comma")}
DELIMITERS = {"tab": _("tab"), "semicolon": _("semicolon"), "pipe": "|", "comma": _("comma"), "space": _("spaces")}
VALUES = {"value": _("measured values"), "change": _("changes in percent")}
COUNTS = {"band": _("by band: each specimen once"), "cumulative": _("cumulatively")}
DATE_ORDERS = {"day": _("the day"), "month": _("the month"), "year": _("the year")}
SPECIALS = {"failure": _("total failure"), "missing": _("not measured")}


def choice(label: Any, choices: dict[str, Any]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", _("as guessed")), *choices.items()])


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
        """The options that the user set, as the services take them."""
        if not self.is_valid():
            return {}
        given = {
            name: value for name, value in self.cleaned_data.items() if value not in (None, "") and value is not False
        }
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
    unit = forms.CharField(label=_("Unit of bare numbers"), required=False, max_length=20)
    overload = choice(_("Overload (9.9E37, OL) means"), SPECIALS)
    not_a_number = choice(_("Not-a-number (9.91E37) means"), SPECIALS)
    add_specimens = forms.BooleanField(label=_("Add specimens that the test does not know"), required=False)

    def __init__(self, *args: Any, parameters: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if len(parameters) > 1:
            self.fields["parameter"] = choice(_("The file’s one parameter is"), {name: name for name in parameters})
            self.fields["add_specimens"] = self.fields.pop("add_specimens")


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
