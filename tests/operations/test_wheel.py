import re
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from tests.reports.reading import missing_from_pdf

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]


@pytest.mark.own_database
def test_the_wheel_alone_serves_the_demo_and_gives_a_pdf(install, tmp_path):
    def run(*command):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    run(sys.executable, "-m", "venv", "clean")
    run("clean/bin/pip", "install", "--constraint", ROOT / "requirements.txt", *tmp_path.glob("*.whl"))
    site = install(on_postgresql=False)
    site.token = "not needed"
    server = site.serve((tmp_path / "clean/bin/lotbook", "serve", "--demo"), PATH="").server
    browser, password = requests.Session(), re.search(r"password (\S+)", server.log.read_text())[1]
    assert browser.get(f"{server.url}/static/common/lotbook.css").ok
    browser.get(url := f"{server.url}/sign-in/")
    browser.post(
        url, {"username": "engineer", "password": password, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    )
    pdf = browser.get(f"{server.url}/types/1/data-report/?format=pdf&language=hu").content
    assert not missing_from_pdf(pdf, "MF-0207", "meghibásodási ráta")
