from collections.abc import Iterable
from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from analysis.studies import STUDIES
from analysis.studies.forecast import CHANGES_IN, FORECAST_INPUTS, forecast
from common.forms.base import Form
from common.forms.fields import DateField, NumberField
from lots.describe import criterion_label
from lots.forms.endurance import criterion_field
from lots.models import Specification
from lots.models.specifications import CONFIDENCES
from reports.content.photographs import NOT_PRINTABLE, label
from reports.models import Attachment, IssuedReport, Kind
from reports.orders import RATE_UNITS, USE_CONDITIONS


class OrderForm(Form):
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES)

    def __init__(
        self,
        *args: Any,
        kind: str,
        specification: Specification | None,
        photographs: Iterable[Attachment] = (),
        criteria: Iterable[str] = (),
        **kwargs: Any,
    ) -> None:
        """`criteria` are those of a family's members."""
        super().__init__(*args, **kwargs)
        self.kind = kind
        if kind != Kind.PROGRAMME:
            self.fields["rate_unit"] = forms.ChoiceField(label=_("Rates in"), choices=list(RATE_UNITS.items()))
        if kind in (Kind.DATA, Kind.FAMILY):
            self.fields["since"] = DateField(label=_("From"))
            self.fields["until"] = DateField(label=_("To"))
            self.fields |= _use_fields()
        if kind == Kind.FAMILY:
            named = [("", _("each type’s own")), *((name, criterion_label(name)) for name in criteria)]
            self.fields["criterion"] = forms.ChoiceField(label=_("Criterion"), choices=named)
        if kind == Kind.DATA and specification:
            self.fields["criterion"] = criterion_field(specification)
            self.fields["tolerance_percent"] = NumberField(label=_("Tolerance for its annex, %"))
            choices = [(name, study.title) for name, study in STUDIES.items()]
            self.fields["annexes"] = forms.MultipleChoiceField(
                label=_("Annexes"), choices=choices, widget=forms.CheckboxSelectMultiple
            )
            if forecast.name in (self["annexes"].value() or ()):
                self.fields |= _forecast_fields(specification)
        if offered := [(one.pk, label(one)) for one in photographs]:
            self.fields["photographs"] = forms.TypedMultipleChoiceField(
                label=_("Photographs to print"), choices=offered, coerce=int, widget=forms.CheckboxSelectMultiple
            )
            self.fields["photographs"].error_messages["invalid_choice"] = NOT_PRINTABLE
        for field in self.fields.values():
            field.required = False

    @property
    def folded(self) -> list[forms.BoundField]:
        """A type's use conditions stay out of the way of those who need none."""
        return [self[name] for name in USE_CONDITIONS] if self.kind == Kind.DATA else []

    @property
    def shown(self) -> list[forms.BoundField]:
        return [one for one in self if one not in self.folded and one.name not in FORECAST_INPUTS]

    @property
    def of_forecast(self) -> list[forms.BoundField]:
        """None until that annex is chosen."""
        return [one for one in self if one.name in FORECAST_INPUTS]

    @property
    def unfolded(self) -> bool:
        return any(one.value() or one.errors for one in self.folded)


def _forecast_fields(specification: Specification) -> dict[str, forms.Field]:
    labels = {one.name: one.label for one in forecast.inputs}
    choices: dict[str, list[tuple[str, Any]]] = {
        "parameter": [("", _("each")), *((name, name) for name in specification.units)],
        "change_in": [("" if name == "specified" else name, text) for name, text in CHANGES_IN.items()],
    }
    loads = specification.tests.filter(hours__gt=0).order_by().values("load").distinct().count()
    needless = {"parameter": len(specification.units) < 2, "use_load": loads < 2}
    return {
        name: forms.ChoiceField(label=labels[own], choices=choices[own])
        if own in choices
        else NumberField(label=labels[own])
        for name, own in FORECAST_INPUTS.items()
        if not needless.get(own)
    }


def _use_fields() -> dict[str, forms.Field]:
    confidences = [("", CONFIDENCES[0][1]), *((str(value), text) for value, text in CONFIDENCES[1:])]
    return {
        "use_celsius": NumberField(label=_("Use temperature, °C")),
        "use_load": NumberField(label=_("Load in use")),
        "ea_ev": NumberField(label=_("Assumed activation energy, eV")),
        "confidence": forms.FloatField(label=_("Confidence"), widget=forms.Select(choices=confidences)),
    }


class IssueForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    replaces = forms.ModelChoiceField(
        IssuedReport.objects.none(), label=_("Replaces"), required=False, empty_label=_("none")
    )
    reason = forms.CharField(label=_("Why it is replaced"), required=False, max_length=1000)

    def __init__(self, *args: Any, earlier: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["replaces"].queryset = earlier  # type: ignore[attr-defined]


class CheckForm(Form):
    file = forms.FileField(label=_("The PDF that you were given"))
