"""The tables of the life analysis."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import fits
from analysis.declaration import share
from analysis.studies.stresses import LABELS
from common import blocks, rate_units, wording
from common.blocks import Block
from relstats.life.fitting import Estimate, Fit
from relstats.life.table import Interval

QUANTITIES = {**LABELS, "fraction_failed": _("Failed by the time asked for")}


def _cells(name: str, one: Estimate) -> list[Block]:
    if name == "fraction_failed":
        return [blocks.cell(share(x or 0), x) for x in (one.value, one.lower, one.upper)]
    return fits.estimate_cells(one)


def ranking(fitted: list[Fit], bounds: dict[str, dict[str, Estimate]], unfitted: dict[str, str]) -> list[Block]:
    found = [blocks.heading(_("Fits, the best first"))]
    if fitted:
        ranks = [
            (
                fits.LAW_NAMES[fit.law],
                *(
                    blocks.cell(wording.number(round(x, 2)), x)
                    for x in (fit.aic, fit.aic - fitted[0].aic, fit.log_likelihood)
                ),
            )
            for fit in fitted
        ]
        rows = [
            [fits.LAW_NAMES[law] if not at else blocks.cell(""), QUANTITIES[name], *_cells(name, one)]
            for law, own in bounds.items()
            for at, (name, one) in enumerate(own.items())
        ]
        found += [
            blocks.table((_("Distribution"), "AIC", "ΔAIC", _("Log-likelihood")), ranks, "snnn"),
            blocks.text(_("A lower AIC is better; a difference under 2 means little."), "small"),
            blocks.table(
                (_("Distribution"), _("Quantity"), _("Estimate"), _("Lower bound"), _("Upper bound")), rows, "ssnnn"
            ),
            blocks.text(
                _(
                    "B10 is the time by which 10% have failed. The scale is a Weibull law’s characteristic life, a "
                    "lognormal’s median, and otherwise the mean."
                ),
                "small",
            ),
        ]
    for reason in dict.fromkeys(unfitted.values()):
        names = ", ".join(str(fits.LAW_NAMES[law]) for law in unfitted if unfitted[law] == reason)
        found.append(blocks.text(f"{gettext('No fit')} ({names}): {reason}"))
    return found


def life_table_blocks(table: list[Interval], unit: str, time_label: str) -> list[Block]:
    def cells(one: Estimate, scale: float = 1) -> list[Block]:
        low, high = (wording.rounded(scale * (side or 0)) for side in (one.lower, one.upper))
        return [blocks.rounded(scale * one.value), blocks.cell(f"{low} … {high}")]

    spans = [f"{wording.amount(row.start_hours)} – {wording.amount(row.end_hours)}" for row in table]
    counts = [
        [
            span,
            *(blocks.amount(round(x, 1)) for x in (row.at_risk, row.failures, row.survivors)),
            *cells(row.reliability, 100),
            *cells(row.fraction_failed, 100),
        ]
        for span, row in zip(spans, table, strict=True)
    ]
    scale = rate_units.scale()
    rates = [
        [span, *cells(row.density, scale), *cells(row.hazard, scale)] for span, row in zip(spans, table, strict=True)
    ]
    per, bounds = wording.shown_rate_unit(unit), _("Bounds")
    return [
        blocks.heading(_("Life table")),
        blocks.table(
            (time_label, _("At risk"), _("Failures"), _("Survivors"), "R, %", bounds, "F, %", bounds),
            counts,
            "s" + "n" * 7,
        ),
        blocks.table((time_label, f"{_('Density')}, {per}", bounds, f"{_('Hazard')}, {per}", bounds), rates, "snnnn"),
        blocks.text(
            _("A failure whose interval spans several rows is shared out among them by their lengths."), "small"
        ),
    ]
