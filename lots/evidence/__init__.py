"""Stored tests as the rules take them. `rows` reads them, `pieces` adds what section H needs to know of each, and
`objections` tells a user why hours do not count."""

from lots.evidence.pieces import REOPENED, Piece, Subject, load_pieces, present_pieces

__all__ = ["REOPENED", "Piece", "Subject", "load_pieces", "present_pieces"]
