from django.urls import reverse

from tests.bench import ago


def actions(client, **query):
    return [row.record.action for row in client.get(reverse("audit"), query).context["table"].rows]


def test_the_trail_filters_by_person_object_and_date_and_exports(bench, pages):
    test = bench.start(bench.specification(name="@Type"))
    assert actions(pages, actor=bench.engineer.pk) == ["Revision created", "Type created"]
    assert actions(pages, object_type="lots.endurancetest", object_id=test.pk) == ["Test started"]
    assert (len(actions(pages, since=ago(0), until=ago(0))), actions(pages, until=ago(1))) == (4, [])
    exported = pages.get(reverse("audit"), {"search": "@Type", "export": "csv"}).getvalue().decode().splitlines()
    assert len(exported) == 3 and ",Test engineer,'@Type,Type created," in exported[2]


def test_events_about_accounts_are_for_administrators_only(client_of):
    client_of("viewer").post(reverse("account"), {"email": "new@example.org"})
    assert (actions(client_of("engineer")), actions(client_of("administrator"))) == ([], ["User changed"])
    assert client_of("engineer").get("/api/v1/audit-events/").json()["count"] == 0
