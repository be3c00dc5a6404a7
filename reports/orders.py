"""What somebody asks to have reported."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.studies.forecast import FORECAST_INPUTS, forecast
from common import rate_units
from common.errors import Refused
from common.models import User
from lots.models import ComponentType, EnduranceTest, Specification
from qualification.models import Family, Qualification
from reports.models import Kind

SUBJECTS: dict[str, type[EnduranceTest | Specification | Qualification | ComponentType | Family]] = {
    Kind.TEST: EnduranceTest,
    Kind.DATA: Specification,
    Kind.CERTIFICATE: Qualification,
    Kind.CLAUSE: Specification,
    Kind.PROGRAMME: ComponentType,
    Kind.FAMILY: Family,
}
PER_HOUR = "hour"
RATE_UNITS = {PER_HOUR: gettext_lazy("per hour"), "fit": "FIT", "percent": "%/1000 h"}
USE_CONDITIONS = ("use_celsius", "use_load", "ea_ev", "confidence")
USUAL_CELSIUS = 55.0


@dataclass(frozen=True)
class Order:
    """`subject` is the id of what `SUBJECTS` names for the kind."""

    kind: str
    subject: int
    language: str = "en"
    since: date | None = None
    until: date | None = None
    criterion: str = ""
    annexes: Sequence[str] = ()
    tolerance_percent: float | None = None
    photographs: Sequence[int] = ()
    use_celsius: float | None = None
    use_load: float | None = None
    ea_ev: float | None = None
    confidence: float | None = None
    rate_unit: str = ""
    forecast_parameter: str = ""
    forecast_celsius: float | None = None
    forecast_load: float | None = None
    forecast_years: float | None = None
    forecast_limit: float | None = None
    forecast_change_in: str = ""
    forecast_gamma: float | None = None

    def find(self) -> Any:
        model = SUBJECTS[self.kind]
        found = model._default_manager.filter(pk=self.subject).first()
        if found is None:
            raise Refused(_("There is no such %(thing)s.") % {"thing": model._meta.verbose_name}, field="subject")
        return found

    @property
    def specification(self) -> Specification | None:
        """None for a document that spans several."""
        found = self.find()
        return found if isinstance(found, Specification) else getattr(found, "specification", None)

    @property
    def options(self) -> dict[str, Any]:
        """What an issued report keeps of it, beside its own fields."""
        found = {name: getattr(self, name) for name in (*USE_CONDITIONS, *FORECAST_INPUTS, "rate_unit")}
        return {name: value for name, value in found.items() if value not in (None, "")}

    @property
    def forecast_inputs(self) -> dict[str, Any]:
        """Under the names that the analysis has for them."""
        return {own: self.options[name] for name, own in FORECAST_INPUTS.items() if name in self.options}

    @contextmanager
    def wording(self) -> Iterator[None]:
        """The document's language and unit of rates, whatever the reader's are."""
        unit = "" if self.rate_unit == PER_HOUR else self.rate_unit
        with translation.override(self.language), rate_units.override(unit):
            yield

    def for_user(self, user: User) -> "Order":
        return replace(self, rate_unit=self.rate_unit or user.rate_unit)

    def completed(self) -> "Order":
        """With its defaults. It is refused if it asks for something that its kind would ignore."""
        pools = self.kind in (Kind.DATA, Kind.FAMILY)
        if not pools and (self.since or self.until or self.criterion or self.annexes):
            raise Refused(_("Only a data report takes dates, a criterion or annexes."))
        if self.kind == Kind.FAMILY and self.annexes:
            raise Refused(_("A family’s report has no annexes."), field="annexes")
        if self.forecast_inputs and forecast.name not in self.annexes:
            raise Refused(_("Choose the forecast as an annex, or leave its inputs empty."), field="annexes")
        if self.kind != Kind.TEST and self.photographs:
            raise Refused(_("Only a test report prints photographs."), field="photographs")
        if self.rate_unit and self.rate_unit not in RATE_UNITS:
            raise Refused(_("Choose one of: %(units)s.") % {"units": ", ".join(RATE_UNITS)}, field="rate_unit")
        given = [name for name in USE_CONDITIONS if getattr(self, name) is not None]
        if given and not pools:
            raise Refused(_("Only a data report takes use conditions."), field=given[0])
        if self.kind == Kind.FAMILY:
            celsius = USUAL_CELSIUS if self.use_celsius is None else self.use_celsius
            return replace(self, use_celsius=celsius, rate_unit=self.rate_unit or "fit")
        if self.use_celsius is None and given:
            raise Refused(_("Give the use temperature too, or leave the use conditions empty."), field="use_celsius")
        return self
