import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from common.errors import Refused
from common.models import AuditEvent, User
from common.services.users import change_user, create_user, set_password, setup_token

GOOD = "a long pass phrase"
ALIKE = "too like the user name"


def twice(password):
    return {"password": password, "again": password}


@pytest.fixture
def typing(monkeypatch):
    def types(*lines):
        waiting = iter(lines)
        monkeypatch.setattr("getpass.getpass", lambda prompt: next(waiting))

    return types


@pytest.mark.parametrize(
    ("username", "password"),
    [
        ("night.shift", "night.shift"),
        ("night.shift", "Night.Shift1!"),
        ("night.shift", "tfihs.thgin"),
        ("oven", "oven193756"),
        ("oven", "OvenOvenOvenOven"),
        ("oven", "bench operator"),
    ],
)
def test_a_password_may_not_resemble_its_owner(users, username, password):
    person = {"actor": users["administrator"], "username": username, "name": "Bench Operator"}
    with pytest.raises(Refused, match=ALIKE):
        create_user(password=password, **person)
    assert create_user(password="the oven hums all night", **person).check_password("the oven hums all night")


def test_the_first_administrator_is_held_to_it(db, client):
    person = {"username": "night.shift", "name": "N"} | twice("night.shift")
    assert ALIKE in client.post(reverse("setup", args=[setup_token()]), person).text
    assert not User.objects.exists()


def test_so_is_a_change_by_the_user_or_by_an_administrator(users, client_of):
    user = set_password(actor=users["technician"], user=users["technician"], password=GOOD)
    assert ALIKE in client_of("technician").post(reverse("password"), {"present": GOOD} | twice("technician1")).text
    renamed = {"username": "night.shift", "name": "N", "role": "technician", "is_active": "on"}
    assert ALIKE in client_of("administrator").post(user.get_absolute_url(), renamed | twice("night.shift")).text
    user.refresh_from_db()
    assert user.username == "technician" and user.check_password(GOOD)


def test_a_user_is_not_renamed_to_their_password(users):
    user = set_password(actor=users["viewer"], user=users["viewer"], password="night.shift")
    with pytest.raises(Refused, match="new password too"):
        change_user(actor=users["administrator"], user=user, username="night.shift")
    assert change_user(actor=users["administrator"], user=user, username="day.shift").username == "day.shift"


def test_the_command_asks_again_after_a_slip_and_leaves_one_event(users, typing, capsys):
    typing(GOOD, "a slip", "administrator", "administrator", GOOD, GOOD)
    call_command("changepassword", "administrator")
    errors = capsys.readouterr().err
    assert "differ" in errors and ALIKE in errors
    assert User.objects.get(username="administrator").check_password(GOOD)
    assert list(AuditEvent.objects.values_list("action", "object_id")) == [
        ("Password changed by a command on the server", users["administrator"].pk)
    ]


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [("nobody", [], "no user named"), ("viewer", [""], "Nothing was typed"), ("viewer", ["short"] * 6, "3 tries")],
)
def test_the_command_gives_up_with_a_sentence(users, typing, name, typed, message):
    typing(*typed)
    with pytest.raises(CommandError, match=message):
        call_command("changepassword", name)
    assert not AuditEvent.objects.exists()
