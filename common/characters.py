"""Characters that are not text: control codes, non-characters, and halves of surrogate pairs.

They arrive by pasting, as Word's soft line break does. XML cannot hold most of them, and PostgreSQL not all.
"""

import re
from typing import Any

REPLACEMENT = "\ufffd"
_PLANE_ENDS = "".join(chr(plane << 16 | low) for plane in range(17) for low in (0xFFFE, 0xFFFF))
# Tabs and the usual line ends are text.
NOT_TEXT = re.compile(f"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef{_PLANE_ENDS}]")
# These have no shape, and can turn round the digits that follow a name.
DIRECTIONS = re.compile(r"[\u202a-\u202e\u2066-\u2069]")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_BREAKS = re.compile(r"[\x0b\x0c\x85\u2028\u2029]")
_SPACES = re.compile(r"[\t\n\r]+")


def clean_text(text: str) -> str:
    """Every kind of line break becomes the usual one. What else is not text becomes �, so that 1␁0 is never 10."""
    text = _BREAKS.sub("\n", DIRECTIONS.sub("", text))
    return NOT_TEXT.sub(lambda one: " " if one[0].isspace() else REPLACEMENT, text)


def clean_line(text: str) -> str:
    """Like `clean_text`, with a space for line breaks and tabs."""
    return _SPACES.sub(" ", clean_text(text))


def entered(value: Any, stored: Any = None, *, lines: bool = False) -> Any:
    """A field's new value with every string in it cleaned. Those in `stored` stay, since records refer to them."""
    kept, clean = set(_strings(stored)), clean_text if lines else clean_line

    def cleaned(one: Any) -> Any:
        if isinstance(one, str):
            return one if one in kept or (text := clean(one)) == one else text.strip()
        if isinstance(one, dict):
            found = {cleaned(key): cleaned(item) for key, item in one.items()}
            # Two names that become one would lose a value. Left as they are, they meet the check of such names.
            return found if len(found) == len(one) else one
        return type(one)(map(cleaned, one)) if type(one) in (list, tuple) else one

    return cleaned(value)


def is_storable(value: Any) -> bool:
    """For a value that must not be cleaned: whether both databases can hold every string in it."""
    return not any(map(_UNSTORABLE.search, _strings(value)))


def _strings(value: Any) -> list[str]:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list | tuple):
        return [text for one in value for text in _strings(one)]
    return [value] if isinstance(value, str) else []
