import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import requests
import yaml

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
BEHIND_TLS = {"X-Forwarded-Proto": "https", "Host": "lotbook.example.org"}


@pytest.mark.own_database
def test_two_processes_started_as_the_image_does_share_one_postgresql(install):
    health, command = map(json.loads, re.findall(r"CMD (\[.*\])", DOCKERFILE))
    program = shutil.which(command[0], path=Path(sys.executable).parent)
    arguments = [argument.replace("0.0.0.0", "127.0.0.1") for argument in command[1:]]
    site = install(on_postgresql=True, LOTBOOK_URL="https://lotbook.example.org", LOTBOOK_TRUSTED_PROXY="127.0.0.1")
    first, second = [site.wait_for(server) for server in [site.launch((program, *arguments)) for _ in range(2)]]
    assert first.send("types/", allow_redirects=False).headers["Location"].startswith("https://")
    for api in (first, second):
        api.headers |= BEHIND_TLS
        subprocess.run(
            [sys.executable, health[1], health[2].replace("http://127.0.0.1:8000", api.server.url)], check=True
        )
    one = first.approved("A")
    assert second("register/")["results"][0]["state"] == "none"
    first("decisions/", {"specification": one["id"], "kind": "initial"})
    assert second("register/")["results"][0]["state"] == "initial"
    page = requests.get(f"{second.server.url}/sign-in/", headers=BEHIND_TLS)
    assert "Secure" in page.headers["Set-Cookie"] and "max-age" in page.headers["Strict-Transport-Security"]
    second.send("nothing/")
    second.server.terminate()
    assert second.server.wait(20) == 0 and second.server.reader.wait() == 0
    assert "Not Found: /api/v1/nothing/" in second.server.log.read_text()


def test_the_image_is_not_root_and_compose_has_no_default_password():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    secrets = [pair for one in services.values() for pair in one["environment"].items()]
    secrets = [(name, value) for name, value in secrets if re.search("PASSWORD|SECRET", name)]
    assert all(value == f"${{{name}:-}}" for name, value in secrets if name.startswith("LOTBOOK_"))
    passwords = [value for name, value in secrets if not name.startswith("LOTBOOK_")]
    assert len(passwords) == 3 and all(value.startswith("${POSTGRES_PASSWORD:?") for value in passwords)
    assert re.search(r"^USER (?!root)", DOCKERFILE, re.MULTILINE)
