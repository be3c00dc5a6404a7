import io

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import translation

from common.models import Link, User
from qualification.overview import overview
from tests.bench import ago


def kinds():
    return [task.kind for task in overview().tasks]


def test_due_work_comes_most_urgent_first(bench, api):
    bench.counted(bench.specification(), on=ago(30), approve=False)
    bench.start(started_on=ago(40))
    bench.qualified(170)
    bench.counted(bench.qualified().qualification.specification, by_band={"total": 5})
    listed = [task["kind"] for task in api.get("/api/v1/due-work/").json()["results"]]
    assert listed == ["withdrawal", "period_ending", "readout", "approval"]


def test_the_last_day_to_start_a_saving_test_is_announced(bench):
    decision = bench.qualified(125)
    (task,) = overview().tasks
    assert (task.kind, (decision.valid_until - task.due_on).days) == ("periodic_test", 42)
    assert "203 specimens" in task.text


@pytest.mark.parametrize(
    ("interval", "size", "due"),
    [("lot", None, True), ("months", 2, True), ("months", 12, False), ("parts", 1000, True), ("parts", 1001, False)],
)
def test_periodic_tests_follow_the_specifications_interval(bench, interval, size, due):
    one = bench.specification(test_interval=interval, test_interval_size=size)
    bench.counted(one, on=ago(50))
    bench.lot(one, made_on=ago(9), size=400)
    bench.lot(one, made_on=ago(8), size=600)
    assert kinds() == ["periodic_test"] * due


def test_the_register_follows_every_write_at_once(bench):
    one = bench.qualified().qualification.specification
    test = bench.counted(one, by_band={"total": 5}, approve=False)
    states = [overview().standings[0].state]
    for change in (
        lambda: bench.approve(test),
        lambda: bench.reopen(test),
        lambda: bench.approve(test),
        lambda: bench.exclude(test.lot),
    ):
        change()
        states.append(overview().standings[0].state)
    assert states == ["suspended"] * 4 + ["initial"]


@pytest.mark.parametrize(
    ("slip", "kind", "why"),
    [
        ("approved", "withdrawal", "the maintenance tests had too many failures"),
        ("unapproved", "suspended", "results that are not approved yet speak against it"),
        ("voided", "suspended", "the tests that it was signed on no longer show it"),
    ],
)
def test_a_suspended_level_is_the_first_task_and_says_why(bench, pages, slip, kind, why):
    bench.qualified(170)
    one = bench.qualified().qualification.specification
    if slip == "voided":
        bench.void(one.tests.get())
    else:
        bench.counted(one, by_band={"total": 5}, approve=slip == "approved")
    first = overview().tasks[0]
    assert (first.kind, first.text) == (kind, f"The level is suspended, because {why}.")
    assert all(why in pages.get(reverse(name)).text for name in ("home", "register", "due-work"))


def test_a_suspensions_cause_is_in_the_readers_language_whoever_looked_first(bench):
    bench.counted(bench.qualified().qualification.specification, by_band={"total": 5})
    with translation.override("hu"):
        assert "too many failures" not in overview().tasks[0].text
    assert "too many failures" in overview().tasks[0].text


def test_a_pending_suspension_does_not_hide_the_end_of_the_period(bench):
    bench.counted(bench.qualified(170).qualification.specification, by_band={"total": 5}, approve=False)
    assert kinds() == ["suspended", "period_ending", "approval"]


def test_a_voided_test_leaves_due_work_and_its_lot_untested(bench, pages):
    test = bench.start(bench.specification(test_interval="lot"))
    assert kinds() == ["readout"]
    assert test.get_absolute_url() in pages.get(reverse("home")).text
    bench.void(test)
    assert kinds() == ["periodic_test"]
    assert test.get_absolute_url() not in pages.get(reverse("home")).text


def test_a_type_whose_only_decision_was_annulled_is_not_qualified(bench):
    bench.annul(bench.qualified(170))
    assert ([row.state for row in overview().standings], kinds()) == (["none"], [])


def test_the_register_exports_any_date_and_keeps_names_text(bench, pages):
    bench.qualified(400, name="=1+1")
    lines = (
        pages.get(reverse("register"), {"on": ago(399), "export": "csv"}).getvalue().decode("utf-8-sig").splitlines()
    )
    assert lines[1].startswith(f"'=1+1,,1,2%,initial,1e-05,{ago(400)},")


def remind(*arguments):
    out = io.StringIO()
    call_command("remind", *arguments, stdout=out)
    return out.getvalue()


@pytest.fixture
def something_due(bench):
    User.objects.filter(role__in=["engineer", "technician"]).update(email="lab@example.org")
    bench.counted(bench.specification(), approve=False)


def test_remind_mails_each_engineer_once_a_day(something_due, mailoutbox):
    assert "awaits approval" in remind("--dry-run")
    assert not mailoutbox
    remind()
    assert "already sent today" in remind()
    assert [("awaits approval" in mail.body, mail.to) for mail in mailoutbox] == [(True, ["lab@example.org"])]


def test_the_reminder_carries_the_head_of_the_chain(something_due, mailoutbox):
    printed, last = remind(), Link.objects.latest("pk")
    assert f"Head of the chain: {last.pk}:{last.seal}\n" in printed
    assert mailoutbox[0].body.endswith(f"\nlotbook verify --head {last.pk}:{last.seal}")


def test_a_digest_that_could_not_be_sent_is_sent_by_the_next_run(something_due, mailoutbox, monkeypatch):
    def refuse(mail):
        raise ConnectionRefusedError("no mail server")

    with monkeypatch.context() as patch, pytest.raises(CommandError, match="no mail server"):
        patch.setattr("django.core.mail.EmailMessage.send", refuse)
        remind()
    remind()
    assert len(mailoutbox) == 1


@pytest.mark.parametrize("reopened", [False, True])
def test_a_test_whose_hours_are_used_up_does_not_silence_the_reminder(bench, reopened):
    test = bench.count_dated(bench.start(None, 210, started_on=ago(170)), (1000, 126, {}))
    bench.decide(bench.approve(test, through_hours=1000).specification, on=ago(125))
    bench.finish(test, ago(126), approve=False)
    if reopened:
        bench.reopen(test)
    assert any("start 203 specimens" in task.text for task in overview().tasks)
