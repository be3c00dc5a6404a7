"""The two shapes that most pages have: a form that calls a service, and a list."""

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django_stubs_ext import StrOrPromise

from common.exports import csv_bytes
from common.forms.base import Form
from common.models import Role, User
from common.rule_links import link_rules
from common.services.base import require_role
from common.tables import Table, table_rows
from common.views.files import attachment

P = ParamSpec("P")
R = TypeVar("R", bound=HttpResponseBase)
ROWS_A_PAGE = 50


def actor(request: HttpRequest) -> User:
    return cast(User, request.user)


def needs(role: Role) -> Callable[[Callable[Concatenate[HttpRequest, P], R]], Callable[..., R]]:
    def decorate(view: Callable[Concatenate[HttpRequest, P], R]) -> Callable[..., R]:
        @wraps(view)
        def checked(request: HttpRequest, /, *args: P.args, **kwargs: P.kwargs) -> R:
            require_role(actor(request), role)
            return view(request, *args, **kwargs)

        return checked

    return decorate


def posted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that bind a form, on a POST only."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def form_page(
    request: HttpRequest,
    form: Form,
    save: Callable[..., Any],
    *,
    title: StrOrPromise,
    button: StrOrPromise,
    done: StrOrPromise = "",
    template: str = "common/form_page.html",
    **context: Any,
) -> HttpResponse:
    """Pass a valid form's values to `save`, then go to the object or address that it returns."""
    if "more" in request.POST:
        # "More rows" shows the form again with what was typed, and judges nothing yet.
        form.errors.clear()
    elif form.is_valid():
        with form.refusals():
            target = save(**form.cleaned_data)
            if done:
                messages.success(request, done)
            return redirect(target)
    context |= {"form": form, "title": title, "button": button}
    return render(request, template, context, status=400 if form.errors else 200)


def paged(request: HttpRequest, table: tables.Table) -> tables.Table:
    return tables.RequestConfig(request, paginate={"per_page": ROWS_A_PAGE}).configure(table)


def render_panel(
    request: HttpRequest, template: str, context: dict[str, Any], title: StrOrPromise, parent: Any
) -> HttpResponse:
    """A part of a lower app's page, which htmx fetches. Opened by itself, it is a page of its own."""
    if "HX-Request" in request.headers:
        return HttpResponse(link_rules(render_to_string(template, context, request)))
    return render(request, "common/panel_page.html", context | {"panel": template, "title": title, "parent": parent})


def csv_download(title: StrOrPromise, rows: Iterable[Sequence[Any]]) -> HttpResponseBase:
    return attachment(f"{title}.csv", csv_bytes(rows), "text/csv")


def table_page(
    request: HttpRequest, filters: forms.BaseForm, table: Table, template: str, **context: Any
) -> HttpResponseBase:
    """A page of the table or, with `?export=csv`, all of it."""
    paged(request, table)
    if request.GET.get("export") == "csv" and filters.is_valid():
        return csv_download(context["title"], table_rows(table))
    return render(request, template, context | {"filters": filters, "table": table, "narrowed": filters.has_changed()})


def list_page(
    request: HttpRequest,
    filters: django_filters.FilterSet,
    table_class: type[Table],
    template: str,
    **context: Any,
) -> HttpResponseBase:
    # A filter that cannot be read must not quietly widen the list.
    table = table_class(filters.qs if filters.is_valid() else filters.queryset.none())
    return table_page(request, filters.form, table, template, **context)
