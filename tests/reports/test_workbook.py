import io
import tempfile
import tracemalloc

import pytest

from common.errors import Refused
from common.exports import Sheet, xlsx_bytes, xlsx_file
from common.views.files import attachment
from lots import exports
from tests.reports.reading import workbook


def peak_bytes(rows):
    tracemalloc.start()
    try:
        xlsx_file([Sheet("One", ([f"S{at}", at / 7, at / 3] for at in range(rows)))]).close()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_does_not_grow_with_the_rows(usual_garbage_collection):
    peak_bytes(1)
    assert peak_bytes(4000) < 1.3 * peak_bytes(1000)


def test_a_workbook_may_have_more_sheets_than_a_process_may_have_open_files():
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_NOFILE)
    with tempfile.TemporaryFile() as next_free:
        resource.setrlimit(resource.RLIMIT_NOFILE, (next_free.fileno() + 60, usual[1]))
    try:
        content = xlsx_bytes(Sheet(f"T-{at}", [["Head"], [at]]) for at in range(80))
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, usual)
    assert [list(sheet.values) for sheet in workbook(content)] == [[("Head",), (at,)] for at in range(80)]


def test_nothing_is_left_on_disk_even_after_a_refusal(tmp_path, monkeypatch):
    def refusing():
        yield ["Head"]
        raise Refused("Too large")

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    xlsx_bytes([Sheet("One", [[1]])])
    with pytest.raises(Refused):
        xlsx_bytes([Sheet("One", [[1]]), Sheet("Two", refusing())])
    assert list(tmp_path.iterdir()) == []


def test_a_draft_is_streamed_from_disk_with_every_reading(bench, api, monkeypatch):
    monkeypatch.setattr(exports, "SPECIMENS_AT_ONCE", 2)
    test = bench.start(specimens=5)
    before, after = [100, 101, 102, 103, 104], [100.1, 101.1, "open", 103.1, 104.1]
    bench.read(test, 0, before)
    bench.read(test, 1000, after)
    bench.finish(test)
    sent = []
    monkeypatch.setattr("reports.api.attachment", lambda *given: sent.append(given[1]) or attachment(*given))
    answer = api.get("/api/v1/reports/draft/", {"kind": "data", "subject": test.specification_id, "format": "xlsx"})
    content = answer.getvalue()
    assert not isinstance(sent[0], bytes | io.BytesIO) and sent[0].closed
    assert int(answer["Content-Length"]) == len(content)
    assert list(workbook(content)[str(test)].values)[1:] == list(zip("12345", before, after, strict=True))
