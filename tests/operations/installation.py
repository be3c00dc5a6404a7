import os
import re
import subprocess
import sys
import time

import requests

from tests.bench import ago
from tests.postgres import free_port

LOTBOOK = (sys.executable, "-m", "reliability_site")
FIRST_USER = """
from common.services import installation, users
person = {"username": "a", "name": "A", "password": "a long pass phrase"}
actor = users.create_first_administrator(token=users.setup_token(), **person)
installation.change_settings(actor=actor, issuer_name="The Laboratory")
print(users.create_token(actor=actor, name="Tests"))
"""


class Installation:
    def __init__(self, home, cluster, settings):
        home.mkdir()
        self.home, self.cluster, self.servers, self.token = home, cluster, [], ""
        self.environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        self.environment |= {"LOTBOOK_HOME": str(home), **settings}

    def run(self, *arguments, check=True):
        done = subprocess.run(
            [*LOTBOOK, *map(str, arguments)], env=self.environment, capture_output=True, text=True, timeout=300
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    def launch(self, command=(*LOTBOOK, "serve"), **settings):
        port = free_port()
        # A pipe, since a limit on the size of files would silence a log file too.
        reader = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=(log := self.home / f"{port}.log").open("w"))
        server = subprocess.Popen(
            [*command, "--port", str(port)],
            cwd=self.home,
            env=self.environment | settings,
            stdout=reader.stdin,
            stderr=subprocess.STDOUT,
        )
        reader.stdin.close()
        server.log, server.url, server.reader = log, f"http://127.0.0.1:{port}", reader
        self.servers.append(server)
        return server

    def wait_for(self, server):
        while "Ctrl-C" not in server.log.read_text():
            assert server.poll() is None, server.log.read_text()
            time.sleep(0.1)
        self.token = self.token or re.search(r"lb_\S+", self.run("shell", "-c", FIRST_USER).stdout)[0]
        return Api(server, self.token)

    def serve(self, *arguments, **settings):
        return self.wait_for(self.launch(*arguments, **settings))

    def stop(self):
        for server in self.servers:
            server.kill()
            server.wait()
            server.reader.wait()


class Api:
    def __init__(self, server, token):
        self.server, self.headers = server, {"Authorization": f"Token {token}"}

    def send(self, route, body=None, headers=None, **more):
        method = "GET" if body is None and not more.get("files") else "POST"
        url = f"{self.server.url}/api/v1/{route}"
        return requests.request(method, url, json=body, headers=self.headers | (headers or {}), timeout=120, **more)

    def __call__(self, route, body=None, **more):
        response = self.send(route, body, **more)
        assert response.ok, response.text
        return response.json()

    def specification(self, name):
        return self("specifications/", {"component_type": self("types/", {"name": name})["id"], "preset": "resistor"})

    def start(self, specification, number, specimens=210):
        lot = self(
            "lots/", {"component_type": specification["component_type"], "number": number, "made_on": str(ago(90))}
        )
        return f"tests/{self('tests/', {'lot': lot['id'], 'started_on': str(ago(60)), 'specimens': specimens})['id']}/"

    def approved(self, name):
        """A specification with evidence enough for its first level."""
        specification = self.specification(name)
        test = self.start(specification, "A")
        self(test + "counts/", {"by_band": True, "readouts": [{"hours": 1000, "failures": {}}]})
        self(test + "finish/", {"on": str(ago(1))})
        self(test + "approve/", {})
        return specification
