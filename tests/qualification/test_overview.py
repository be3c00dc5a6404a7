import io

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from common.models import User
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
