"""From bytes to text: a byte-order mark, then the pattern of NULs, then strict UTF-8, then a code page."""

import codecs
import re

from lots.reader.options import ENCODINGS
from relstats.messages import InputError, Message

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = ("cp1250", "cp1252", "cp852", "mac-roman")
_EXPECTED = set("áéíóöőúüűÁÉÍÓÖŐÚÜŰäßÄµ°±Ω\u00a0–")


def decode(content: bytes, encoding: str = "") -> tuple[str, str]:
    """The text with \\n line ends, and the encoding used."""
    if encoding and encoding not in ENCODINGS:
        raise InputError(Message("Choose one of these: %(choices)s.", choices=", ".join(ENCODINGS)), field="encoding")
    encoding = encoding or _guess(content)
    try:
        decoded = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            Message(
                "Row %(row)s is not %(encoding)s text. Choose another encoding, or save the file as UTF-8.",
                row=content.count(b"\n", 0, error.start) + 1,
                encoding=encoding,
            )
        ) from None
    # DOS programs end a file with Ctrl-Z, and some loggers pad it with NULs.
    decoded = decoded.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in decoded:
        raise InputError(Message("This is not a table of text, nor an XLSX, XLS or ODS workbook."))
    if "\r" in decoded:
        decoded = decoded.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return decoded, encoding


def _guess(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    if content.isascii():
        return "utf-8"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        beyond_ascii = re.sub(rb"[\x00-\x7f]+", b"", content[: 2**20])[:10_000]
        return max(_CODE_PAGES, key=lambda page: _plausibility(beyond_ascii.decode(page, "replace")))
    return "utf-8"


def _plausibility(characters: str) -> float:
    return sum(1 if c in _EXPECTED else -9 if c == "\ufffd" else 0.5 if c in "àèçêñøåãôîâ" else 0 for c in characters)
