"""Others write while a report is rendered, and the report still agrees with the records."""

import io
import json
from datetime import timedelta
from itertools import count
from unittest.mock import Mock

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from common.errors import Conflict, Refused
from common.models import Receipt, StoredFile
from common.services.installation import change_settings
from common.services.users import change_user
from lots.services.equipment import record_calibration, register_equipment
from qualification.families.services import create_family
from reports import services
from reports.drafts import Order, make_draft
from reports.models import IssuedReport
from reports.standing import standing_of
from tests.bench import ago
from tests.meanwhile import meanwhile
from tests.qualification.procedures import procedure
from tests.reports.reading import pdf_pages

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def rendering(monkeypatch):
    return lambda write, times=1: meanwhile(monkeypatch, services, "_render", write, times)


def numbers():
    """Each report's number, checked against the one that it prints."""
    reports = IssuedReport.objects.order_by("sequence")
    assert all(json.loads(one.json.read())["number"] == one.number for one in reports)
    return [one.number for one in reports]


def senders(subject, pages, api):
    url = reverse("clause", args=[subject.pk])
    form = {"seen": make_draft(Order("clause", subject.pk)).fingerprint, "csrfmiddlewaretoken": "once"}
    body = {"kind": "clause", "subject": subject.pk}
    return {
        "page": lambda **more: pages.post(url, form | more).url,
        "api": lambda **more: api.post("/api/v1/reports/", body | more, headers={"Idempotency-Key": "k"}).json()["id"],
        "command": lambda: call_command(
            "report", "issue", "clause", subject.pk, signer="engineer", stdout=io.StringIO()
        ),
    }


@pytest.mark.parametrize("way", ["page", "api", "command"])
def test_another_user_writes_to_the_same_type_during_rendering(bench, issue, pages, api, rendering, way):
    one = bench.specification()
    renderings = rendering(lambda: bench.lot(one, number="Meanwhile"))
    senders(one, pages, api)[way]()
    assert (numbers(), len(renderings), one.component_type.lots.get().number) == (["R-00001"], 1, "Meanwhile")


@pytest.mark.parametrize("kind", ["test", "data", "certificate", "programme", "family"])
def test_no_document_is_issued_on_a_test_that_was_reopened_during_rendering(bench, issue, rendering, kind):
    if kind == "programme":
        one = bench.counted(procedure(bench, lots=1), 77).specification
        subject = one.component_type
    else:
        qualification = bench.qualified().qualification
        one = qualification.specification
        family = create_family(
            actor=bench.engineer, name="Films", likeness="One film", types=[one.component_type], joined_on=ago(400)
        )
        subject = {"test": one.tests.get(), "data": one, "certificate": qualification, "family": family}[kind]
    order = Order(kind, subject.pk, ea_ev=0.7 if kind == "family" else None)
    seen = make_draft(order).fingerprint
    renderings = rendering(lambda: bench.count(bench.reopen(one.tests.get()), {"total": 9}, reason="Recount"))
    with pytest.raises(Refused):
        services.issue_report(actor=bench.engineer, order=order, seen=seen)
    assert (len(renderings), numbers(), StoredFile.objects.count()) == (1, [], 0)


def test_new_evidence_is_rendered_again_unless_the_signer_saw_other_figures(bench, issue, pages, rendering):
    one = bench.counted(bench.specification()).specification
    renderings = rendering(lambda: bench.counted(one, by_band={"total": 1}), times=2)
    url = reverse("data-report", args=[one.component_type_id])
    seen = pages.get(url).context["form"].initial["seen"]
    page = pages.post(url, {"seen": seen, "csrfmiddlewaretoken": "once"})
    assert "The figures changed" in page.text and not Receipt.objects.exists()
    assert page.context["form"]["seen"].value() == page.context["draft"].fingerprint != seen
    report = issue("data", one)
    assert (len(report.evidence), len(renderings), standing_of(report).result) == (3, 3, "issued")
    assert json.loads(report.json.read())["figures"] == make_draft(Order("data", one.pk)).content()["figures"]


def test_a_change_that_locks_no_type_is_printed_too(bench, issue, rendering):
    oven = register_equipment(actor=bench.technician, name="Oven 1", kind="oven")
    test = bench.counted(bench.specification(), oven=oven)
    valid = {"calibrated_on": ago(300), "due_on": ago(-60), "certificate": "CAL77"}
    rendering(lambda: record_calibration(actor=bench.engineer, reason="Found", equipment=oven, **valid))
    assert "CAL77" in "".join(pdf_pages(issue("test", test).pdf.read()))


def test_a_signer_who_loses_the_role_during_rendering_issues_nothing(bench, issue, users, rendering):
    rendering(lambda: change_user(actor=users["administrator"], user=bench.engineer, role="viewer"))
    with pytest.raises(PermissionDenied):
        issue("clause", bench.specification())
    assert numbers() == []


def test_a_report_rendered_across_midnight_bears_the_new_day(bench, issue, rendering, monkeypatch):
    one, tomorrow = bench.specification(), timezone.now() + timedelta(days=1)
    rendering(lambda: monkeypatch.setattr(timezone, "now", lambda: tomorrow))
    assert issue("clause", one).issued_at == tomorrow


def test_records_that_keep_changing_get_a_refusal(bench, issue, users, rendering):
    names = count()
    rendering(lambda: change_settings(actor=users["administrator"], issuer_name=f"Lab {next(names)}"), times=99)
    with pytest.raises(Conflict, match="kept changing"):
        issue("clause", bench.specification())
    assert (numbers(), next(names)) == ([], services.MOST_CHANGES)


@pytest.mark.parametrize(("kind", "gatherings"), [("test", 1), ("data", services.UNLOCKED_TRIES + 2)])
def test_a_rig_that_never_pauses_costs_no_rendering_and_holds_no_report_off(
    bench, issue, monkeypatch, kind, gatherings
):
    test = bench.counted(bench.specification())
    running, values = bench.start(test.specification), count(100)

    def write():
        bench.read(running, 0, [next(values)] * 3, reason="Measured again")

    write()
    renderings = meanwhile(monkeypatch, services, "_render", None, times=0)
    gathered = meanwhile(monkeypatch, services, "_gather", write, services.UNLOCKED_TRIES + 1)
    report = issue(kind, test if kind == "test" else test.specification)
    assert (report.number, len(renderings), len(gathered)) == ("R-00001", 1, gatherings)


def test_an_issuer_who_loses_the_number_renders_again_with_the_next(bench, issue, rendering):
    one = bench.specification()
    rendering(lambda: issue("clause", one), times=services.MOST_CHANGES + 1)
    report = issue("clause", one)
    assert numbers() == [f"R-0000{at}" for at in range(1, 6)]
    assert report.number == "R-00005" and "R-00005" in pdf_pages(report.pdf.read())[0]


def test_only_one_of_two_replaces_a_report(bench, issue, rendering):
    one = bench.specification()
    first = issue("clause", one)
    rendering(lambda: issue("clause", one, replaces=first, reason="Theirs"))
    with pytest.raises(Refused, match="already replaced by R-00002"):
        issue("clause", one, replaces=first, reason="Mine")


def test_a_failed_rendering_leaves_no_gap_no_file_and_no_receipt(bench, issue, pages, api, monkeypatch):
    send = senders(bench.specification(), pages, api)["api"]
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(services, "render_file", Mock(side_effect=[b"%PDF", MemoryError]))
        send()
    assert not StoredFile.objects.exists() and not Receipt.objects.exists()
    assert send() and numbers() == ["R-00001"]


@pytest.mark.parametrize("way", ["page", "api"])
def test_a_repetition_that_overtakes_the_first_request_gets_the_same_answer(bench, issue, pages, api, rendering, way):
    send, answers = senders(bench.specification(), pages, api)[way], []
    renderings = rendering(lambda: answers.append(send()))
    answers += [send(), send()]
    assert (len(answers), len(set(answers)), numbers(), len(renderings)) == (3, 1, ["R-00001"], 1)


@pytest.mark.parametrize("way", ["page", "api"])
def test_a_repetition_is_not_refused_for_what_its_twin_stored(bench, issue, pages, api, monkeypatch, way):
    one = bench.specification()
    send, more, answers = senders(one, pages, api)[way], {"replaces": issue("clause", one).pk, "reason": "Why"}, []
    meanwhile(monkeypatch, Order, "for_user", lambda: answers.append(send(**more)))
    assert [send(**more)] == answers and numbers() == ["R-00001", "R-00002"]
