"""Subscribing to due work from a calendar program."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseNotFound
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from common.forms.base import Form
from common.views.pages import actor, posted
from qualification.overview import ical
from qualification.services import feeds


class FeedForm(Form):
    replaces = forms.IntegerField(required=False, widget=forms.HiddenInput)


def _site_url(request: HttpRequest) -> str:
    return settings.PUBLIC_URL or request.build_absolute_uri("/").removesuffix("/")


@never_cache
def subscription(request: HttpRequest) -> HttpResponse:
    form, address = FeedForm(**posted(request)), ""
    if form.is_valid():
        with form.refusals():
            key = feeds.create_feed(actor=actor(request), **form.cleaned_data)
            # In the query, since a failed request is logged with its path.
            address = _site_url(request) + reverse("calendar-feed", query={"key": key})
    context = {"title": _("Due work in your calendar"), "form": form, "address": address, "days": ical.DAYS_AHEAD}
    context["feed"] = feeds.feed_of(actor(request))
    return render(request, "qualification/calendar.html", context, status=400 if form.errors else 200)


@require_POST
def revoke(request: HttpRequest) -> HttpResponse:
    feeds.revoke_feed(actor=actor(request))
    messages.success(request, _("The address no longer works."))
    return redirect("calendar")


@login_not_required
@never_cache
@require_safe
def feed(request: HttpRequest) -> HttpResponse:
    found = feeds.feed_with(request.GET.get("key", ""))
    if found is None:
        return HttpResponseNotFound(_("The address no longer works."), content_type="text/plain; charset=utf-8")
    language = found.user.language or found.language
    with translation.override(language):
        content = ical.calendar_for(found.user, _site_url(request))
    return HttpResponse(content, content_type="text/calendar; charset=utf-8", headers={"Content-Language": language})
