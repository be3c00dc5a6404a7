from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from analysis.calculators import CALCULATORS, PLANS, QUESTIONS
from analysis.declaration import Calculation, Input
from analysis.forms import InputsForm, example_text
from analysis.studies import STUDIES, is_pooled, scope_for
from analysis.studies.forecast import FORECAST_INPUTS, forecast
from common import wording
from common.blocks import page_blocks
from common.forms.fields import DateField
from common.repeats import only_reads
from lots.describe import criterion_label
from lots.models import EnduranceTest, Specification
from lots.views.endurance import get_test
from lots.views.specifications import chosen_revision

# Proxies commonly refuse a request line of more than 4 or 8 kB.
LONGEST_LINK = 4000
USE_INPUTS = ("use_celsius", "use_load", "use_humidity_percent")


def _named(every: dict[str, Calculation], name: str) -> Calculation:
    if name not in every:
        raise Http404
    return every[name]


def calculator_list(request: HttpRequest) -> HttpResponse:
    return render(request, "analysis/calculators.html", {"title": _("Planner and calculators"), "questions": QUESTIONS})


@only_reads
def calculator(request: HttpRequest, name: str) -> HttpResponse:
    """The inputs are in the address, so that the link can be shared. Without any, the example is shown.

    A form with a table is posted, since the table may be too long for an address.
    """
    one = _named(CALCULATORS, name)
    form = InputsForm(request.POST or request.GET or example_text(one.inputs), one.inputs)
    link = reverse("calculator", args=[name], query={key: form.data[key] for key in form.fields if form.data.get(key)})
    if request.POST and "?" in link and len(link) <= LONGEST_LINK:
        return redirect(link)
    context: dict[str, Any] = {
        "title": one.title,
        "calculation": one,
        "form": form,
        "posts": any(given.kind == "rows" for given in one.inputs),
        "link": request.build_absolute_uri(link) if len(link) <= LONGEST_LINK else "",
        "plans": PLANS if one in PLANS else (),
    }
    if form.is_valid():
        with form.refusals():
            answer = one.run(**form.values())
            context |= {"facts": page_blocks([one.facts(answer)]), "blocks": page_blocks(answer.explain())}
            if answer.test:
                context["start_url"] = reverse(
                    "test-new", query={key: wording.typed(x) for key, x in answer.test.items() if x}
                )
    return render(request, "analysis/calculator.html", context, status=400 if form.errors else 200)


def _offered(study: Calculation, specification: Specification, test: EnduranceTest | None) -> list[Input]:
    criterion, needless = (test or specification).criterion, {"parameter"} if len(specification.units) < 2 else set()
    criteria = {name: criterion_label(name) for name in specification.criterion_names}
    own: dict[str, Any] = {"criterion": {"choices": criteria, "example": criterion}}
    own["parameter"] = {"choices": {name: name for name in specification.units}}
    own["use_load"] = {"unit": specification.load_unit}
    if test:
        needless |= set(USE_INPUTS)
    elif any(one.name in USE_INPUTS for one in study.inputs):
        tests = specification.tests.filter(hours__gt=0, voided=False)
        settings = set(tests.values_list("load", "humidity_percent"))
        needless |= {name for at, name in enumerate(USE_INPUTS[1:]) if len({one[at] for one in settings}) < 2}
    return [replace(one, **own.get(one.name, {})) for one in study.inputs if one.name not in needless]


def _annex_query(name: str, specification: Specification, asked: QueryDict) -> str:
    """What the page was asked, as a data report's order. Nothing if the annex would answer another question."""
    if name == "life" and (asked.get("mode", "") not in ("", "all") or any(map(asked.get, ("hours", *USE_INPUTS)))):
        return ""
    names = FORECAST_INPUTS if name == forecast.name else {"tolerance_percent": "limit"}
    given = {theirs: text for theirs, own in names.items() if (text := asked.get(own)) and text != "specified"}
    return urlencode({"specification": specification.pk, "annexes": name} | given)


def study(request: HttpRequest, pk: int, name: str, of: str) -> HttpResponse:
    one = _named(STUDIES, name)
    test = get_test(pk) if of == "test" else None
    context: dict[str, Any] = {"test": test} if test else chosen_revision(request, pk)
    specification = test.specification if test else context["specification"]
    offered = _offered(one, specification, test)
    form = InputsForm(example_text(offered) | request.GET.dict(), offered)
    if not test and is_pooled(name):
        form.fields |= {
            "since": DateField(label=_("From"), required=False),
            "until": DateField(label=_("To"), required=False),
        }
    if form.is_valid():
        with form.refusals():
            values = form.values()
            dates = (values.pop("since", None), values.pop("until", None))
            scope = scope_for(name, specification, test, *dates)
            context["blocks"] = page_blocks(one.run(scope, **values).explain())
    context |= {"frame": f"lots/{of}_base.html", "study": one, "studies": STUDIES.values(), "form": form, "pk": pk}
    context["annex_query"] = _annex_query(name, specification, request.GET)
    return render(request, "analysis/study.html", context | {"route": f"{of}-analysis"})
