"""Procedures that are judged by count (section T). `loading` reads their tests, and `results` is what they come to."""

from qualification.programmes.loading import programme_of, programmes_of, rows_of
from qualification.programmes.results import PARTS, VERDICTS, Discounted, LeftOut, Programme, Round, Row

__all__ = [
    "PARTS",
    "VERDICTS",
    "Discounted",
    "LeftOut",
    "Programme",
    "Round",
    "Row",
    "programme_of",
    "programmes_of",
    "rows_of",
]
