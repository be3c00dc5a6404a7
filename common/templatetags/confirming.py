from typing import Any

from django import template
from django.urls import reverse

from common import presence
from common.confirming import is_fresh
from common.models import Installation
from common.views.sessions import resume_address

register = template.Library()


@register.inclusion_tag("common/password_again.html", takes_context=True)
def password_again(context: template.Context, signs: bool | str = True) -> dict[str, Any]:
    """The password's field, where the form `signs` and the setting asks for it, or where it is needed "always".

    A form that needs it only for some changes gets it once a service has asked.
    """
    request, state = context["request"], presence.current()
    again = bool(state and (state.asked or state.offered))
    if not (again or signs == "always" or (signs and Installation.current().password_when_signing)):
        return {}
    if not getattr(request.user, "signs_on", False):
        return {"field": presence.FIELD, "required": bool(signs)}
    if is_fresh(request):
        return {}
    # A refused form is kept for the way back. One that was not sent yet, or holds a file, stays open in its own tab.
    here, kept = request.get_full_path(), bool(state and state.asked and not request.FILES)
    return {"provider": reverse("sign-on-again", query={"next": resume_address(here) if kept else here}), "kept": kept}
