"""A refusal as the command line words it."""

import re
import shlex
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from lots.reader.accept.question import Question
from relstats.messages import Message

_REPEATED = {"columns": "--column", "rows": "--row", "controls": "--control"}
_MOST_ALIKE = 10


def flags(options: Mapping[str, Any]) -> str:
    """The flags that set these fields of `Options`."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name in _REPEATED:
            items = [f"{key}={role}" for key, role in value.items()] if isinstance(value, Mapping) else value
            words += [word for item in items for word in (_REPEATED[name], item)]
        elif value is True:
            words.append(flag)
        elif name == "scans":
            words += [flag, ",".join(f"{at:.12g}" for at in value)]
        elif value is not False and value not in ("", None):
            words += [flag, f"{value:.12g}" if isinstance(value, float) else str(value)]
    if sys.platform == "win32":
        # cmd knows no single quotes, and PowerShell takes a bare comma for a list.
        return " ".join(
            word if re.fullmatch(r"[\w.=+-]+", word) else '"' + word.replace('"', '""') + '"' for word in words
        )
    return shlex.join(words)


def asked(question: Question) -> list[str]:
    lines = [str(question.text), *(f"  {answer.label}: {flags(answer.options)}" for answer in question.answers)]
    return lines + [f"  Answer with --{question.field.replace('_', '-')}."] * bool(question.field)


def causes(messages: Sequence[Message]) -> list[str]:
    """The messages, less those that only repeat the same fault for specimen after specimen."""
    seen: Counter[str] = Counter()
    lines = []
    for message in messages:
        seen[message.template] += 1
        if "serial" not in message.values or seen[message.template] <= _MOST_ALIKE:
            lines.append(str(message))
    return lines + [f"… and {len(messages) - len(lines)} more like these."] * (len(lines) < len(messages))
