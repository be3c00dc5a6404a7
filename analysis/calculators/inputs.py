"""Inputs and outputs that several calculators have."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from analysis.declaration import Input, Output

FRACTION = _("A fraction, such as 0.9.")
COMPONENT_HOURS = _("component-hours")

SPECIMENS_OUT = Output("specimens", _("Specimens"), "count")
ALLOWED_OUT = Output("acceptance_number", _("Acceptance number"), "count")
EXPOSURE_OUT = Output("exposure", _("Exposure"), "exposure")
RISKS_OUT = (
    Output("true_producer_risk", _("Producer’s risk: the good rate is rejected"), "percent"),
    Output("true_consumer_risk", _("Consumer’s risk: the bad rate is accepted"), "percent"),
)


def rate(example: float | None = 1e-6, **more: Any) -> Input:
    return Input("rate", _("Failure rate"), example, unit="1/h", **more)


def confidence(example: float = 0.6, **more: Any) -> Input:
    return Input("confidence", _("Confidence"), example, help=FRACTION, **more)


def specimens(example: int | None, **more: Any) -> Input:
    return Input("specimens", _("Specimens"), example, "count", **more)


def exposure(example: float | None, **more: Any) -> Input:
    return Input("exposure", _("Exposure"), example, unit=COMPONENT_HOURS, help=_("Specimens times hours."), **more)


def hours(example: float, **more: Any) -> Input:
    return Input("hours", _("Time"), example, unit="h", **more)


def failures(example: int) -> Input:
    return Input("failures", _("Failures"), example, "count")


def allowed(example: int = 0) -> Input:
    return Input(
        "acceptance_number",
        _("Acceptance number"),
        example,
        "count",
        required=False,
        help=_("The most failures that pass."),
    )
