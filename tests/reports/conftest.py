import pytest

from common.services.installation import change_settings
from reports.drafts import Order
from reports.services import issue_report


@pytest.fixture
def issue(bench, users):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory", issuer_address="1 Oven Lane")

    def issued(kind, subject, language="en", replaces=None, reason="", **order):
        order = Order(kind, subject.pk, language, **order)
        return issue_report(actor=bench.engineer, order=order, replaces=replaces, reason=reason)

    return issued
