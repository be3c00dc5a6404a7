"""A signed-in browser, and the demo's laboratory to fill the database with."""

from typing import Any

from django.test import Client

from common.models import Role, User
from reliability_site.demo.laboratory import Laboratory


def open_laboratory() -> tuple[Laboratory, Client]:
    engineer, browser = User.objects.create(username="engineer", name="Benchmark", role=Role.ENGINEER), Client()
    browser.force_login(engineer)
    return Laboratory(engineer, engineer), browser


def fetch(browser: Client, *urls: str) -> int:
    """The size of the largest answer."""
    responses: list[Any] = [browser.get(url) for url in urls]
    assert all(response.status_code == 200 for response in responses), urls
    return max(len(response.content) for response in responses)
