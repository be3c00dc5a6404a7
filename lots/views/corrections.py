"""The page of a correction: it shows what would follow, and then asks once more."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from common.forms.base import Form
from common.views.pages import form_page
from lots.consequences import effects_mark, rehearse


def correction_page(
    request: HttpRequest,
    form: Form,
    save: Callable[..., Any],
    *,
    types: Collection[int],
    template: str = "common/form_page.html",
    **context: Any,
) -> HttpResponse:
    """As `form_page`. What changes no result and no level of these `types` is saved without the second step."""
    if "more" not in request.POST and form.is_valid():
        with form.refusals():
            effects = rehearse(types, partial(save, **form.cleaned_data))
            mark = effects_mark(effects)
            if effects and request.POST.get("effects_seen") != mark:
                return render(request, template, context | {"form": form, "effects": effects, "effects_seen": mark})
    return form_page(request, form, save, template=template, **context)
