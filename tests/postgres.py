"""A throw-away PostgreSQL: `python -m tests.postgres start FOLDER` prints its URL, and `stop FOLDER` ends it."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def programs():
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found else None


class Cluster:
    def __init__(self, folder):
        self.folder = Path(folder)
        # PostgreSQL refuses to run as root.
        self.user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None

    def run(self, program, *arguments):
        command = [programs() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=self.user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def create(self):
        if self.user:
            shutil.chown(self.folder, self.user)
        self.run("initdb", "--auth=trust", "--username=lotbook", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync")
        port = free_port()
        with (self.folder / "data" / "postgresql.conf").open("a") as config:
            config.write(f"port = {port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\n")
        self.start()
        return f"postgres://lotbook@127.0.0.1:{port}/postgres"

    def start(self):
        self.run("pg_ctl", "--wait", "--log", self.folder / "log", "start")

    def stop(self):
        if (self.folder / "data" / "postmaster.pid").exists():
            self.run("pg_ctl", "--wait", "--mode=fast", "stop")


if __name__ == "__main__":
    action, folder = sys.argv[1:]
    if action == "start":
        print(Cluster(folder).create())
    else:
        Cluster(folder).stop()
