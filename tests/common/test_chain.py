import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from importlib import import_module
from threading import Event

import pytest
from django.apps import apps
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.db import connection, connections, transaction

from common.chain import links
from common.chain.links import head, link_waiting
from common.chain.migrating import begin, chaining
from common.chain.recording import recording
from common.chain.states import Reader
from common.errors import Refused
from common.hashing import sha256
from common.models import ApiToken, AuditEvent, Authenticator, Link, User, WaitingLink
from common.services.users import change_profile, change_user, create_token
from common.triggers import without_triggers
from lots.consequences import rehearse
from lots.models import ComponentType, Lot, Readout
from lots.services.approval import approve_test
from lots.services.lots import change_lot, register_lot
from tests.bench import ago
from tests.chained import differences

on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")


def test_a_service_adds_one_link_with_its_record_and_its_event(bench):
    owner = bench.specification().component_type
    link_waiting()
    before = Link.objects.latest("pk")
    lot = register_lot(actor=bench.technician, component_type=owner, number="L-1", made_on=ago(9))
    link_waiting()
    link, event = Link.objects.latest("pk"), AuditEvent.objects.latest("pk")
    assert (head(), link.previous) == (f"{before.pk + 1}:{link.content_hash()}", before.seal)
    held = {(label, key): after for label, key, _before, after in json.loads(link.changes)}
    assert held.keys() == {("lots.lot", lot.pk), ("common.auditevent", event.pk)}
    assert (held["lots.lot", lot.pk]["number"], held["common.auditevent", event.pk]["seal"]) == ("L-1", event.seal)


def test_the_form_of_seals_and_marks_stays_as_stored_chains_have_it(bench):
    assert links.seal_of(2, "ab", "[]") == sha256(b"2\nab\n[]")
    test = bench.start()
    lot = Lot.objects.filter(pk=test.lot_id)
    lot.update(made_on=date(2020, 1, 2), ratings={"V": -0.0, "C": 1e22, "é": 1}, notes="n" * 201, size=None)
    state = Reader(Lot).some([test.lot_id])[test.lot_id]
    assert json.dumps([state[name] for name in ("made_on", "ratings", "notes", "size", "voided")]) == json.dumps(
        ["2020-01-02", '{"C":1e+22,"V":0.0,"\\u00e9":1.0}', {"sha256": sha256(b"n" * 201)}, None, False]
    )
    readout = Readout.objects.create(test=test, hours=-0.0, planned_hours=0.1 + 0.2)
    state = Reader(Readout).some([readout.pk])[readout.pk]
    assert json.dumps([state["hours"], state["planned_hours"]]) == "[0.0, 0.30000000000000004]"
    token = ApiToken.objects.create(user=bench.engineer, created_at=datetime(2020, 1, 2, 3, 4, 5, 6, UTC))
    assert Reader(ApiToken).some([token.pk])[token.pk]["created_at"] == "2020-01-02T03:04:05.000006Z"


def test_what_is_refused_or_only_rehearsed_leaves_nothing_in_the_chain(bench):
    lot = bench.lot(bench.specification())
    link_waiting()
    before = head()
    with recording():
        rehearse([lot.component_type_id], lambda: change_lot(actor=bench.engineer, lot=lot, notes="Tried"))
        with pytest.raises(Refused), recording():
            bench.lot(lot.component_type.specifications.get())
            raise Refused("No")
    with transaction.atomic():
        change_lot(actor=bench.engineer, lot=lot, notes="Taken back")
        transaction.set_rollback(True)
    assert (differences(), head()) == ([], before)


def test_each_way_of_writing_is_chained(bench):
    owner = bench.specification().component_type
    with recording():
        lots = Lot.objects.bulk_create(Lot(component_type=owner, number=name, made_on=ago(1)) for name in "abcd")
    lots[0].notes = "In bulk"
    with recording():
        Lot.objects.bulk_update(lots[:1], ["notes"])
        assert owner.lots.filter(number="b").update(number="B") == 1
        assert owner.lots.filter(number="c").delete()[0] == 1
        lots[3].delete()
    assert (differences(), sorted(owner.lots.values_list("number", flat=True))) == ([], ["B", "a"])


def test_a_password_that_django_hashes_anew_is_chained_and_no_secret_is_in_a_link(users, settings):
    settings.PASSWORD_HASHERS = [*settings.PASSWORD_HASHERS, "django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    user, weak = users["viewer"], PBKDF2PasswordHasher().encode("a long pass phrase", "salt", iterations=1)
    with recording():
        user.password = weak
        user.save()
        Authenticator.objects.create(user=user, key="5ec2e7" * 6, recovery_hashes=["c0de" * 16])
    assert not user.check_password("another") and user.password == weak
    assert user.check_password("a long pass phrase")
    assert (User.objects.get(pk=user.pk).password, differences()) == (user.password, []) and user.password != weak
    chain = "".join(Link.objects.values_list("changes", flat=True))
    assert not any(secret in chain for secret in (weak, user.password, "5ec2e7" * 6, "c0de" * 16))


def test_migrations_begin_the_chain_once_and_add_only_what_they_change(bench):
    lot = bench.counted(bench.specification()).lot
    link_waiting()
    connection.check_constraints()
    with without_triggers():
        Link.objects.all().delete()
    with chaining(Lot):
        Lot.objects.update(sampling="Before the chain")
    assert head() == ""
    begin(apps, {})
    assert differences() == []

    Lot.objects.update(number="Behind its back")
    begin(apps, {})
    with chaining(Lot):
        Lot.objects.update(notes="By a migration")
    (found,) = differences()
    assert found.endswith(f'number is "Behind its back" where the chain has "{lot.number}".')


@pytest.mark.parametrize("tampered", [False, True])
def test_the_chain_begins_with_what_the_stored_events_say(bench, users, tampered):
    one, other = bench.specification(name="RN55"), users["administrator"]
    change_user(actor=other, user=users["viewer"], role="technician")
    create_token(actor=users["viewer"], name="Not the user's name")
    test = bench.counted(one)
    change_lot(actor=bench.engineer, lot=test.lot, number="L-2", size=None, reason="A slip")
    approve_test(actor=other, test=bench.reopen(test))
    bench.reopen(bench.counted(one))
    long = bench.start(one, 210, started_on=ago(200))
    bench.count_dated(long, (1000, 150, {}), (2000, 100, {}), (3000, 50, {}))
    bench.approve(long, through_hours=1000)
    approve_test(actor=other, test=long, through_hours=2000)
    link_waiting()
    connection.check_constraints()
    with without_triggers():
        Link.objects.all().delete()
    if tampered:
        User.objects.filter(username="viewer").update(role="engineer")
        ComponentType.objects.update(name="RN60")
        Lot.objects.filter(number="L-2").update(number="Best")
        test.stretches.update(approved_by=bench.engineer)
    import_module("reports.migrations.0004_begin_the_chain").forward(apps, None)
    named = [text.split("): ")[1].split()[0] for text in differences()]
    assert named == (["role", "name", "number", "approved_by"] if tampered else [])


def test_a_field_that_was_added_after_a_record_was_chained_must_have_its_default(db):
    user = User.objects.create(username="old", name="Old", password="!")
    state = Reader(User).some([user.pk])[user.pk]
    del state["sign_on_subject"], state["lost_groups"]
    links.add([links.Change("common.user", user.pk, None, state | {"dropped_since": 1})])
    assert differences() == []
    User.objects.update(lost_groups=True)
    assert differences() == [f'common_user {user.pk} ("Old"): lost_groups is true where the chain has false.']


def in_a_thread(work, *arguments):
    try:
        return work(*arguments)
    finally:
        connections.close_all()


@on_postgresql
def test_writers_neither_fork_the_chain_nor_wait_for_an_open_transaction(transactional_db, bench, users):
    slow, *lots = (bench.lot(bench.specification()) for _ in range(3))
    written, done = Event(), Event()

    def write_and_dawdle():
        with transaction.atomic():
            change_lot(actor=bench.engineer, lot=slow, notes="Slow")
            written.set()
            assert done.wait(60)
            change_lot(actor=bench.engineer, lot=lots[0], notes="Last")

    def write(at):
        change_lot(actor=bench.engineer, lot=lots[at % 2], notes=f"Note {at}")
        change_profile(actor=users["viewer"], email=f"{at}@example.org")

    before = Link.objects.count()
    with ThreadPoolExecutor(6) as pool:
        dawdler = pool.submit(in_a_thread, write_and_dawdle)
        assert written.wait(60)
        list(pool.map(in_a_thread, [write] * 20, range(20)))
        assert Link.objects.count() == before + 40
        done.set()
        dawdler.result()
    assert (WaitingLink.objects.count(), Link.objects.count(), differences()) == (0, before + 42, [])


@on_postgresql
def test_changes_that_missed_their_link_get_it_from_the_next_write(transactional_db, users, monkeypatch):
    def cut_off(*changes):
        raise ConnectionError

    with monkeypatch.context() as patch:
        patch.setattr(links, "_link", cut_off)
        change_profile(actor=users["viewer"], language="hu")
    assert WaitingLink.objects.count() == 1
    change_profile(actor=users["viewer"], language="en")
    assert (WaitingLink.objects.count(), Link.objects.count(), differences()) == (0, 3, [])
