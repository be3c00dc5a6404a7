import json
import math

import numpy as np
import pytest
from django.urls import reverse
from scipy import stats

from analysis.calculators import CALCULATORS
from relstats.acceleration import arrhenius
from relstats.life.fitting import STRESSED_LAWS
from relstats.messages import InputError
from tests.analysis.test_calculators import EXTREMES, calc

URL = "/api/v1/calculations/life-fit/"
SCATTER = np.exp(0.5 * stats.norm.ppf((np.arange(10) + 0.5) / 10))
EARLY = [{"from": t, "to": t, "count": 4} for t in (0.1, 1, 10, 100, 600)] + [{"from": 1370, "count": 4000}]


def heated(bend=1.0):
    """Medians of 500 h at 150 °C and 0.7 eV, with that at 125 °C times `bend`."""
    medians = {c: 500 * arrhenius(0.7, c, 150) * (bend if c == 125 else 1) for c in (100, 125, 150)}
    return [{"from": t, "to": t, "celsius": c} for c, median in medians.items() for t in (median * SCATTER).tolist()]


def typed(rows):
    names = ("from", "to", "count", "celsius", "stress", "mode")
    return "\n".join("; ".join(str(row.get(name, "-")) for name in names) for row in rows)


def headline(rows, *flags, law="lognormal"):
    text = calc("life-fit", "--distribution", law, "--data", typed(rows), *flags)
    return dict(line.split(": ", 1) for line in text.replace("\xa0", " ").splitlines())


def test_lives_and_the_fraction_are_those_in_use(api):
    median = 500 * arrhenius(0.7, 55, 150)
    body = {"distribution": "lognormal", "data": heated()}
    mildest, used = (api.post(URL, body | more).json() for more in ({}, {"use_celsius": 55, "hours": median}))
    assert (mildest["use_celsius"], used["use_celsius"], used["withheld"]) == (100, 55, False)
    assert (used["b50"], used["fraction_failed"], used["ea_ev"]) == pytest.approx((median, 0.5, 0.7))
    assert used["reach"]["factor"]["value"] == pytest.approx(arrhenius(0.7, 55, 100))
    assert used["bounds"]["fraction_failed"][0] < 0.3 < 0.7 < used["bounds"]["fraction_failed"][1]
    near, far = (math.log(one["bounds"]["b50"][1] / one["b50"]) for one in (mildest, used))
    assert far > 2 * near


def test_each_stress_has_its_own_condition_of_use(api):
    rows = [
        row | {"stress": volts, "from": row["to"] / volts**2, "to": row["to"] / volts**2}
        for row in heated()
        for volts in (1, 2)
    ]
    answer = api.post(URL, {"distribution": "lognormal", "data": rows, "use_stress": 0.5, "use_celsius": 0}).json()
    assert (answer["exponent"], answer["b50"]) == pytest.approx((2, 4 * 500 * arrhenius(0.7, 0, 150)))


def test_the_headline_says_where_the_lives_hold():
    assert headline(heated())["The lives hold at"] == "100 °C"
    assert headline(heated(), "--use-celsius", "55")["The lives hold at"] == "55 °C (not tested)"
    assert headline(EARLY)["The lives hold at"] == "the conditions of the test"


def test_a_life_beyond_the_data_says_how_far_and_one_within_them_does_not():
    shown = headline(EARLY, "--hours", "13700", law="weibull")
    assert shown["Median life"].endswith("times the longest time on test") and "end at 1370" in shown["Reach"]
    assert shown["Fraction failed by 13,700"].endswith("; 10 times the longest time on test")
    assert "longest" not in headline(heated())["Median life"] and "Reach" not in headline(heated())


def test_a_stress_model_that_does_not_fit_gives_no_headline_figure(api, pages):
    answer = api.post(URL, {"distribution": "lognormal", "data": heated(4), "hours": 1000}).json()
    assert answer["withheld"] and answer["lack_of_fit_p"] < 1e-4 and answer["b50"] and answer["fraction_failed"]
    assert headline(heated(4), "--hours", "1000") == {"No life can be given": answer["objections"][0]}
    page = pages.get(reverse("calculator", args=["life-fit"]), {"distribution": "lognormal", "data": typed(heated(4))})
    assert page.text.index("does not fit") < page.text.index("Do not quote them") < page.text.index("B10 life")


def test_two_stresses_say_that_the_model_is_untested():
    assert "cannot test the stress model" in headline(heated()[10:])["Stress model"]


def test_a_life_that_grows_with_the_stress_is_warned_of():
    assert "Check the rows" in headline([row | {"celsius": 250 - row["celsius"]} for row in heated()])["Warning"]
    assert "Warning" not in headline(heated())


def test_the_constant_rate_is_judged_at_90_percent_whatever_the_confidence():
    one = [{"from": 400, "to": 400}, {"from": 1000, "count": 76}]
    for law in ("weibull", "exponential"):
        assert "cannot tell" in headline(one, "--confidence", "0.1", law=law)["Constant rate"]
    assert "these data reject" in headline(heated(), law="exponential")["Warning"]


def test_one_mode_is_fitted_with_the_others_censored():
    rows = [{"from": t, "to": t, "mode": mode} for t, mode in ((100, "open"), (200, "short"), (300, "Open"))]
    rows.append({"from": 400})
    assert headline(rows, "--mode", "open", law="exponential")["Scale"].startswith("500.0 (")
    assert headline(rows, law="exponential")["Scale"].startswith("333.3 (")


@pytest.mark.parametrize(
    ("rows", "field", "value"),
    [
        (EARLY, "use_celsius", 55),
        (heated(), "use_stress", 2),
        (heated(), "use_celsius", -300),
        (heated(), "hours", 0),
        ([row | {"mode": "open"} for row in EARLY], "mode", "opne"),
    ],
)
def test_a_question_that_the_rows_cannot_answer_names_its_field(rows, field, value):
    with pytest.raises(InputError) as refusal:
        CALCULATORS["life-fit"].run(distribution="weibull", data=rows, **{field: value})
    assert refusal.value.field == field


@pytest.mark.parametrize("law", STRESSED_LAWS)
@pytest.mark.parametrize(("celsius", "hours"), [(-273, EXTREMES[3]), (-273, 1e59), (1e4, EXTREMES[3]), (1e4, 1e59)])
def test_extreme_conditions_of_use_give_a_finite_answer(law, celsius, hours):
    rows = [row | {"from": row["to"] / 1e12, "to": row["to"] / 1e12} for row in heated()]
    answer = CALCULATORS["life-fit"].run(distribution=law, data=rows, use_celsius=celsius, hours=hours)
    json.dumps(answer.values, allow_nan=False)
    lower, upper = answer.values["bounds"]["fraction_failed"]
    assert 0 <= lower <= answer.values["fraction_failed"] <= upper <= 1
    assert answer.summary()["rows"] and (law != "weibull" or answer.explain())
