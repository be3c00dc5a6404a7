import io
from threading import Event

from common.commands import busy


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = Event()

    def isatty(self):
        return True

    def write(self, text):
        count = super().write(text)
        if text.strip():
            self.written.set()
        return count


def test_a_terminal_is_told_what_a_command_is_busy_with(monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with busy("issuing the report", delay=0.01):
        assert terminal.written.wait(20)
    assert "issuing the report: 00:" in terminal.getvalue()


def test_a_log_is_not(capsys):
    with busy("issuing the report", delay=0):
        pass
    assert capsys.readouterr() == ("", "")
