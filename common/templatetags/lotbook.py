"""Filters and tags that every template has."""

from typing import Any

from django import template
from django.conf import settings
from django.db.models import Model
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from common import wording
from common.figures import Figure
from common.glossary import meaning_of
from common.rule_links import link_rules

register = template.Library()

for _format in (
    wording.number,
    wording.rounded,
    wording.signed,
    wording.percent,
    wording.amount,
    wording.hours,
    wording.exposure,
    wording.rate,
    wording.level,
    wording.day,
    wording.unit_symbol,
    wording.exposure_unit,
):
    register.filter(_format.__name__, _format)
register.filter("message", wording.translate)
register.filter("meaning", meaning_of)
register.filter("link_rules", link_rules, is_safe=True)

# A state shows by shape as well as by word and colour.
_TONES = {
    "good": ("●", "accepted approved granted maintained extended initial issued verified agreed"),
    "bad": ("✕", "rejected refused withdrawn suspended invalid excluded annulled altered unknown"),
    "warn": ("▲", "insufficient blocked finished aborted review soon replaced informative expired draft"),
    "late": ("◆", "overdue"),
    "busy": ("◐", "running collecting"),
    "ready": ("➜", "ready"),
}
_WORK = {
    "draft": _("Drafting the report…"),
    "issue": _("Issuing the report…"),
    "download": _("Preparing the file…"),
    "upload": _("Uploading the file…"),
    "read": _("Reading the file…"),
    "import": _("Checking and storing the file…"),
    "calculate": _("Calculating…"),
}


@register.simple_tag
def badge(state: str, label: str) -> str:
    tone, shape = next(((t, s) for t, (s, states) in _TONES.items() if state in states.split()), ("plain", "○"))
    return format_html('<span class="badge {}"><span aria-hidden="true">{}</span> {}</span>', tone, shape, label)


@register.filter
def figure(value: Figure | Any) -> Any:
    if not isinstance(value, Figure) or not value.working:
        return value
    lines = format_html_join("", "<p>{}</p>", ((line,) for line in value.working))
    return format_html('<details class="figure"><summary>{}</summary><div>{}</div></details>', value.text, lines)


@register.filter
def term(label: Any) -> Any:
    """A label that opens to its meaning, if it is a term of art."""
    meaning = meaning_of(str(label))
    return figure(Figure(str(label), (meaning,))) if meaning else label


@register.filter
def counts(by_name: dict[str, int]) -> str:
    return "; ".join(f"{name}: {count}" for name, count in by_name.items())


@register.filter
def link(target: Any) -> str:
    return format_html('<a href="{}">{}</a>', target.get_absolute_url(), target)


@register.filter
def history_url(target: Model) -> str:
    return reverse("history", args=[target._meta.label_lower, target.pk])


@register.simple_tag
def busy(work: str) -> str:
    """The attribute by which a link or form says what it is waiting for."""
    return format_html(' data-busy="{}"', _WORK[work]) if work else ""


@register.simple_tag(takes_context=True)
def nav(context: template.Context, label: str, name: str, *args: Any, work: str = "") -> str:
    """A link that is marked while its page is shown."""
    url = reverse(name, args=args)
    here = url == getattr(context.get("request"), "path", "")
    return format_html('<a href="{}" aria-current="{}"{}>{}</a>', url, "page" if here else "false", busy(work), label)


@register.simple_tag
def has_sign_on() -> bool:
    return settings.SIGN_ON is not None


@register.simple_tag
def resets_by_mail() -> bool:
    return bool(settings.RESET_BY_MAIL)


@register.simple_tag
def is_demo() -> bool:
    return bool(settings.DEMO)
