from django.urls import reverse
from rest_framework.test import APIClient

from common.models import ApiToken, User
from common.services.users import setup_token
from tests.crawl import inputs

PERSON = {"username": "first", "name": "First", "password": "a long pass phrase", "again": "a long pass phrase"}


def test_the_setup_link_creates_one_administrator_and_then_stops_working(db, client):
    link = reverse("setup", args=[setup_token()])
    assert client.post(reverse("setup", args=["guess"]), PERSON).status_code == 403
    assert client.post(link, PERSON).status_code == 302
    assert client.post(link, PERSON | {"username": "second"}).status_code == 403
    assert list(User.objects.values_list("username", "role")) == [("first", "administrator")]


def test_the_last_administrator_cannot_be_demoted(client_of, users):
    form = {"username": "administrator", "name": "A", "role": "viewer", "is_active": "on"}
    response = client_of("administrator").post(users["administrator"].get_absolute_url(), form)
    assert "at least one administrator" in response.text
    assert User.objects.get(username="administrator").is_staff


def test_a_token_is_stored_hashed_and_works_until_it_is_revoked(pages):
    secret = pages.post(reverse("tokens"), {"name": "Rig"}).context["secret"]
    program, token = APIClient(HTTP_AUTHORIZATION=f"Token {secret}"), ApiToken.objects.get()
    assert secret not in str(vars(token))
    assert program.get("/api/v1/tests/").status_code == 200
    pages.post(reverse("token-revoke", args=[token.pk]))
    assert program.get("/api/v1/tests/").json()["code"] == "not_authenticated"


def test_a_users_form_neither_shows_the_password_nor_undoes_a_deactivation(client_of, users):
    pages, user = client_of("administrator"), users["viewer"]
    user.set_password("a long pass phrase")
    user.save()
    page = pages.get(user.get_absolute_url())
    User.objects.filter(pk=user.pk).update(is_active=False)
    pages.post(user.get_absolute_url(), inputs(page) | {"name": "Renamed", "role": "viewer", "is_active": "on"})
    assert user.password not in page.text
    assert User.objects.values_list("name", "is_active").get(pk=user.pk) == ("Renamed", False)
