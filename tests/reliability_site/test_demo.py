from django.apps import apps
from django.contrib import admin
from django.urls import reverse

from common.models import AuditEvent, User
from lots.models import ComponentType, EnduranceTest
from qualification.models import Exclusion, Membership
from qualification.overview import overview
from qualification.programmes import programme_of
from reliability_site.demo import stories
from tests.crawl import crawl


def test_the_demo_has_every_state_and_every_page_of_it_opens(db, client):
    stories.build()
    assert set(overview().states) == {"none", "initial", "maintained", "extended", "suspended", "withdrawn"}
    assert {"withdrawal", "period_ending", "readout", "approval", "periodic_test"} <= {t.kind for t in overview().tasks}
    assert Exclusion.objects.exists() and EnduranceTest.objects.filter(factor__standing="agreed").exists()
    assert AuditEvent.objects.filter(action="Test started").count() == EnduranceTest.objects.count()
    passed, retried = (programme_of(ComponentType.objects.get(name=name)) for name in ("TF-0603", "NM-40V"))
    assert passed.verdict == "passed"
    assert sorted((len(row.rounds), row.verdict) for row in retried.rows) == [*[(1, "passed")] * 3, (2, "incomplete")]
    assert Membership.objects.count() == 3

    client.force_login(User.objects.get(username="administrator"))
    drifting = ComponentType.objects.get(name="TN-1206")
    assert "The median change after" in client.get(reverse("type-analysis", args=[drifting.pk, "forecast"])).text
    assert "simulated drift study" in client.get(drifting.get_absolute_url()).text
    tables = [
        reverse(f"admin:{m._meta.app_label}_{m._meta.model_name}_changelist")
        for m in apps.get_models()
        if admin.site.is_registered(m) and m._meta.app_label != "auth"
    ]
    visited = {url: response.status_code for url, response in crawl(client, ["/", *tables])}
    assert {url: status for url, status in visited.items() if status != 200} == {}
    assert len(visited) > 100
