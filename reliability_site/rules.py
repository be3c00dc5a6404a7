"""The manual's rules as a page, with an anchor for each."""

import re
from functools import cache
from pathlib import Path

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from common.rule_links import NUMBER

HERE = Path(__file__).parent
# A wheel carries a copy beside this module; a checkout has the manual itself.
SOURCES = (HERE / "rules.md", HERE.parent / "docs" / "rules.md")


@cache
def rules_html() -> str:
    from markdown_it import MarkdownIt

    text = next(path for path in SOURCES if path.exists()).read_text(encoding="utf-8")
    # The page has its own title, and the manual's other pages are not served.
    text = re.sub(r"\[([^]]+)\]\([^)]+\)", r"*\1*", text.partition("\n")[2])
    html = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
    html = re.sub(r"<thead>\s*<tr>(\s*<th></th>)+\s*</tr>\s*</thead>", "", html)
    html = re.sub(rf"<tr>\s*<td>({NUMBER})</td>", r'<tr id="\1"><th scope="row">\1</th>', html)
    numbers = "|".join(re.findall(r'<tr id="(\w+)"', html))
    return re.sub(rf'(?<!id=")\b({numbers})\b(?!</th>)', r'<a href="#\1">\1</a>', html)


def rules_page(request: HttpRequest) -> HttpResponse:
    return render(request, "reliability_site/rules.html", {"title": _("The rules"), "rules": mark_safe(rules_html())})
