from collections.abc import Iterable
from typing import Any, cast
from urllib.parse import quote

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form, ReasonForm
from common.forms.fields import NumberField
from lots.models import ComponentType, Lot, Specification
from lots.services.lots import LOT_FIELDS, TYPE_FIELDS
from relstats.criteria import rating_names
from relstats.ratings import LONGEST_NAME


def reason_field(help_text: Any = "") -> forms.CharField:
    return forms.CharField(label=_("Reason for the change"), required=False, max_length=1000, help_text=help_text)


class ComponentTypeForm(Form):
    model = ComponentType
    model_fields = TYPE_FIELDS
    reason = reason_field()


class WithRatings(Form):
    """G12: a field for each rating that the limits need, and none otherwise. Gives `ratings` if it has any."""

    _ratings: dict[str, str]
    _lot: Lot | None

    def ask_ratings(self, revisions: Iterable[Specification], lot: Lot | None = None, required: bool = True) -> None:
        stored = lot.ratings if lot else {}
        needed = rating_names(criterion for one in revisions for criterion in one.ladder)
        names = [name for name in needed if name not in stored] if required else dict.fromkeys([*needed, *stored])
        self._ratings, self._lot = {f"rating-{quote(name, safe='')}": name for name in names}, lot
        for key, name in self._ratings.items():
            self.fields[key] = NumberField(
                label=_("Rating %(name)s") % {"name": name},
                help_text=_("The limits are worked out from it.") if name in needed else "",
                required=required,
                initial=stored.get(name),
                show_hidden_initial=name in stored,
            )
        last = [name for name in ("notes", "reason") if name in self.fields]
        self.order_fields([*(name for name in self.fields if name not in last), *last])

    def chosen_procedures(self) -> list[Specification]:
        """Those of the type that was posted, or that the form opens with."""
        try:
            chosen = self.fields["component_type"].clean(self["component_type"].value())
        except forms.ValidationError:
            return []
        return list(chosen.procedures())

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if self._ratings:
            # A field left as the page showed it must not undo what someone else has saved since.
            typed = {name: values.pop(key, None) for key, name in self._ratings.items()}
            changed = {name: typed[name] for key, name in self._ratings.items() if self._was_typed(key)}
            ratings = (self._lot.ratings if self._lot else {}) | changed
            values["ratings"] = {name: value for name, value in ratings.items() if value is not None}
        return values

    def _was_typed(self, key: str) -> bool:
        if self[key].html_initial_name in self.data:
            return key in self.changed_data
        return bool(self.data.get(key))


class NewLotForm(WithRatings):
    model = Lot
    model_fields = ("component_type", *LOT_FIELDS)
    component_type = forms.ModelChoiceField(ComponentType.objects.filter(retired=False), label=_("Type"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.ask_ratings(self.chosen_procedures())


class LotForm(WithRatings):
    model = Lot
    model_fields = LOT_FIELDS
    reason = reason_field()

    def __init__(self, *args: Any, instance: Lot, **kwargs: Any) -> None:
        super().__init__(*args, instance=instance, **kwargs)
        self.ask_ratings(instance.component_type.specifications.all(), instance, required=False)


class RatingsForm(Form):
    reason = reason_field()

    def __init__(self, *args: Any, lot: Lot, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        columns = {
            "name": forms.CharField(label=_("Name"), max_length=LONGEST_NAME),
            "value": NumberField(label=_("Value")),
        }
        self.add_rows("ratings", columns, [{"name": k, "value": v} for k, v in sorted(lot.ratings.items())], spare=2)

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        rows = values["ratings"]
        values["ratings"] = {row["name"]: row["value"] for row in rows}
        if len(values["ratings"]) < len(rows):
            self.add_error(None, _("Every rating needs a name of its own."))
        return values


class MoveLotForm(WithRatings, ReasonForm):
    component_type = forms.ModelChoiceField(ComponentType.objects.none(), label=_("The right type"))
    tests_follow = forms.BooleanField(
        label=_("Its tests really ran at that type’s nominal conditions."),
        help_text=_("For tests that were started at the wrong type’s. Otherwise each keeps its conditions."),
        required=False,
    )
    field_order = ["component_type", "tests_follow", "reason"]

    def __init__(self, *args: Any, lot: Lot, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        others = ComponentType.objects.filter(retired=False).exclude(pk=lot.component_type_id)
        cast("forms.ModelChoiceField[ComponentType]", self.fields["component_type"]).queryset = others
        if not lot.tests.exists():
            del self.fields["tests_follow"]
        tested = set(lot.tests.values_list("specification__procedure", flat=True))
        self.ask_ratings([one for one in self.chosen_procedures() if one.procedure in tested], lot)
