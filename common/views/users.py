from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from common.forms.base import Form
from common.forms.users import LinkForm, UserForm
from common.models import Authenticator, Role, User
from common.services import users
from common.services.sign_on import link_user, unlink_user
from common.views.pages import actor, form_page, needs, posted
from common.views.sign_on import provider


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
    return form_page(
        request,
        form,
        save,
        title=title,
        button=_("Save"),
        done=_("Saved."),
        history_of=user,
        signs=True,
        template="common/user_form.html",
    )


@needs(Role.ADMINISTRATOR)
def link(request: HttpRequest, pk: int) -> HttpResponse:
    issuer, user = provider().issuer, get_object_or_404(User, pk=pk)

    def save(subject: str) -> User:
        return link_user(actor=actor(request), user=user, issuer=issuer, subject=subject)

    title = _("Link to single sign-on")
    intro = _(
        "Whoever has this identifier at the provider will sign as %(name)s. The password goes, and from the next "
        "sign-in the role follows the groups."
    ) % {"name": user}
    form = LinkForm(**posted(request))
    return form_page(
        request, form, save, title=title, intro=intro, button=title, done=_("Saved."), parent=user, signs=True
    )


@needs(Role.ADMINISTRATOR)
def unlink(request: HttpRequest, pk: int) -> HttpResponse:
    """Also there once single sign-on is turned off, when it is most needed."""
    user = get_object_or_404(User, pk=pk)

    def save() -> User:
        return unlink_user(actor=actor(request), user=user)

    title = _("Unlink from single sign-on")
    intro = _("%(name)s will be switched off. You can then switch them on with a password.") % {"name": user}
    form = Form(**posted(request))
    return form_page(
        request, form, save, title=title, intro=intro, button=title, done=_("Saved."), parent=user, signs=True
    )
