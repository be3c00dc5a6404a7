import json

import pytest

from lots.reader.command import main
from tests.bench import FILES


def test_the_table_has_a_line_for_each_criterion(capsys):
    assert main([str(FILES / "wide.csv"), "--criteria", "0.5,2,4"]) == 0
    assert [line.split()[:2] for line in capsys.readouterr().out.splitlines()[2:6]] == [
        ["0.5%", "15"], ["2%", "9"], ["4%", "5"], ["total", "2"]
    ]  # fmt: skip


def test_a_direction_counts_one_side_only(capsys):
    main([str(FILES / "wide.csv"), "--criteria", "2", "--direction", "down", "--json"])
    assert sorted(json.loads(capsys.readouterr().out)["criteria"]["2%"]["failed_at"]) == ["R01", "R02", "R04", "R07"]


def test_a_missing_file_is_a_message(capsys, tmp_path):
    assert main([str(tmp_path / "none.csv"), "--criteria", "2"]) == 2
    assert "No such file" in capsys.readouterr().err


@pytest.fixture
def grade(capsys, tmp_path):
    def run(files, *flags):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        code = main([*(str(tmp_path / name) for name in files), "--criteria", "2", *flags])
        return code, *capsys.readouterr()

    return run


def test_several_files_take_their_times_in_the_order_given(grade):
    files = {"after.csv": "SN,R\nK2,103\nK1,100.4\n", "before.csv": "SN,R\nK1,100.1\nK2,99.9\n"}
    assert "--scans" in grade(files)[2]
    assert json.loads(grade(files, "--scans", "500,0", "--json")[1])["criteria"]["2%"]["failed_at"] == {"K2": 500}


def test_controls_are_shown_apart_and_watch_the_meter(grade):
    files = {"a.csv": "SN,0 h,500 h\nK1,100.1,100.3\nK2,99.9,103\nK3,100.2,103\n"}
    _, out, err = grade(files, "--control", "K3")
    assert out.startswith("2 specimens") and "no hours or failures (1): K3." in out
    assert "the meter may be off" in err
    assert json.loads(grade(files, "--control", "K3", "--json")[1])["controls"] == ["K3"]
    code, _, err = grade(files, "--control", "K9")
    assert code == 2 and "no specimen K9" in err


def test_the_account_is_printed_with_a_result_and_with_a_refusal(grade):
    files = {"a.csv": "SN,0 h,500 h\nK1,100.1,100.3\nK2,99.9,103\n"}
    assert "Columns" in grade(files, "--explain")[1]
    _, out, err = grade(files, "--explain", "--json")
    assert json.loads(out)["specimens"] == 2 and "Columns" in err
    code, out, err = grade({"b.csv": "SN,ΔR/R 500 h\nK1,0.001\nK2,0.03\n"}, "--explain")
    assert code == 2 and "Columns" in out and "--values fraction" in err


def test_a_baseline_is_asked_for_and_hours_count_from_it(grade):
    one = {"a.csv": "SN,24 h,524 h\nK1,100.1,100.3\nK2,99.9,103\n"}
    two = {"24h.csv": "SN,R\nK1,100.1\nK2,99.9\n", "524h.csv": "SN,R\nK1,100.3\nK2,103\n"}
    assert "--baseline" in grade(one)[2] and "--baseline" in grade(two)[2]
    assert json.loads(grade(one, "--baseline", "--json")[1])["criteria"]["2%"]["failed_at"] == {"K2": 500}
