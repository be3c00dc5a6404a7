import json
import sqlite3
import zipfile
from contextlib import closing

import pytest

pytestmark = pytest.mark.slow

BUILD_THE_DEMO = "from reliability_site.demo.stories import build; build()"


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return {
            name: [json.loads(line) for line in archive.open(name)] if name.endswith(".jsonl") else archive.read(name)
            for name in archive.namelist()
            if name != "manifest.json"
        }


def rewritten(source, target, name, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return target


def test_a_backup_goes_from_one_kind_of_database_to_the_other_unchanged(install, tmp_path):
    source = install()
    target = install(on_postgresql=source.cluster is None)
    first, second = tmp_path / "first.zip", tmp_path / "second.zip"
    source.run("migrate")
    source.run("shell", "-c", BUILD_THE_DEMO)
    source.run("backup", first)

    damaged = rewritten(
        first, tmp_path / "damaged.zip", "reports_issuedreport.jsonl", lambda rows: rows.replace(b"R-0", b"X-0")
    )
    newer = rewritten(first, tmp_path / "newer.zip", "manifest.json", lambda text: text.replace(b'"00', b'"09'))
    assert "is damaged" in target.run("restore", damaged, check=False).stderr
    assert "newer Lotbook" in target.run("restore", newer, check=False).stderr

    target.run("restore", first)
    assert "Everything agrees" in target.run("verify").stdout
    target.run("backup", second)
    assert contents(second) == contents(first)
    assert "already holds records" in target.run("restore", first, check=False).stderr
    assert "R-00003" in target.run("report", "issue", "clause", 1, "--signer", "engineer").stdout


ENROL = """
from django_otp.oath import totp
from common.services import authenticators, users
user = users.create_first_administrator(token=users.setup_token(), username="a", name="A", password="a long phrase")
codes = authenticators.set_up(actor=user, key="07" * 20, one_time_code=f"{totp(bytes([7] * 20)):06}")[1]
authenticators.check_code(actor=user, one_time_code=codes[0])
print(*codes[:2])
"""
GIVE_CODES = """
from django_otp.oath import totp
from common.models import User
from common.services.authenticators import check_code
for code in (f"{totp(bytes([7] * 20), drift=1):06}", "%s", "%s"):
    check_code(actor=User.objects.get(), one_time_code=code)
    print("taken")
"""


def test_a_restored_installation_takes_the_same_app_and_the_unused_recovery_codes(install, tmp_path):
    source, target, backup = install(), install(), tmp_path / "backup.zip"
    source.run("migrate")
    used, unused = source.run("shell", "-c", ENROL).stdout.split()[-2:]
    source.run("backup", backup)
    target.run("restore", backup)
    given = target.run("shell", "-c", GIVE_CODES % (unused, used), check=False)
    assert given.stdout.count("taken") == 2 and "has been used" in given.stderr
    assert "Everything agrees" in target.run("verify").stdout


def test_serve_backs_sqlite_up_before_it_migrates_and_refuses_a_newer_database(install):
    site = install(on_postgresql=False)
    site.serve().specification("Kept")
    site.stop()
    site.run("migrate", "reports", "zero")
    assert site.serve()("reports/")["count"] == 0
    site.stop()
    (backup,) = site.home.glob("lotbook-before-upgrade-*.zip")
    copy = install()
    copy.run("restore", backup)
    copy.token = site.token
    assert copy.serve()("types/")["results"][0]["name"] == "Kept"
    with closing(sqlite3.connect(site.home / "lotbook.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('lots', '0999_later', '2030-01-01')"
        )
    assert "written by a newer Lotbook" in site.run("serve", "--port", 0, check=False).stderr
