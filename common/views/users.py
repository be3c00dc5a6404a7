from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from common.forms.users import UserForm
from common.models import Authenticator, Role, User
from common.services import users
from common.views.pages import actor, form_page, needs, posted


@needs(Role.ADMINISTRATOR)
def user_list(request: HttpRequest) -> HttpResponse:
    with_factor = set(Authenticator.objects.values_list("user", flat=True))
    return render(request, "common/users.html", {"people": User.objects.all(), "with_factor": with_factor})


@needs(Role.ADMINISTRATOR)
def user_form(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user = None if pk is None else get_object_or_404(User, pk=pk)

    def save(**values: Any) -> str:
        if user:
            users.change_user(actor=actor(request), user=user, **values)
        else:
            users.create_user(actor=actor(request), **values)
        return "users"

    form = UserForm(**posted(request), instance=user)
    title = str(user) if user else _("New user")
    return form_page(request, form, save, title=title, button=_("Save"), done=_("Saved."), history_of=user, signs=True)
