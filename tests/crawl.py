"""Follows links as a user would, visiting a few addresses of each shape."""

import html
import re
from collections import Counter, deque
from urllib.parse import parse_qs, urljoin, urlsplit

from django.urls import resolve

LINK = re.compile(r'(?:href|src|hx-get)="([/?][^"#]*)')


def crawl(client, start=("/",), each=3):
    """Yields (address, response)."""
    waiting, seen, shapes = deque(start), set(start), Counter()
    while waiting:
        url = waiting.popleft()
        response = client.get(url, follow=True)
        yield url, response
        if not response["Content-Type"].startswith("text/html"):
            continue
        for link in LINK.findall(response.text):
            target = urljoin(url, html.unescape(link))
            parts = urlsplit(target)
            if target in seen or parts.path.startswith(("/static/", "/admin/")):
                continue
            seen.add(target)
            match = resolve(parts.path)
            words = sorted(value for value in match.kwargs.values() if isinstance(value, str))
            shape = (match.route, *words, *sorted(parse_qs(parts.query)))
            shapes[shape] += 1
            if shapes[shape] <= each:
                waiting.append(target)


def inputs(page):
    """What a browser would post for a page's text and hidden inputs."""
    tags = (dict(re.findall(r'([\w-]+)="([^"]*)"', tag)) for tag in re.findall(r"<input [^>]*>", page.text))
    posted = (tag for tag in tags if "name" in tag and tag.get("type") not in ("checkbox", "radio"))
    return {tag["name"]: html.unescape(tag.get("value", "")) for tag in posted}
