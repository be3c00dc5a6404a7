import subprocess
import sys
from pathlib import Path

import pytest

from tests.world import WIDE

pytestmark = pytest.mark.slow

# With ids that exist, the requests get past the look-up and into the rules.
IDS = (
    "path.id",
    *(f"query.{name}" for name in ("specification", "subject", "other")),
    *(f"body.{name}" for name in ("specification", "subject", "lot", "component_type")),
)


def test_a_seeded_schemathesis_run_finds_no_server_error_and_no_undocumented_answer(install, tmp_path):
    api = install().serve()
    one = api.approved("A")
    api("decisions/", {"specification": one["id"], "kind": "initial"})
    api("reports/", {"kind": "certificate", "subject": 1})
    api(api.start(one, "B", 20) + "import/", files={"file": ("w.csv", WIDE)})
    (tmp_path / "schemathesis.toml").write_text("[parameters]\n" + "".join(f'"{name}" = 1\n' for name in IDS))
    options = [
        "--seed",
        "11011",
        "--max-examples",
        "12",
        "--phases",
        "examples,coverage,fuzzing",
        "--suppress-health-check",
        "all",
    ]
    options += ["--checks", "not_a_server_error,status_code_conformance,response_schema_conformance"]
    options += ["--header", f"Authorization: {api.headers['Authorization']}", "--generation-database", "none"]
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{api.server.url}/api/v1/schema/", *options]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=1200)
    assert done.returncode == 0, done.stdout.partition("WARNINGS")[0][-20_000:] + done.stderr
    assert "Traceback" not in api.server.log.read_text()
