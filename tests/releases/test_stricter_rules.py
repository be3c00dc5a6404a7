"""Records that the first release accepted, from lenient.zip, under the present rules."""

import json
import re
import zipfile
from pathlib import Path

import pytest

from tests.releases.upgrading import first_words, start

pytestmark = pytest.mark.slow

BACKUP = Path(__file__).with_name("lenient.zip")
SUSPENDED_FOR = {
    "honest": None,
    "dead_in_the_first_stretch": "unsupported",
    "one_failure_in_three_stretches": None,
    "impossible_hours": "unsupported",
    "tested_before_it_was_made": "unsupported",
    "one_file_in_two_tests": "unsupported",
    "two_files_in_two_tests": None,
    "nearly_all_removed": "unsupported",
    "a_few_removed": None,
    "factor_without_stress": "unsupported",
    "seven_electronvolts": "unsupported",
    "honest_factor": None,
    "reopened_unchanged": None,
    "reopened_and_worse": "pending",
    "reopened_readings_and_worse": "pending",
    "reopened_twice_and_worse": "pending",
    "corrected_and_approved_again": "withdrawal_due",
    "failed_test_reopened": "withdrawal_due",
    "failed_test_reopened_and_wiped": "withdrawal_due",
    "running_test_failing": "pending",
    "running_through_a_refusal": None,
    "isolated_lot_retested": None,
}
KEPT = (
    "common_auditevent",
    "common_storedfile",
    "lots_accelerationfactor",
    "lots_countversion",
    "lots_readingversion",
    "qualification_decision",
    "reports_issuedreport",
)


def rows(backup, table):
    with zipfile.ZipFile(backup) as archive:
        columns = json.loads(archive.read("manifest.json"))["tables"][table]["columns"]
        return [dict(zip(columns, json.loads(line), strict=True)) for line in archive.open(f"{table}.jsonl")]


def stories():
    """Each story's name, by the id of its specification."""
    names = {row["id"]: row["name"] for row in rows(BACKUP, "lots_componenttype")}
    return {row["id"]: names[row["component_type_id"]] for row in rows(BACKUP, "lots_specification")}


def listed(printed):
    return set(re.findall(r"^  (\w+), revision", printed, re.MULTILINE))


def test_records_stay_as_they_were_and_each_level_stands_by_the_present_rules(install, tmp_path):
    site, names = install(), stories()
    site.run("restore", BACKUP)
    assert "Everything agrees" in site.run("verify").stdout
    site.run("backup", after := tmp_path / "after.zip")
    for table in KEPT:
        old, new = rows(BACKUP, table), rows(after, table)
        assert [{column: row[column] for column in old[0]} for row in new] == old

    api, printed = start(site)
    standing, flagged = {}, set()
    for row in rows(BACKUP, "qualification_qualification"):
        lot = f"&lot={row['lot_id']}" if row["lot_id"] else ""
        status = api(f"qualifications/status/?specification={row['specification_id']}{lot}")
        assert status["state"] == "initial"
        standing[names[row["specification_id"]]] = status["suspended_for"]
        if status["needs_review"]:
            flagged.add(names[row["specification_id"]])
    assert standing == SUSPENDED_FOR
    assert listed(printed) == {name for name, why in SUSPENDED_FOR.items() if why}
    assert "an earlier test has the same readings" in printed and "voiding them lifts the suspension" in printed
    # Only a level whose figures changed, or whose test is open, is put up for review.
    assert {name for name in flagged if not standing[name]} == {"one_failure_in_three_stretches", "reopened_unchanged"}
    for row in rows(BACKUP, "reports_issuedreport"):
        name = names[row["specification_id"]]
        expected = "suspended" if standing[name] else "review" if name in flagged else "issued"
        assert api(f"reports/{row['id']}/standing/")["result"] == expected, name

    def exposure(name):
        (test,) = (row["id"] for row in rows(BACKUP, "lots_endurancetest") if names[row["specification_id"]] == name)
        return [row["exposure"] for row in api(f"tests/{test}/results/")["criteria"]]

    assert exposure("dead_in_the_first_stretch") == [100 * 1000] * 4
    # The specimen drifted by 3%, so it runs on under the two mildest criteria.
    assert exposure("one_failure_in_three_stretches") == [19 * 3000 + 1000] * 2 + [20 * 3000] * 2


def test_a_new_installation_lists_nothing(install):
    assert "upgraded" not in first_words(install())


def test_the_list_waits_through_a_backup_for_the_first_start_and_comes_once(install, tmp_path):
    first, second = install(), install()
    # The schema is there already, as when a server has run before the restore.
    first.run("migrate")
    first.run("restore", BACKUP)
    first.run("backup", moved := tmp_path / "moved.zip")
    second.run("restore", moved)
    assert "impossible_hours" in listed(first_words(second))
    second.stop()
    assert "upgraded" not in first_words(second)
