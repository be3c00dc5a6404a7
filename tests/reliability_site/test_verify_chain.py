"""What `verify` makes of changes behind Lotbook's back, in every table."""

import io
import json
import re
import zipfile
from contextlib import contextmanager
from datetime import date, timedelta

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from common.chain.checking import Trail
from common.chain.coverage import EXEMPT, covered_fields
from common.chain.links import head, link_waiting
from common.chain.recording import recording
from common.models import AuditEvent, Authenticator, Link, Recorded, User
from common.models.recorded import RecordedQuerySet
from common.services.users import change_user
from common.triggers import without_triggers
from lots.models import EnduranceTest, Failure, Result, SpecimenNote
from lots.services.lots import change_lot
from qualification.services.feeds import create_feed
from reliability_site import verification
from reliability_site.archive import write_backup
from tests.chained import MODELS
from tests.reliability_site.subjects.families import family_of
from tests.reports.attached import attach_photograph
from tests.world import build_world

# The database's constraints refuse a change of one of these alone.
TIED = {
    "lots_calibration.failed",
    "qualification_exclusion.never_occurred_before",
    "qualification_exclusion.cannot_recur",
    "qualification_membership.left_on",
    "qualification_retraction.attempt",
}


def run(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)


def verify(*arguments):
    """What it names."""
    link_waiting()
    out = io.StringIO()
    try:
        call_command("verify", *arguments, stdout=out)
    except CommandError as error:
        assert "Differences found" in str(error)
        return "\n".join(re.findall("DIFFERS: (.*)", out.getvalue()))
    assert out.getvalue().endswith(f"Head of the chain: {head()}\nEverything agrees.\n")
    return None


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def past_the_triggers():
    link_waiting()
    connection.check_constraints()
    with without_triggers():
        yield
        connection.check_constraints()


def other_values(field, value):
    kind = (field.target_field if field.is_relation else field).get_internal_type()
    if kind == "BooleanField":
        return [not value]
    if kind == "JSONField":
        return [[*value, 1] if isinstance(value, list) else {"other": value}]
    if kind in ("DateField", "DateTimeField"):
        first, step = (date(2020, 1, 1), "days") if kind == "DateField" else (timezone.now(), "microseconds")
        return [value + timedelta(**{step: 1}), value - timedelta(**{step: 1})] if value else [first]
    if kind in ("CharField", "TextField"):
        return [one for one in [*dict(field.flatchoices), "x", "y"] if one != value]
    if field.is_relation:
        return [10**6]
    # Zero for null is the change that a seal alone does not show.
    return [0, 1] if value is None else [value + 1, value - 1]


def named_after_a_change(model, field, check):
    """None if the database's constraints allow no change of this field alone."""
    for key, value in model._base_manager.order_by("pk").values_list("pk", field.attname)[:30]:
        for other in other_values(field, value):
            try:
                with undone():
                    model._base_manager.filter(pk=key).update(**{field.attname: other})
                    return "\n".join(check(key))
            except IntegrityError:
                continue
    return None


def test_every_model_tells_the_chain_of_its_writes_or_is_exempt_with_a_reason():
    for model in MODELS:
        assert issubclass(model, Recorded), f"Derive {model.__name__} from Recorded, or exempt it in chain/coverage.py."
        assert all(isinstance(manager.all(), RecordedQuerySet) for manager in model._meta.managers), model
        assert not model._meta.many_to_many, "Give the relation a model of its own."
    for name, reason in EXEMPT.items():
        app, model, *field = name.split(".")
        meta = apps.get_model(app, model)._meta
        assert reason and all(meta.get_field(one) for one in field)


def test_a_change_of_any_field_and_an_insert_or_delete_in_any_table_are_named(bench, users):
    world = build_world(bench, users)
    family_of(world)
    create_feed(actor=bench.engineer)
    attach_photograph(bench, test=world.running, serial="1")
    with recording():
        SpecimenNote.objects.create(test=world.running, serial="1", note="Bent lead")
        Authenticator.objects.create(user=bench.engineer, key="ab" * 20)
    link_waiting()
    assert [model for model in MODELS if not model._base_manager.exists()] == [], "Add a record of each to this test."
    assert verify() is None
    trail = Trail(MODELS)
    assert [text for link in Link.objects.order_by("pk") for text in trail.follow(link)] == []

    def check(model, key):
        yield from trail.compare(model)
        if hasattr(model, "seal"):
            yield from verification._seal(model._base_manager.get(pk=key))

    missed, fixed = [], []
    connection.check_constraints()
    with undone(), without_triggers():
        for model in MODELS:
            table, last = model._meta.db_table, model._base_manager.order_by("pk").last().pk
            for field in covered_fields(model):
                named = named_after_a_change(model, field, lambda key, model=model: check(model, key))
                if named is None:
                    fixed.append(f"{table}.{field.name}")
                elif table not in named or not (hasattr(model, "seal") or f": {field.name} is " in named):
                    missed.append(f"{table}.{field.name}")
            with undone():
                run(f"DELETE FROM {table} WHERE {model._meta.pk.column} = %s", last)
                assert re.fullmatch(f"{table} {last} .*was deleted.", "\n".join(trail.compare(model)))
            assert re.search(f"{table} {last} .*was inserted", "\n".join(Trail(MODELS).compare(model)))
    assert missed == [] and set(fixed) <= TIED

    def graded(key):
        return (
            text for test in EnduranceTest.objects.filter(pk=world.measured.pk) for text in verification._test(test)
        )

    for model, rows in (
        (Failure, world.measured.failures),
        (Result, Result.objects.filter(stretch__test=world.measured)),
    ):
        row = rows.first()
        for field in covered_fields(model):
            with undone():
                other = other_values(field, getattr(row, field.attname))[0]
                model.objects.filter(pk=row.pk).update(**{field.attname: other})
                assert "differ from a fresh grading" in "".join(graded(row.pk)), field


def test_the_changes_that_would_matter_most_are_named_with_both_values(bench, users):
    test = bench.counted(bench.specification(name="RN55"))
    was = test.lot.number
    run("UPDATE lots_stretch SET approved_by_id = %s", users["administrator"].pk)
    run("UPDATE lots_lot SET number = 'Best'")
    run("UPDATE lots_componenttype SET name = 'RN60'")
    run("UPDATE common_user SET role = 'engineer', password = 'known' WHERE username = 'viewer'")
    run("UPDATE common_user SET last_login = %s", timezone.now())
    assert [line.split("): ")[1] for line in verify().splitlines()] == [
        "password is not what the chain holds.",
        'role is "engineer" where the chain has "viewer".',
        'name is "RN60" where the chain has "RN55".',
        f'number is "Best" where the chain has "{was}".',
        f"approved_by is {users['administrator'].pk} where the chain has {bench.engineer.pk}.",
    ]


def test_a_later_honest_write_does_not_make_a_change_right_but_putting_it_back_does(bench, users):
    lot = bench.lot(bench.specification(), number="L-1")
    run("UPDATE lots_lot SET number = 'L-2'")
    change_lot(actor=bench.engineer, lot=lot, notes="Saved with the whole row")
    assert 'number is "L-2" where the chain has "L-1"' in verify()
    run("UPDATE lots_lot SET number = 'L-1'")
    assert verify() is None

    run("UPDATE common_user SET role = 'engineer' WHERE username = 'viewer'")
    change_user(actor=users["administrator"], user=users["viewer"], role="technician")
    assert re.search('until .*link.*, role was "engineer" where the chain has "viewer"', verify())


def test_a_record_that_no_service_made_is_named_even_after_a_service_changed_it(users):
    stranger = User.objects.create(username="stranger", name="Stranger", role="engineer", password="!")
    assert (
        verify()
        == f'common_user {stranger.pk} ("Stranger") is not in the chain: it was inserted behind Lotbook\'s back.'
    )
    change_user(actor=users["administrator"], user=stranger, name="Colleague")
    assert "was not in the chain when" in verify()


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL refuses such a value")
def test_a_value_that_cannot_be_read_is_a_finding_and_the_other_tables_are_still_checked(bench):
    bench.start()
    run("UPDATE lots_endurancetest SET started_on = '2020-13-45'")
    run("UPDATE lots_sample SET size = 4")
    named = verify()
    assert "lots_endurancetest cannot be worked out" in named and "One of the tests cannot be read" in named
    assert "size is 4 where the chain has 3" in named


def test_events_that_were_deleted_altered_reordered_or_made_up_are_named(bench):
    bench.lot(bench.specification())
    first, second, last = AuditEvent.objects.order_by("pk")

    def reseal():
        second.actor = bench.technician
        second.save()

    def swap():
        for old, new in ((first.pk, 0), (second.pk, first.pk), (0, second.pk)):
            run("UPDATE common_auditevent SET id = %s WHERE id = %s", new, old)

    def make_up():
        AuditEvent.objects.create(actor=bench.engineer, action="Test approved", object_id=1)

    for tamper, finding in (
        (AuditEvent.objects.filter(pk=second.pk).delete, f"{second.pk} is in the chain, but was deleted"),
        (AuditEvent.objects.filter(pk=last.pk).delete, f"{last.pk} is in the chain, but was deleted"),
        (reseal, f"{second.pk} .* its seal was changed"),
        (swap, f"{first.pk} .* out of order: the chain has it as number {second.pk}"),
        (make_up, ".*Test approved.* was inserted"),
    ):
        with undone():
            with past_the_triggers():
                tamper()
            assert re.search(f"common_auditevent {finding}", verify())


def test_links_that_were_deleted_altered_or_reordered_are_named(bench):
    bench.lot(bench.specification())
    swap = [f"UPDATE common_link SET id = {new} WHERE id = {old}" for old, new in ((1, 0), (2, 1), (0, 2))]
    for statements, finding in (
        (["DELETE FROM common_link WHERE id = 2"], "The chain lacks link 2."),
        (["DELETE FROM common_link"], "is not in the chain"),
        (["UPDATE common_link SET changes = replace(changes, 'viewer', 'engineer')"], "Link 1 was changed"),
        (["UPDATE common_link SET changes = '[1' WHERE id = 2"], "common_link 2 cannot be worked out"),
        (swap, "Link 1 does not follow from the link before it"),
    ):
        with undone():
            with past_the_triggers():
                for statement in statements:
                    run(statement)
            assert finding in verify()


def test_only_a_head_shows_a_chain_that_was_rewritten_or_shortened(bench, tmp_path):
    one = bench.specification()
    link_waiting()
    early = head()
    bench.lot(one, number="L-1")
    link_waiting()
    write_backup(tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        kept = json.loads(archive.read("manifest.json"))["head"]
    assert (kept, verify("--head", early, "--head", f" {kept.upper()}\n")) == (head(), None)

    with undone():
        with past_the_triggers():
            run("UPDATE lots_lot SET number = 'L-2'")
            link = Link.objects.latest("pk")
            link.changes = link.changes.replace('"L-1"', '"L-2"')
            link.save()
        assert (verify(), verify("--head", early)) == (None, None)
        assert "The chain was rewritten" in verify("--head", kept)

    with past_the_triggers():
        run("DELETE FROM lots_lot")
        AuditEvent.objects.latest("pk").delete()
        Link.objects.latest("pk").delete()
    assert verify() is None
    assert "It was shortened" in verify("--head", kept)


@pytest.mark.parametrize("typed", ["", "12", "0:" + "a" * 64, "3:" + "a" * 63, "9" * 30 + ":" + "a" * 64])
def test_a_mistyped_head_is_refused_and_not_taken_for_tampering(db, typed):
    with pytest.raises(CommandError, match="is no head"):
        call_command("verify", "--head", typed)
