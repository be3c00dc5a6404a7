"""A laboratory's summary sheet of earlier tests."""

from lots.reader.history.sheet import FAILURES, ROLES, Header, History, Row, criterion_key, read_history

__all__ = ["FAILURES", "ROLES", "Header", "History", "Row", "criterion_key", "read_history"]
