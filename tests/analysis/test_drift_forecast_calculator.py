import io
import json
import random
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from analysis import forecasting
from analysis.calculators.forecast import drift_forecast
from analysis.forms import InputsForm
from relstats.forecast import DriftData, fit_drift
from relstats.messages import InputError, Message

TIMES = (168, 500, 1000, 2000)


def simulated(levels=((100, 0.2), (125, 0.4), (150, 0.8)), each=10, stress="celsius", last=1):
    """The median is the level at 1000 h, and grows as √t. `last` multiplies the last readout."""
    pick, rows = random.Random(2), []
    for number, (setting, level) in enumerate(levels * each):
        own = level * pick.lognormvariate(0, 0.2)
        for hours in TIMES:
            change = own * (hours / 1000) ** 0.5 * (last if hours == TIMES[-1] else 1) + pick.normalvariate(0, 0.003)
            row = {"specimen": number, "hours": hours, "change_percent": round(change, 4)}
            rows.append(row | ({stress: setting} if stress else {}))
    return rows


def pasted(rows, mark="\t"):
    return "\n".join(mark.join(map(str, row.values())) for row in rows)


def calc(rows, *flags):
    call_command("calc", "drift-forecast", f"--data={pasted(rows)}", *flags, stdout=(out := io.StringIO()))
    return out.getvalue()


@pytest.fixture
def ask(api):
    return lambda rows, **more: api.post(
        "/api/v1/calculations/drift-forecast/", {"data": rows, "hours": 16_000} | more
    ).json()


@pytest.mark.parametrize(
    ("stress", "more"), [(None, {}), ("celsius", {}), ("celsius", {"use_celsius": 125}), ("stress", {})]
)
def test_one_stress_is_enough_for_a_forecast_at_it(ask, stress, more):
    answer = ask(simulated(((125, 0.4),), 40, stress), **more)
    lower, upper = answer["bounds"]["median_percent"]
    assert 1.4 < lower < 1.6 < upper < 1.8 and answer["exponent"] == pytest.approx(0.5, abs=0.02)
    assert [answer[name] for name in ("ea_ev", "fraction_failed", "gamma_life", "withheld")] == [None] * 3 + [False]
    assert answer["reach"] == {"tested_hours": 2000, "time": 8, "factor": 1}


def test_the_other_stress_has_its_exponent(ask):
    answer = ask(simulated(((10, 0.2), (20, 0.4), (40, 0.8)), 30, "stress"), use_stress=5)
    assert (answer["stress_exponent"], answer["median_percent"]) == pytest.approx((2, 0.4), rel=0.1)


@pytest.mark.parametrize("limit", [1, -1])
def test_a_fall_mirrors_a_rise(ask, limit):
    rise = ask(simulated(), limit_percent=1)
    fall = ask([row | {"change_percent": -row["change_percent"]} for row in simulated()], limit_percent=limit)
    assert fall["median_percent"] == pytest.approx(-rise["median_percent"]) and fall["use_celsius"] == 100
    assert fall["bounds"]["median_percent"] == pytest.approx([-x for x in rise["bounds"]["median_percent"][::-1]])
    assert 0.01 < fall["fraction_failed"] == pytest.approx(rise["fraction_failed"])
    at_life = ask(simulated(), limit_percent=1, hours=fall["gamma_life"])
    assert at_life["fraction_failed"] == pytest.approx(0.05)


def test_rows_at_the_start_change_nothing(ask):
    start = [{"specimen": 0, "hours": 0, "change_percent": 0} | more for more in ({}, {"celsius": 25})]
    assert ask(start + simulated()) == ask(simulated())


@pytest.mark.parametrize(
    ("rows", "more", "field", "words"),
    [
        (simulated(), {"limit_percent": -1}, "limit_percent", "upwards"),
        (simulated(), {"limit_percent": 0}, "limit_percent", "zero"),
        (simulated(stress=None), {"use_celsius": 55}, "use_celsius", "do not give"),
        (simulated(((125, 0.4),)), {"use_celsius": 55}, "use_celsius", "not varied"),
        (simulated(((9, 0.4),), stress="stress"), {"use_stress": 5}, "use_stress", "not varied"),
        ([*simulated(), {"specimen": "X", "hours": 5, "change_percent": 1}], {}, "data", "X at 5 h lacks"),
        ([*simulated(), {"specimen": "X", "hours": 0, "change_percent": 100}], {}, "data", "X at 0 h"),
        (simulated() + simulated()[:1], {}, "data", "two readings"),
        ([], {}, "data", "three specimens"),
    ],
)
def test_a_slip_is_refused_at_its_field(rows, more, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        drift_forecast.run(rows, 16_000, **more)
    assert refusal.value.field == field


def test_a_withheld_figure_leads_neither_page_nor_command(pages):
    rows, flags = simulated(last=1.6), ("--hours=16000", "--limit-percent=1")
    answer, text = json.loads(calc(rows, *flags, "--json")), calc(rows, *flags)
    figure = f"+{answer['median_percent']:#.3g}%"
    assert answer["withheld"] and text.startswith(f"No forecast: {answer['objections'][0]}")
    assert figure not in text and "Median" not in text and "γ-life" not in text
    page = pages.get(reverse("calculator", args=["drift-forecast"]), {"data": pasted(rows), "hours": 16_000}).text
    assert page.index(answer["objections"][0]) < page.index("Do not quote") < page.index(figure)
    assert "Median change: +0.8" in calc(simulated(each=30), *flags)


def test_the_chart_does_not_grow_with_the_specimens():
    def size(each):
        rows = [row | {"hours": row["hours"] * (1 + row["specimen"] / 10**5)} for row in simulated(each=each)]
        return len(drift_forecast.run(rows, 87_600, 55, limit_percent=1).explain()[0]["svg"])

    assert size(700) < 1.3 * size(5)


@pytest.mark.parametrize(
    "text",
    [
        "A1 168 0.5 85",
        "A1\t168\t0,5%\t85\n\n",
        '\ufeffspecimen,celsius,hours,change_percent\r\n"A1",85,168,0.5',
        "Temperature, °C; Specimen; Time; Change, %\n85; A1; 168; 0.5",
    ],
)
def test_a_table_is_read_as_it_is_pasted(text):
    form = InputsForm({"data": text, "hours": "1"}, drift_forecast.inputs)
    assert form.is_valid(), form.errors
    assert form.values()["data"] == [{"specimen": "A1", "hours": 168, "change_percent": 0.5, "celsius": 85}]


@pytest.mark.parametrize("first", ["specimen,hours,ohms", "specimen,hours,hours,change_percent", "specimen,hours"])
def test_a_header_is_not_guessed_at(first):
    with pytest.raises(CommandError, match="Row 1: Name each column once"):
        call_command("calc", "drift-forecast", "--hours=1", f"--data={first}\nA,1,2")


def test_a_short_table_gets_a_link_and_a_long_one_an_answer(pages):
    url = reverse("calculator", args=["drift-forecast"])
    assert f'method="post" action="{url}"' in pages.get(url).text
    short = pages.post(url, {"data": pasted(simulated(each=3)), "hours": 16_000, "csrfmiddlewaretoken": "x"})
    assert "csrf" not in short.url and "36 readings of 9 specimens" in pages.get(short.url).text
    long = pages.post(url, {"data": pasted(simulated(each=60)), "hours": 16_000})
    assert "720 readings of 180 specimens" in long.text and long.context["link"] == ""


def test_a_headline_speaks_in_the_parameters_unit():
    columns = [[row[name] for row in simulated()] for name in ("specimen", "hours", "change_percent")]
    data = DriftData.of_rows(*columns, [row["celsius"] for row in simulated()]).times(-1)
    outlook = forecasting.Outlook.of(fit_drift(data), 16_000, 100, limit=9, unit="dB", time_unit="cycles")
    text = forecasting.headline(outlook)[0]["text"].replace("\u00a0", " ")
    assert f"after 16,000 cycles at 100 °C is −{-outlook.forecast.median.value:.3f} dB" in text
    assert "Beyond −9 dB by then: < 0.001% of the parts" in text
    doubted = replace(outlook, forecast=replace(outlook.forecast, objections=(Message("It bends."),)))
    first, reach = (block["text"] for block in forecasting.headline(doubted))
    assert first.endswith("It bends.") and "dB" not in first and "γ-life" not in reach
