from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from common.charts import svg_response
from common.views.pages import ROWS_A_PAGE
from lots.models import Specification
from lots.views.specifications import chosen_revision
from qualification import charts
from qualification.forms import PoolForm
from qualification.losses import pool_remarks, voided_tests
from qualification.pools import Pool


def asked_pool(request: HttpRequest, specification: Specification) -> tuple[Pool | None, PoolForm]:
    form = PoolForm({"criterion": specification.criterion, **request.GET.dict()}, specification=specification)
    if form.is_valid():
        with form.refusals():
            return Pool(specification, **form.cleaned_data), form
    return None, form


def pool_page(request: HttpRequest, pk: int) -> HttpResponse:
    context = chosen_revision(request, pk)
    pool, form = asked_pool(request, context["specification"])
    context |= {"pool": pool, "form": form, "unit": context["specification"].unit}
    if pool:
        context["page"] = Paginator(pool.lots[::-1], ROWS_A_PAGE).get_page(request.GET.get("page"))
        context["rows"] = pool.rows(pooled=False)
        context |= {"remarks": pool_remarks(pool), "voided": voided_tests(pool)}
    return render(request, "qualification/pool.html", context)


def lots_chart(request: HttpRequest, pk: int) -> HttpResponse:
    pool = asked_pool(request, chosen_revision(request, pk)["specification"])[0]
    if pool is None or not pool.headline.exposure_hours:
        raise Http404
    pooled = pool.headline.failures / pool.headline.exposure_hours
    return svg_response(charts.lots_chart(pool.lots, pooled, pool.specification.unit))
