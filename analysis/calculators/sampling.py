"""Plans that count specimens rather than hours (P5, P6)."""

from functools import partial
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from scipy.special import betaincinv

from analysis.calculators import inputs
from analysis.calculators.plans import characteristic_chart, size_table
from analysis.declaration import Answer, Input, Output, calculation, share
from common import blocks
from common.blocks import Block
from lots.inspection import SEVERITIES
from relstats import aql as tables
from relstats import plans


def _characteristic(specimens: int, allowed: int, marked: list[float]) -> Block:
    reach = float(betaincinv(allowed + 1, specimens - allowed, 0.995)) if allowed < specimens else 1

    def accepts(percent: float) -> float:
        return plans.binomial_acceptance(specimens, allowed, percent / 100)

    return characteristic_chart(
        accepts, 100 * reach, [100 * one for one in marked], gettext("Parts that would fail the test, %")
    )


@calculation(
    "weibull-plan",
    _("Plan for a known Weibull shape"),
    _("Shows a reliability at a given age. A longer test needs fewer specimens."),
    "p = 1 − R^((t/t_R)^β),  Σ C(n, i)·pⁱ(1 − p)ⁿ⁻ⁱ ≤ 1 − C,  i = 0 … c",
    [
        Input("reliability", _("Reliability"), 0.9, help=inputs.FRACTION),
        Input("at_hours", _("At the age"), 100, unit="h"),
        Input("shape", _("Shape"), 2),
        inputs.confidence(0.9),
        Input("test_hours", _("Test duration"), 150, unit="h"),
        inputs.allowed(),
    ],
    [
        inputs.SPECIMENS_OUT,
        Output("true_producer_risk", _("Producer’s risk, for parts with a fifth of the hazard"), "percent"),
        Output("true_consumer_risk", _("Consumer’s risk"), "percent"),
    ],
)
def weibull(confidence: float, acceptance_number: int = 0, **given: Any) -> Answer:
    def size(allowed: int, confidence: float) -> int:
        return plans.weibull_specimens(acceptance_number=allowed, confidence=confidence, **given)

    specimens, bad = size(acceptance_number, confidence), plans.weibull_failing(**given)
    good, accepts = 1 - (1 - bad) ** 0.2, partial(plans.binomial_acceptance, specimens, acceptance_number)
    return Answer(
        {"specimens": specimens, "true_producer_risk": 1 - accepts(good), "true_consumer_risk": accepts(bad)},
        lambda: [
            _characteristic(specimens, acceptance_number, [good, bad]),
            *size_table(size, acceptance_number, gettext("Specimens")),
        ],
        {"specimens": specimens, "planned_hours": given["test_hours"]},
    )


@calculation(
    "aql-plan",
    _("Sampling by AQL"),
    _("Single sampling by attributes, with the figures of ISO 2859-1. The risks are binomial, for a process."),
    "P = Σ C(n, i)·pⁱ(1 − p)ⁿ⁻ⁱ,  i = 0 … c",
    [
        Input("lot_size", _("Lot size"), 5000, "count"),
        Input(
            "level",
            _("Inspection level"),
            "II",
            "choice",
            required=False,
            choices={name: name for name in tables.LEVELS},
        ),
        Input("aql_percent", "AQL", 0.65, unit="%"),
        Input(
            "severity",
            _("Inspection"),
            "normal",
            "choice",
            required=False,
            choices={s: SEVERITIES[s] for s in tables.SEVERITIES},
        ),
    ],
    [
        inputs.SPECIMENS_OUT,
        inputs.ALLOWED_OUT,
        Output("code_letter", _("Code letter"), "text"),
        Output("true_producer_risk", _("Producer’s risk at the AQL"), "percent"),
        Output("limiting_quality", _("Share failing at a consumer’s risk of 10%"), "percent"),
    ],
)
def aql(lot_size: int, aql_percent: float, level: str = "II", severity: str = "normal") -> Answer:
    plan = tables.aql_plan(lot_size, level, aql_percent, severity)
    size, allowed = plan.specimens, plan.acceptance_number
    limiting = float(betaincinv(allowed + 1, size - allowed, 0.9)) if allowed < size else 1.0
    risk = 1 - plans.binomial_acceptance(size, allowed, aql_percent / 100)

    def explain() -> list[Block]:
        rows = []
        for name in tables.LEVELS:
            both = [tables.aql_plan(lot_size, name, aql_percent, one) for one in tables.SEVERITIES]
            chance = plans.binomial_acceptance(both[0].specimens, both[0].acceptance_number, aql_percent / 100)
            rows.append([name, *(f"{one.specimens} / {one.acceptance_number}" for one in both), share(1 - chance)])
        header = (
            _("Inspection level"),
            *(f"{SEVERITIES[one]}: n / c" for one in tables.SEVERITIES),
            _("Producer’s risk"),
        )
        return [_characteristic(size, allowed, [aql_percent / 100, limiting]), blocks.table(header, rows, "snnn")]

    return Answer(vars(plan) | {"true_producer_risk": risk, "limiting_quality": limiting}, explain, {"specimens": size})


@calculation(
    "aql-switching",
    _("Switching of inspection"),
    _(
        "Two rejected among five lots tighten it, five accepted in a row end that, and five rejected while tightened "
        "discontinue it."
    ),
    "",
    [
        Input(
            "accepted",
            _("The lots in their order"),
            [False, True, True, False, True],
            "flags",
            help=_("Type + for an accepted lot and - for a rejected one."),
        )
    ],
    [Output("severity_after", kind="data")],
)
def switching(accepted: list[bool]) -> Answer:
    after = tables.severities_after(accepted)
    results = {True: _("accepted"), False: _("rejected")}
    rows = [(at, results[one], SEVERITIES[name]) for at, (one, name) in enumerate(zip(accepted, after, strict=True), 1)]
    return Answer(
        {"severity_after": after},
        lambda: [blocks.table((_("Lot"), _("Verdict"), _("Inspection after it")), rows, "nss")],
    )
