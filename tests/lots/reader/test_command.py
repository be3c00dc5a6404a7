import json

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
