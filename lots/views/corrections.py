"""The page of a correction: it shows what would follow, and then asks once more."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from common.forms.base import Form
from common.hashing import digest
from common.views.pages import form_page
from lots.consequences import effects_mark, rehearse
from lots.doubts import Doubt


def correction_page(
    request: HttpRequest,
    form: Form,
    save: Callable[..., Any],
    *,
    types: Collection[int],
    template: str = "common/form_page.html",
    signs: bool = False,
    **context: Any,
) -> HttpResponse:
    """As `form_page`. What changes no result and no level of these `types` is saved without the second step.

    Where it `signs`, the password is asked for at the last step only.
    """
    if "more" not in request.POST and form.is_valid():
        with form.refusals():
            try:
                effects = rehearse(types, partial(save, **form.cleaned_data))
            except PermissionDenied as error:
                # What was typed stays, since only a part of it may be beyond this user's role.
                form.add_error(None, str(error))
                return render(request, template, context | {"form": form}, status=403)
            mark = effects_mark(effects)
            context |= {"effects": effects, "effects_seen": mark, "signs": signs}
            if effects and request.POST.get("effects_seen") != mark:
                return render(request, template, context | {"form": form})
    return form_page(request, form, save, template=template, **context)


def question_page(
    request: HttpRequest,
    form: Form,
    doubts: Sequence[Doubt],
    context: dict[str, Any],
    template: str = "lots/test_doubts.html",
) -> HttpResponse | None:
    """The form again with these doubts, unless the user has just seen the very same."""
    mark = digest([(one.text, list(one.serials)) for one in doubts])
    if not doubts or request.POST.get("doubts_seen") == mark:
        return None
    asking = {"form": form, "doubts": doubts, "doubts_seen": mark, "button": f"{_('Confirm:')} {context['button']}"}
    return render(request, template, context | asking)
