"""What the linear drift analysis says of its own reach and checks (D6)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analysis.scope import Scope
from common import blocks, wording
from common.blocks import Block
from lots.charts import Quantity
from lots.samples import CombinedSample
from relstats.drift_fit import DriftFit


def as_read(logs: Any, quantity: Quantity) -> Any:
    """A logarithm of the model as a change in percent, or as a value."""
    return 100 * np.expm1(logs) if quantity.as_change else np.exp(logs)


def reach(fit: DriftFit, hours: float, unit: str) -> str:
    tested = float(fit.hours[-1])
    if hours > tested:
        text = _("The time asked for is %(times)s times the longest test, of %(tested)s.")
    else:
        text = _("The time asked for lies within the longest test, of %(tested)s.")
    return text % {"times": wording.rounded(hours / tested, 3), "tested": wording.hours(tested, unit)}


def hotter_tests(scope: Scope, sample: CombinedSample) -> Iterator[str]:
    own = max(test.temperature_c for test in sample.tests)
    if not scope.specification.tests.filter(temperature_c__gt=own).exists():
        return
    tests = (member.test for member in Scope.of_revision(scope.specification, *scope.period).members)
    hotter = {
        test.temperature_c
        for test in tests
        if test.has_readings and test.temperature_c > own and not (test.at_nominal and sample.tests[0].at_nominal)
    }
    if hotter:
        text = _("Hotter tests, at %(celsius)s °C, are not used here. The analysis “Forecast” fits them all together.")
        yield text % {"celsius": "; ".join(map(wording.number, sorted(hotter)))}


def widening(fit: DriftFit) -> Iterator[str]:
    """Why the bounds are wider than those of a line. A bend of a few hundredths goes without saying."""
    if any(abs(power - 1) > 0.05 for power in fit.rivals) and not fit.objections:
        text = _(
            "The readouts do not show that the drift is linear: it may go with any power of time from %(lower)s to "
            "%(upper)s. The bounds allow for that."
        )
        yield text % {"lower": wording.number(fit.bend.lower), "upper": wording.number(fit.bend.upper)}


def back_test_data(fit: DriftFit, quantity: Quantity) -> dict[str, Any] | None:
    if not (test := fit.back_test):
        return None
    sizes = ("predicted", "observed", "lower", "upper")
    return vars(test) | {"passed": test.passed} | {at: float(as_read(getattr(test, at), quantity)) for at in sizes}


def back_test(fit: DriftFit, quantity: Quantity, unit: str) -> list[Block]:
    title = blocks.heading(_("Back-test"))
    if not (test := back_test_data(fit, quantity)):
        return [title, blocks.text(_("None could be made, so nothing has checked this forecast."), "warning")]
    # Enough digits to tell the ends of the range apart, where a value has hardly moved.
    digits = int(np.clip(2 + np.ceil(np.log10(abs(test["upper"]) / (test["upper"] - test["lower"]) + 1)), 3, 9))

    def shown(name: str) -> str:
        number = wording.rounded(test[name], digits)
        return f"{number}%" if quantity.as_change else f"{number} {quantity.unit}".strip()

    header = [_("Held back"), _("Time"), _("Specimens"), _("Predicted"), _("Allowed"), _("Observed"), _("Result")]
    row = [
        _("The last readout, from the earlier ones"),
        wording.hours(test["hours"], unit),
        test["specimens"],
        shown("predicted"),
        f"{shown('lower')} … {shown('upper')}",
        shown("observed"),
        _("holds") if test["passed"] else _("misses"),
    ]
    return [title, blocks.table(header, [row], "tnnnnns")]
