import json

from common.chain.links import head, link_waiting
from common.models import AuditEvent, Link
from lots.services.lots import register_lot
from tests.bench import ago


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
