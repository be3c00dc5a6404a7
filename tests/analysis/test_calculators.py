import io
import json
import random
from copy import deepcopy

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from analysis.calculators import CALCULATORS
from analysis.forms import example_values
from relstats.messages import InputError

EXTREMES = [0, -1, 1e-300, 1e-59, 1e-12, 1e-3, 0.5, 1 - 1e-11, 1, 2, 1e3, 1e9, 1e59]
every_calculator = pytest.mark.parametrize("name", CALCULATORS)


def example(name):
    return example_values(CALCULATORS[name].inputs)


def calc(*arguments):
    call_command("calc", *arguments, stdout=(out := io.StringIO()))
    return out.getvalue()


@every_calculator
def test_page_api_and_command_give_the_example_one_answer(name, pages, api):
    answer = api.post(f"/api/v1/calculations/{name}/", example(name)).json()
    assert json.loads(calc(name, "--example", "--json")) == answer
    page = pages.get(reverse("calculator", args=[name]))
    shared = pages.get(page.context["link"])
    assert page.status_code == 200 and shared.context["facts"] == page.context["facts"]
    if CALCULATORS[name].run(**example(name)).summary:
        assert all(line.rpartition(": ")[2] in page.text for line in calc(name, "--example").splitlines())
        return
    for output in CALCULATORS[name].outputs:
        assert output.text(answer.get(output.name)) in page.text or output.name not in answer


def numbers_in(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(item, dict | list):
            yield from numbers_in(item)
        elif type(item) in (int, float):
            yield value, key


def extreme_inputs(name, seeds):
    for seed in seeds:
        pick, values = random.Random(seed), deepcopy(example(name))
        places = list(numbers_in(values))
        for owner, key in pick.sample(places, min(len(places), pick.randint(1, 3))):
            owner[key] = pick.choice(EXTREMES if isinstance(owner[key], float) else [0, 1, 2, 10**6, 10**12])
        if "distribution" in values:
            values["distribution"] = pick.choice(list(CALCULATORS[name].inputs[0].choices))
        yield values


@every_calculator
def test_extreme_input_gets_a_message_or_a_finite_answer(name):
    answered = 0
    for index, values in enumerate(extreme_inputs(name, range(60))):
        try:
            answer = CALCULATORS[name].run(**values)
            json.dumps(answer.values, allow_nan=False)
            answered += 1
            if index < 6:
                answer.explain()
        except InputError as error:
            assert str(error)
    assert answered


def test_a_refused_input_is_named_on_the_page_and_by_the_command(pages):
    page = pages.get(reverse("calculator", args=["failure-rate"]), {"exposure": "1e6", "failures": 1, "confidence": 60})
    assert "between 0 and 1" in page.context["form"].errors["confidence"][0]
    with pytest.raises(CommandError, match="--exposure: This field is required"):
        calc("failure-rate", "--failures", "1", "--confidence", "0.6")


def test_a_plan_starts_a_test_with_its_sample(bench, pages):
    lot = bench.lot(bench.specification())
    plan = pages.get(reverse("calculator", args=["test-plan"]), {"rate": "1e-6", "confidence": "0.6", "hours": 2000})
    url = plan.context["start_url"]
    start = reverse("test-start", args=[lot.pk]) + url[url.index("?") :]
    assert start.replace("&", "&amp;") in pages.get(url).text
    initial = pages.get(start).context["form"].initial
    assert (initial["specimens"], initial["level_per_hour"], initial["planned_hours"][-1]) == (459, 1e-6, 2000)
