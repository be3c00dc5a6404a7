"""What the calculator `life-fit` concludes from a fit, and how it says so (D3, D6)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analysis import fits
from analysis.declaration import Answer
from common import blocks, wording
from common.blocks import Block
from relstats import checks
from relstats.acceleration import inverse_kt
from relstats.life.adequacy import MOST_STRESSES, lack_of_fit, reach
from relstats.life.constant_rate import CONFIDENCE, ConstantRate
from relstats.life.data import LifeData
from relstats.life.fitting import Estimate, Fit, fit_life

# Each stress, and the name of its slope.
SLOPES = {"celsius": "ea_ev", "stress": "exponent"}
Setting = Mapping[str, float]


def covariates(setting: Setting, field: str = "") -> list[float]:
    """A fault is laid to `field`, or else to the condition of use."""
    return [
        inverse_kt(field or "use_celsius", value)
        if name == "celsius"
        else -math.log(checks.positive(field or "use_stress", value))
        for name, value in setting.items()
    ]


def conditions(setting: Setting) -> str:
    texts = {"celsius": f"%(load)s{wording.NBSP}°C", "stress": _("stress %(load)s")}
    return ", ".join(texts[name] % {"load": wording.number(value)} for name, value in setting.items())


@dataclass(frozen=True)
class Question:
    """`tested` has each distinct setting of the data, and `use` the one at which the lives hold."""

    use: Setting
    tested: list[Setting]
    confidence: float
    hours: float | None
    mode: str


class Conclusion:
    def __init__(self, fit: Fit, asked: Question) -> None:
        self.fit, self.asked, self.data, self.at = fit, asked, fit.model.data, covariates(asked.use)
        self.estimates = fits.estimates(fit, asked.confidence, self.at, [SLOPES[name] for name in asked.use])
        self.fraction = None if asked.hours is None else fit.fraction_failed(asked.hours, asked.confidence, self.at)
        self.test, self.reach = lack_of_fit(fit), reach(fit, asked.confidence, self.at)
        self.judged = fits.lack_of_fit_data(self.test)
        self.constant = self._constant_rate()

    def _constant_rate(self) -> ConstantRate | None:
        if self.fit.law == "exponential":
            return ConstantRate.of(fit_life("weibull", self.data))
        if self.fit.law != "weibull":
            return None
        is_known = self.asked.confidence == CONFIDENCE
        return ConstantRate(self.estimates["shape"]) if is_known else ConstantRate.of(self.fit)

    def answer(self) -> Answer:
        found = self.estimates | ({"fraction_failed": self.fraction} if self.fraction else {})
        values = fits.fit_data(self.fit, found) | self.judged
        values |= {f"use_{name}": value for name, value in self.asked.use.items()}
        values |= {
            "covariance": np.nan_to_num(self.fit.covariance(self.at)).tolist(),
            "reach": fits.reach_data(self.reach, self.estimates, self.asked.hours),
            "warnings": [*self._doubts(), *self._reach_notes()],
        }
        if self.constant:
            values["constant_rate"] = {
                "tenable": self.constant.tenable,
                "verdict": self.constant.verdict,
                "statement": fits.constant_rate_text(self.constant),
            }
        return Answer(values, self.details, summary=self.summary)

    def _reach_notes(self, listed: bool = True) -> list[str]:
        return fits.reach_notes(self.reach, self.estimates, self.asked.hours, listed=listed)

    def _doubts(self) -> list[str]:
        found = []
        if any(self.estimates[SLOPES[name]].value <= 0 for name in self.asked.use):
            found.append(_("In this fit, life does not shorten with each of the stresses. Check the rows."))
        if self.fit.law == "exponential" and self.constant and self.constant.tenable is False:
            found.append(_("The exponential law takes the rate as constant, which these data reject. Fit another law."))
        return found

    def _where(self) -> str:
        use = self.asked.use
        if not use:
            return _("the conditions of the test")
        return conditions(use) if use in self.asked.tested else f"{conditions(use)} ({_('not tested')})"

    def _fraction_label(self) -> str:
        return _("Fraction failed by %(time)s") % {"time": wording.amount(self.asked.hours)}

    def _figure(self, name: str, one: Estimate) -> str:
        text = fits.bounded(one, lambda value: wording.rounded(value, 4))
        beyond = fits.beyond_text(self.reach, one.value) if name in fits.TIMES else ""
        return f"{text}; {beyond}" if beyond else text

    def summary(self) -> Block:
        """Where the stress model does not fit, no figure of it is given."""
        rows: list[tuple[Any, str]] = [(_("A fit exists"), _("yes")), (_("Failure mode"), self.asked.mode)]
        if self.judged["withheld"]:
            return blocks.facts([(_("No life can be given"), " ".join(self.judged["objections"])), rows[1]])
        rows += [(_("The lives hold at"), self._where()), (_("Warning"), " ".join(self._doubts()))]
        if self.fraction and self.asked.hours:
            texts = (fits.fraction_text(self.fraction), fits.beyond_text(self.reach, self.asked.hours))
            rows.append((self._fraction_label(), "; ".join(filter(None, texts))))
        rows += [(fits.PARAMETERS[name], self._figure(name, one)) for name, one in self.estimates.items()]
        rows.append((_("Bounds"), _("in brackets, two-sided, at %(confidence)s") % self._confidence()))
        rows.append((_("Reach"), " ".join(self._reach_notes(listed=False))))
        if self.asked.use:
            rows.append((_("Stress model"), fits.lack_of_fit_text(self.test)))
        if self.constant:
            rows.append((_("Constant rate"), fits.constant_rate_text(self.constant)))
        criteria = ((_("Log-likelihood"), self.fit.log_likelihood), ("AIC", self.fit.aic))
        return blocks.facts([*rows, *((label, wording.rounded(value, 4)) for label, value in criteria)])

    def _confidence(self) -> dict[str, str]:
        return {"confidence": wording.percent(self.asked.confidence)}

    def details(self) -> list[Block]:
        if not self.asked.use:
            return fits.plots(self.data, [self.fit], _("Time"))
        shown = self._by_stress()
        if self.judged["withheld"]:
            table = fits.estimates_table(self.estimates)
            if self.fraction:
                sides = (self.fraction.value, self.fraction.lower, self.fraction.upper)
                table["rows"].append(
                    [blocks.cell(self._fraction_label()), *(blocks.cell(fits.tail_share(x or 0)) for x in sides)]
                )
            where = _("Lives are at %(conditions)s, with bounds at %(confidence)s.")
            notes = [where % ({"conditions": self._where()} | self._confidence()), *self._reach_notes()]
            shown += [
                blocks.text(fits.lack_of_fit_text(self.test), "small"),
                blocks.heading(_("What the model would give")),
                blocks.text(
                    _("These figures rest on a model that the data does not bear out. Do not quote them."), "warning"
                ),
                table,
                blocks.text(" ".join(notes), "small"),
            ]
        return shown

    def _by_stress(self) -> list[Block]:
        """The data of each stress beside the model, which shows where the two part."""
        if len(self.asked.tested) > MOST_STRESSES:
            return []
        lower, upper, counts, stresses = self.data.rows()
        groups, rows = [], []
        for setting in self.asked.tested:
            at = covariates(setting)
            if (own := (stresses == at).all(axis=1)).any():
                data = LifeData.of(lower[own], upper[own], counts[own])
                groups.append((conditions(setting), at, data))
                alone = fit_life(self.fit.law, data)
                medians = (
                    self.fit.model.quantile(self.fit.theta, 0.5, np.array(at)),
                    alone.model.quantile(alone.theta, 0.5, np.zeros(0)) if isinstance(alone, Fit) else None,
                )
                sizes = (counts[own].sum(), data.failures, data.longest_hours)
                rows.append([conditions(setting), *map(blocks.amount, sizes), *map(blocks.rounded, medians)])
        header = (_("Conditions"), _("Specimens"), _("Failures"), _("Longest time"))
        is_legible = sum(bool(data.failures) for *_rest, data in groups) <= fits.MOST_PLOTTED
        use = None if self.judged["withheld"] else (conditions(self.asked.use), self.at)
        return [
            blocks.heading(_("Each stress")),
            blocks.table((*header, _("Median by the model"), _("Median of this stress alone")), rows, "snnnnn"),
            *([fits.stress_plot(self.fit, groups, use, _("Time"))] if is_legible else []),
        ]
