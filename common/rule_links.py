"""Rule numbers in a page become links to their text.

A lot may be called Q3, so a number is linked only together with the words that stand round it in one of Lotbook's own
messages. The Hungarian catalogue lists them all, in both languages. The messages themselves stay plain text, for the
API, mail and documents.
"""

import re
from functools import cache
from html import escape

from django.urls import reverse
from django.utils.translation import get_language, gettext
from django.utils.translation.trans_real import DjangoTranslation

NUMBER = r"[SGVQHUKTFPADER]\d{1,2}"
_NUMBER = re.compile(rf"\b{NUMBER}\b")
_PLACEHOLDER = re.compile(r"%\(\w+\)[sd]")
_ATTRIBUTES = r"""(?:[^>"']|"[^"]*"|'[^']*')*+"""
# An element that cannot hold a link, any other tag, or text.
_TOKEN = re.compile(
    rf"<(?P<name>a|button|option|pre|code|script|summary|svg|textarea)\b{_ATTRIBUTES}>(?P<inner>.*?)</(?P=name)>"
    rf"|<{_ATTRIBUTES}>|(?P<text>[^<]+)",
    re.DOTALL,
)
LEAST_WORDING = 16


def _literal(words: str) -> str:
    """A pattern for these words, whether or not the template escaped them."""
    return "".join(re.escape(one) if escape(one) == one else f"(?:{one}|{escape(one)})" for one in words)


def _patterns(message: str) -> list[tuple[str, re.Pattern[str]]]:
    """For each mark: its number, and the wording round it with the mark as the only group."""
    parts, found = [part.replace("%%", "%") for part in _PLACEHOLDER.split(message)], []
    for at, part in enumerate(parts):
        for mark in _NUMBER.finditer(part):
            before, after = part[: mark.start()], part[mark.end() :]
            pattern = f"{_literal(before)}({mark[0]}){_literal(after)}"
            if at and len(before + after) < LEAST_WORDING:
                pattern = ".{0,300}?".join([*map(_literal, parts[:at]), pattern])
            found.append((mark[0], re.compile(pattern, re.IGNORECASE)))
    return found


@cache
def _wordings(language: str | None) -> dict[str, list[re.Pattern[str]]]:
    catalogue = DjangoTranslation("hu")._catalog  # type: ignore[attr-defined]
    found: dict[str, list[re.Pattern[str]]] = {}
    for message, _hungarian in catalogue.items():
        if isinstance(message, str) and _NUMBER.search(message):
            for mark, pattern in _patterns(gettext(message)):
                found.setdefault(mark, []).append(pattern)
    return found


def link_rules(html: str) -> str:
    """`html` is already escaped, and nothing but links is added to it."""
    patterns = [one for mark, found in _wordings(get_language()).items() if mark in html for one in found]
    if not patterns:
        return html
    # A new tab, so that a half-filled form is not lost.
    anchor = rf'<a class="rule" href="{reverse("rules")}#\g<0>" target="_blank">\g<0></a>'

    def marks(text: str) -> list[tuple[int, int]]:
        if not _NUMBER.search(text):
            return []
        return sorted({found.span(1) for pattern in patterns for found in pattern.finditer(text)})

    def linked(text: str) -> str:
        for start, end in reversed(marks(text)):
            text = text[:start] + _NUMBER.sub(anchor, text[start:end]) + text[end:]
        return text

    def token(found: re.Match[str]) -> str:
        if found["text"]:
            return linked(found["text"])
        inner = found["inner"]
        if found["name"] == "a" and "<" not in inner and (spans := marks(inner)) and spans[0][0]:
            # Links do not nest, so this one ends before the mark.
            end = len(inner[: spans[0][0]].rstrip(" ("))
            return f"{html[found.start() : found.start('inner') + end]}</a>{linked(inner)[end:]}"
        return found[0]

    return _TOKEN.sub(token, html)
