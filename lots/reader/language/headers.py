"""What a column's header says that it holds."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache

from lots.reader.language import words
from lots.reader.language.marks import Marks, doubtful_mark
from lots.reader.language.units import parse_unit
from relstats.messages import InputError, Message


class Role(StrEnum):
    SERIAL = "serial"
    HOURS = "hours"
    PARAMETER = "parameter"
    UNIT = "unit"
    VALUE = "value"
    IGNORE = "ignore"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Column:
    """A column of values may itself fix their `hours`, `parameter` or `serial`.

    `rank` says how sure the header is: 2 beyond doubt, 1 likely, 0 a last resort; 3 is the user's word,
    and 4 their word on the parameter too.
    `time_unit` is the folded word for the unit of its times. `doubtful` is the mark that was taken to group the
    thousands of its time, though it could be a decimal mark.
    """

    index: int
    header: str
    role: Role = Role.UNKNOWN
    rank: int = 1
    hours: float | None = None
    parameter: str = ""
    serial: str = ""
    unit: str = ""
    time_unit: str = ""
    is_change: bool = False
    doubtful: str = ""

    @property
    def assignment(self) -> str:
        """The role as `assigned` reads it."""
        if self.role is not Role.VALUE:
            return "ignore" if self.role is Role.UNKNOWN else str(self.role)
        what = "specimen" if self.serial else "value" if self.hours is None else f"{self.hours:.12g}"
        return f"{what}:{self.parameter}" if self.parameter else what


# In "R25 500 h" the space sets a name apart; in "R1 000 h" it can only group digits.
_DIGITS = r"(?:(?!(?<=\w)\d+ [1-9])[1-9]\d{0,2}(?:[ .,'’]\d{3})+(?!\d)|\d+)(?:[.,]\d+)?"
_WITH_UNIT = re.compile(rf"(?<![\d.,])((?:(?<![^\s=(\[])-)?{_DIGITS})[\s_-]*[(\[]?([^\W\d_]+)\.?[)\]]?")
_BARE = re.compile(rf"((?:(?<![^\s=(\[])-)?{_DIGITS})")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]|(?:/|\bin )\s*(\S+)\s*$")
# As Lotbook exports it: the parameter's name is taken literally, whatever words or digits it has.
_OWN_HEADER = re.compile(
    r"(?:'(?='*[-=+@]))?(?P<name>.+) @ (?P<time>[\d.]+) (?P<counted>h|cycles)(?: \[(?P<unit>.+)\])?"
)
_HEADER_MARKS = Marks(thousands=".,")
_DATE = r"(?:19|20)\d\d[-./] ?\d\d?[-./] ?\d\d?\.?|\d\d?[./]\d\d?[./](?:19|20)?\d\d"
_THOUSAND = r"(?:thousands?|1[,.]?000'?s|[x×*] ?1[,. ]?000|ezer|tausend(?:e|en)?|tsd)"
_HOURS = r"(?:hours?|hrs?|h|(?:üzem)?[óo]r[aá](?:ban)?|(?:betriebs)?stunden|std)\b"
_RESPELLINGS = [
    (re.compile(pattern), new)
    for pattern, new in (
        (rf"(?<![\d.])(?:{_DATE})(?!\d)", " "),
        (r"(?i)(?<![a-z])(tan|tg)[ _]?(?:δ|delta|\((?:δ|delta)\))", r"\1δ"),
        (rf"(?i)\b{_THOUSAND}[ _.]*(?:of )?{_HOURS}", " khrs "),
        (rf"(?i)(?<!\d )\b{_HOURS}[ ,]*[(\[]?(?:in )?{_THOUSAND}\.?[)\]]?$", " khrs "),
        (r"(?i)\bk(?:ilo)?[ -]?(?:hours|óra|std|stunden)\b", "khrs"),
        (r"(?i)(?<=\d) ?k ?(?:h|hrs?|hours)\b", " kh"),
        (r"(?i)^([\d.,]+) ?k$", r"\1 kh"),
        (r"(?i)(?<=\d)\.? ?ó\b", " h"),
        (r"(?i)(?<=\d)\. (?=[óo]r|nap|h[ée]t|tag|woche|stunde)", " "),
        # A code page without Ω puts ? or O in its place.
        (r"(?<=[(\[])([kKMGm])[?O](?=[)\]])", r"\1Ω"),
        (r"(?i)(?<=[(\[])[x×] ?1000 ?(?=Ω|ohm)", "k"),
        (r"(?i)\banfangs(?!wert|messung)", "Anfang "),
        (r"\b([A-Z])(init(?:ial)?)\b", r"\1 \2"),
        (r"([Δd])([A-Z]\w*?) ?/ ?\2(?:_?[0o])?\b", r"\1\2"),
    )
]
_HOURS_AND_MINUTES = re.compile(r"(?<![\d.,])(\d{1,6}) ?h ?(\d\d?) ?min\b")
_TEMPERATURE = re.compile(r"[-+]?\d+ ?°[CF]")
_TARGET = re.compile(r"(?i)\b(?:target|planned|nominal|max|soll|terv|névleges)[^\W\d]*[\s.:=]*[\d.,]+")
_HOURS_WORDS = {"hours", "hrs", "stunden", "uzemora"}


def to_hours(digits: str, unit: str, marks: Marks = _HEADER_MARKS) -> float | None:
    plain = (Marks() if unit.startswith("kh") else marks).plain(digits.lstrip("-"))
    if plain is None or len(plain) > 30:
        return None
    return float(Fraction(plain) * words.TIME_UNITS.get(unit, 1)) * (-1 if digits.startswith("-") else 1)


def respelt(header: str) -> str:
    label = unicodedata.normalize("NFKC", " ".join(header[:200].split())).replace("−", "-").replace("∆", "Δ")
    for pattern, new in _RESPELLINGS:
        label = pattern.sub(new, label)
    return _HOURS_AND_MINUTES.sub(lambda found: f"{int(found[1]) * 60 + int(found[2])} min", label)


@lru_cache(maxsize=4096)
def describe(index: int, header: str, aside: frozenset[str] = words.ASIDE) -> Column:
    column = Column(index, header)
    if (own := _OWN_HEADER.fullmatch(header[:200])) and (hours := to_hours(own["time"], "", Marks())) is not None:
        unit = own["unit"] or ""
        exact = replace(column, role=Role.VALUE, rank=2, hours=hours, parameter=own["name"], time_unit=own["counted"])
        return replace(exact, unit=unit.removeprefix("Δ"), is_change=unit == "Δ%" or own["name"].startswith("Δ"))
    label = respelt(header)
    found = set(words.tokens(label))
    if not found:
        return column
    is_change = bool(found & words.CHANGE) or "Δ" in label
    readout = _readout(column, label)
    if found & (aside | words.SUMMARY) - words.CHANGE - set(words.TIME_UNITS) and not found & words.SERIAL:
        if found & _HOURS_WORDS and not readout:
            return replace(column, role=Role.HOURS, time_unit="h")
        return replace(column, role=Role.IGNORE)
    if readout:
        return replace(readout, is_change=is_change)
    bare = _TEMPERATURE.sub(" ", label)
    if not any(map(str.isdigit, bare)) and (key := _key_column(column, bare)):
        return key
    if found <= {"min", "std"} or ("°" in label and found <= {"t", "ta", "amb", "c"}):
        return replace(column, role=Role.IGNORE)
    return replace(_named(column, label), is_change=is_change)


def _key_column(column: Column, label: str) -> Column | None:
    found = set(words.tokens(label))
    units = [token for token in words.tokens(label) if token in words.TIME_UNITS]
    # "DUT A" is one specimen, and a time in nanoseconds is a parameter.
    if not found or (re.fullmatch(r"\w{2,}[ _-][A-M]", label) and found & words.SERIAL) or found & {"ns", "μs", "ps"}:
        return None
    only_time = found <= words.FILLER | set(words.TIME_UNITS)
    if found & words.SERIAL or words.tokens(label) == ["s", "n"]:
        of_a_group = found & (words.ASIDE | {"size"}) or (found & {"test", "board"} and found & words.SERIAL == {"id"})
        return replace(column, role=Role.SERIAL, rank=0 if of_a_group else 2)
    # These may as well be a standard deviation, or the day of the month.
    if found == {"std"} or (found - (words.FILLER - words.TIME) in ({"day"}, {"nap"})):
        return replace(column, role=Role.HOURS, rank=0, time_unit=units[-1])
    if (
        found & words.TIME - {"t"}
        or any(token.endswith(("zeit", "dauer")) for token in found)
        or re.search(r"[(\[](h|(?i:hrs?))[)\]]|(?i:read point)", label)
        or any(len(u) > 3 or u == "ora" for u in units)
        or (only_time and found & {"t", "h", "hr", "hrs", "kh", "khr"})
    ):
        if "°" not in label:
            return replace(column, role=Role.HOURS, rank=2 if units else 1, time_unit=units[-1] if units else "")
        return replace(column, role=Role.IGNORE)
    if found <= words.PARAMETER | {"name", "test", "measured", "mert"} and found & words.PARAMETER:
        return replace(column, role=Role.PARAMETER)
    if found <= words.UNIT - words.WEAK_SERIAL:
        return replace(column, role=Role.UNIT)
    if found <= words.WEAK_SERIAL | words.COUNTER:
        return replace(column, role=Role.SERIAL, rank=int(bool(found & words.WEAK_SERIAL)))
    return None


def _readout(column: Column, label: str) -> Column | None:
    """A header such as "500 h", "R (1 000 óra) [kΩ]", "t=168", "R0" or "Initial"."""
    for found in _WITH_UNIT.finditer(label):
        unit = words.fold(found[2])
        if unit in words.TIME_UNITS and (hours := to_hours(found[1], unit)) is not None:
            rest = _named(column, f"{label[: found.start()]} {label[found.end() :]}")
            doubtful = "" if unit == "kh" else doubtful_mark(found[1])
            return replace(rest, role=Role.VALUE, rank=2, hours=hours, time_unit=unit, doubtful=doubtful)
    if set(words.tokens(label)) & words.INITIAL:
        return replace(_named(column, label), role=Role.VALUE, rank=2, hours=0.0)
    numbers = list(_BARE.finditer(_TEMPERATURE.sub(lambda found: " " * len(found[0]), label)))
    if set(words.tokens(label)) & words.CALENDAR and not (numbers and numbers[0][1] == "0"):
        return None
    if len(numbers) == 1 and (hours := to_hours(numbers[0][1], "")) is not None:
        before = words.tokens(label[: numbers[0].start()])
        unit = before[-1] if before and before[-1] in words.TIME_UNITS and before[-1] not in ("s", "d") else ""
        rest = _named(column, f"{label[: numbers[0].start()]} {label[numbers[0].end() :]}")
        hours *= float(words.TIME_UNITS.get(unit, 1))
        return replace(
            rest, role=Role.VALUE, rank=0, hours=hours, time_unit=unit, doubtful=doubtful_mark(numbers[0][1])
        )
    return None


def has_strange_time_unit(header: str) -> bool:
    """A header of times such as "Time (months)" or "Hours (x1000)", which must not be taken for hours."""
    label = _TARGET.sub(" ", _TEMPERATURE.sub(" ", header[:200]))
    inside = [set(words.tokens(found[1] or "")) for found in _BRACKETS.finditer(label)]
    named = set(words.tokens(label)) & set(words.TIME_UNITS)
    return bool(re.search(r"(?<!\d)1[.,]?000|10³|10\^3", label)) or (
        not named
        and (
            any(one - words.FILLER - words.OF_HOURS for one in inside)
            or bool(set(words.tokens(label)) & words.CALENDAR)
        )
    )


def split_unit(name: str) -> tuple[str, str]:
    """The name and the unit of a text such as "R [kΩ]"."""
    found = [one for one in _BRACKETS.finditer(name) if one.end() == len(name)]
    unit = (found[0][1] or found[0][2] or "").strip() if found else ""
    return (name[: found[0].start()].strip(), unit) if unit != "R" and parse_unit(unit) else (name, "")


def _named(column: Column, label: str) -> Column:
    """Take the unit and the parameter's name from what is left of a header."""
    unit = ""
    for found in _BRACKETS.finditer(label):
        inside = (found[1] or found[2] or "").strip()
        if inside != "R" and parse_unit(inside):
            unit, label = inside, label.replace(found[0], " ")
    kept: list[str] = []
    for part in re.findall(r"[^\s_()\[\]=:@,;]+", label):
        folded = words.fold(part).strip(".-/")
        # A single letter such as R, F or V names the parameter, not its unit; "1 kHz" is a condition.
        if (
            not unit
            and not (kept and _BARE.fullmatch(kept[-1]))
            and (len(part) > 1 or part in "Ω%")
            and parse_unit(part)
            and not (part.isupper() and len(part) == 2 and part.isascii())
        ):
            unit = part
        elif (
            folded
            and folded not in words.FILLER | words.INITIAL | words.CHANGE - {"δ"}
            and (folded not in words.TIME_UNITS or part in ("D", "S"))
        ):
            kept.append(part.strip("-").removeprefix("Δ"))
    return replace(column, parameter=" ".join(filter(None, kept))[:40], unit=unit)


def assigned(column: Column, assignment: str) -> Column:
    """The user's word: serial, hours, parameter, unit, ignore; value, specimen, control or a time, with `:name`."""
    what, _, parameter = (part.strip() for part in assignment.partition(":"))
    value = replace(
        column,
        role=Role.VALUE,
        rank=4 if parameter else 3,
        hours=None,
        doubtful="",
        serial="",
        parameter=parameter or column.parameter,
    )
    if what in ("serial", "hours", "parameter", "unit", "ignore"):
        return replace(column, role=Role(what), rank=3, hours=None)
    if what == "value":
        return value
    if what in ("specimen", "control"):
        return replace(value, serial=column.header, parameter=parameter, unit="")
    if re.fullmatch(r"\d{1,15}([.,]\d{1,15})?", what, re.ASCII):
        return replace(value, hours=float(what.replace(",", ".")), time_unit="")
    raise InputError(
        Message(
            "“%(text)s” is no column role. Use serial, hours, parameter, unit, ignore, value, specimen or a time.",
            text=assignment[:40],
        ),
        field="columns",
    )
