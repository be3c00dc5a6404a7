"""A forgotten password: Django's views and tokens, around our services."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views
from django.core.cache import cache
from django.db import connection
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from common.confirming import password_problem
from common.errors import Refused
from common.forms.resets import ConfirmEmailForm, LinkForm
from common.forms.users import NewPasswordForm
from common.services import resets
from common.views.errors import error_page
from common.views.pages import actor, form_page, posted

REQUESTS_AN_HOUR = 10
# Even the search for the account is left to this thread, so that the time of the answer tells nothing.
POST_ROOM = ThreadPoolExecutor(1, thread_name_prefix="password-links")
logger = logging.getLogger(__name__)


def when_set_up(view: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(view)
    def checked(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if not settings.RESET_BY_MAIL:
            raise Http404
        return view(request, *args, **kwargs)

    return checked


def _mail(form: LinkForm, address: str, language: str) -> None:
    try:
        form.mail_links(address, language)
    except Exception:
        logger.exception("A request for a password link failed.")
    finally:
        connection.close()


def _asks_too_often(address: str) -> bool:
    key = f"password-links:{address}"
    try:
        return not cache.add(key, 1, 3600) and cache.incr(key) > REQUESTS_AN_HOUR
    except ValueError:
        # The hour ended between the two calls.
        return False


class AskForLink(views.PasswordResetView):
    form_class = LinkForm
    template_name = "common/reset.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "title": _("Forgot your password?"),
            "intro": _("Give your account’s email address, and Lotbook mails you a link for choosing a new one."),
            "button": _("Mail me a link"),
        }

    def form_valid(self, form: Any) -> HttpResponse:
        address = self.request.META.get("REMOTE_ADDR", "")
        if _asks_too_often(address):
            detail = _("Too many links were asked for from this computer. Wait an hour, or ask an administrator.")
            return error_page(self.request, 429, "locked_out", _("No more links for now"), detail)
        POST_ROOM.submit(_mail, form, address, get_language() or settings.LANGUAGE_CODE)
        sent = _(
            "If an account with a password has this address, a link is on its way. If none comes, ask an administrator."
        )
        messages.success(self.request, sent)
        return redirect("sign-in")


class FollowLink(views.PasswordResetConfirmView):
    """Signs nobody in, so whatever else a sign-in demands is still demanded."""

    template_name = "common/reset.html"
    user: Any

    def get_user(self, uidb64: str) -> Any:
        user: Any = super().get_user(uidb64)
        return user if user and resets.may_reset(user) else None

    def get_form(self, form_class: Any = None) -> Any:
        return NewPasswordForm(**posted(self.request))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if not self.validlink:
            return {"title": _("This link no longer works")}
        return super().get_context_data(**kwargs) | {
            "title": _("Choose a new password"),
            "intro": _("Your user name is %(name)s.") % {"name": self.user.get_username()},
            "button": _("Save"),
        }

    def form_valid(self, form: Any) -> HttpResponse:
        with form.refusals():
            token = self.request.session[views.INTERNAL_RESET_SESSION_TOKEN]
            resets.reset_password(user=self.user, token=token, **form.cleaned_data)
            del self.request.session[views.INTERNAL_RESET_SESSION_TOKEN]
            messages.success(self.request, _("Your password is changed. Sign in with it."))
            return redirect("sign-in")
        return self.form_invalid(form)


ask_for_link = when_set_up(AskForLink.as_view())
follow_link = when_set_up(FollowLink.as_view())


@when_set_up
def confirm_email(request: HttpRequest) -> HttpResponse:
    def save(**values: Any) -> str:
        if problem := password_problem(request, actor(request), values["present"]):
            raise Refused(problem, field="present")
        resets.confirm_email(actor=actor(request), **values)
        return "account"

    form = ConfirmEmailForm(**posted(request), initial={"email": actor(request).email})
    intro = _("Whoever reads this address’s mail can choose a new password for your account.")
    title = _("Confirm your email address")
    return form_page(request, form, save, title=title, intro=intro, button=_("Save"), done=_("Saved."))
