import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from common.errors import Refused
from qualification.models import Exclusion
from tests.bench import ago


def test_the_failure_analysis_is_attached_and_the_lot_rejected_for_good(bench, pages):
    lot = bench.counted(bench.specification(), by_band={"0.5%": 1}).lot
    form = {"on": ago(0), "analysis": "Flux", "never_occurred_before": "on", "cannot_recur": "on"}
    pages.post(reverse("exclude", args=[lot.pk]), form | {"attachment": SimpleUploadedFile("fa.pdf", b"findings")})
    exclusion = Exclusion.objects.get()
    assert (exclusion.attachment.read(), exclusion.lot.rejected_on) == (b"findings", ago(0))
    with pytest.raises(Refused, match="already excluded"):
        bench.exclude(lot)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"cannot_recur": False}, "sign this statement"),
        ({"analysis": " "}, "analysis"),
        ({"on": ago(3)}, "counted this lot"),
        ({"on": ago(900)}, "had started"),
    ],
)
def test_an_exclusion_needs_both_statements_an_analysis_and_an_honest_date(bench, values, cause):
    one = bench.specification()
    lot = bench.counted(one, by_band={"total": 1}).lot
    bench.decide(one, on=ago(2))
    with pytest.raises(Refused, match=cause):
        bench.exclude(lot, **values)
