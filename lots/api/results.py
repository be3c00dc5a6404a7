from typing import Any

from lots.api.serializers import ResultsSerializer
from lots.models import EnduranceTest
from lots.services.approval import results_fingerprint
from lots.summary import Summary


def results_data(test: EnduranceTest) -> dict[str, Any]:
    """A test's results as the API gives them, and its report repeats them."""
    summary = Summary(test)
    results = {
        "specimens": test.specimens,
        "hours": test.hours,
        "equivalent_hours": summary.equivalent_hours,
        "criteria": [row.as_data() for row in summary.rates],
        "equivalent_criteria": [row.as_data() for row in summary.equivalent_rates],
        "verdict": summary.verdict,
        "warnings": summary.warnings,
        "objections": summary.objections,
        "fingerprint": results_fingerprint(test),
    }
    return dict(ResultsSerializer(results).data)
