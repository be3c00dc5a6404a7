"""Whether the data support a constant failure rate (D6)."""

import math
from dataclasses import dataclass
from typing import Literal

from relstats.life.fitting import Estimate, Fit, NoFit

CONFIDENCE = 0.9
NEARLY_CONSTANT = (0.5, 2.0)
Verdict = Literal["tenable", "cannot tell", "rises", "falls"]


@dataclass(frozen=True)
class ConstantRate:
    """`shape` is the Weibull shape with its 90% interval, or None where no Weibull law fits."""

    shape: Estimate | None

    @classmethod
    def of(cls, weibull: Fit | NoFit) -> "ConstantRate":
        if weibull.law != "weibull":
            raise ValueError("Only a Weibull fit has a shape.")
        if isinstance(weibull, NoFit):
            return cls(None)
        # The shape is the same at every stress.
        return cls(weibull.parameter("shape", CONFIDENCE, [0.0] * weibull.model.data.exact.stresses.shape[1]))

    @property
    def verdict(self) -> Verdict:
        """Few failures reject nothing, so an interval that holds 1 must also be narrow."""
        if self.shape is None:
            return "cannot tell"
        lower, upper = self.shape.lower or 0.0, self.shape.upper or math.inf
        if not lower <= 1 <= upper:
            return "rises" if lower > 1 else "falls"
        return "tenable" if NEARLY_CONSTANT[0] <= lower and upper <= NEARLY_CONSTANT[1] else "cannot tell"

    @property
    def tenable(self) -> bool | None:
        """None where the data cannot tell."""
        return None if self.verdict == "cannot tell" else self.verdict == "tenable"
