"""The header row of a summary sheet, and what its words say of each column."""

import re

from lots.reader.gather.body import label
from lots.reader.history.records import FAILURES, NEEDED, WITHIN, Header, is_count
from lots.reader.language import words
from lots.reader.opening.table import Table, letter
from lots.reader.options import Options
from relstats.messages import Message

# The first role with a word in the header takes the column.
_ROLES = {
    "lot_size": "lot_size batch_size tetelnagysag tetelmeret losgrosse",
    "made_on": "made manufactured manufacture production produced gyartas gyartasi gyartva herstelldatum hergestellt",
    "started_on": "start started begin began from kezdet kezdete kezdes kezdo indulas inditas beginn startdatum "
    "prufbeginn von",
    "finished_on": "end ended finish finished completed stop stopped veg vege befejezes befejezve zaro ende enddatum "
    "prufende bis",
    "purpose": "purpose cel celja zweck",
    "temperature_c": "temperature temp homerseklet temperatur",
    "load": "load terheles last belastung",
    "equipment": "equipment oven berendezes kemence gerat",
    "notes": "note notes comment comments remark remarks megjegyzes bemerkung",
    "reference": "reference test_no test_number test_id report jegyzokonyv vizsgalatszam prufnummer",
    "specimens": "specimens specimen samples sample n ss qty quantity pieces pcs parts units tested db darab darabszam "
    "minta mintaszam mintanagysag mintak mintadarabszam anzahl stuck stuckzahl pruflinge stichprobe "
    "stichprobenumfang",
    "lot": "lot batch tetel tetelszam los losnummer charge",
    "type": "type component part device tipus alkatresz typ bauteil bauteiltyp",
    "hours": "hours h hrs duration time cycles days ora orak oraszam idotartam ido ciklus stunden dauer prufdauer "
    "prufzeit zyklen kh khr khrs khours kilohours ezerora uzemora "
    "betriebsstunden prufstunden laufzeit read_point readpoint",
    "date": "date datum",
}
# Headers whose words would otherwise lead to an earlier role.
_PHRASES = {
    "to": "finished_on", "hours tested": "hours", "sample type": "type", "production lot": "lot",
    "gyartasi tetel": "lot",
}  # fmt: skip
_TOTAL = {"total", "catastrophic", "teljes", "totalausfall", "totalausfalle"}
_EXPOSURE = re.compile(r"(component|device|unit|part|alkatresz|elem|bauteil) ?(hours|ora|stunden)|exposure")
_RATE = re.compile(r" (rate|rata|ausfallrate|fit|λ|lambda|confidence|bound) ")
_FAILED = re.compile(r" (fail|meghibasod|hiba|ausfall|ausgefallen|reject|rej |defe[ck]t|selejt|kiesett|fehler|bad )")
_CATASTROPHIC = re.compile(r"catastroph|katas[zt]+ro|totalausf|teljes (meg)?hib")
_MODE = re.compile(
    r" (opens?|opened|shorts?|shorted|breakdown|broken|cracked|burnt|dead|szakad\w+|(rovid)?zar(lat\w*)?|atut\w+|torott"
    r"|tores|offen|unterbr\w*|kurzschl\w+|durchschl\w+|bruch) "
)
_GOOD = re.compile(
    r" (good|pass|passed|passing|ok|surviv\w+|accepted|in spec|within|jo|megfelel[to]|hibatlan|ep|gut|gute|gutteile"
    r"|bestanden|i o|io|in ordnung|fehlerfrei) "
)
_NOT = re.compile(r" (not|no|non|nem|nicht|n(?= i o )) ")
_SUM = re.compile(r" (sum|all|overall|altogether|σ|ossz|osszes|osszesen|osszeg|mindosszesen|summe|(ins)?gesamt\w*) |∑")
_BELOW = re.compile(r"[<≤]|\b(within|under|below|less|up to|max|alatt\w*|belul\w*|unter|bis|innerhalb)\b|%-?ig\b")
_BAND = re.compile(r"(\d+(?:[.,]\d+)?)\s*%?\s*(?:[-–…]|\.{2,3}|to|bis|[<≤][^\d<≤]*[<≤]=?|[<≤]=?)\s*[<≤]?([\d.,]+)\s*%")
_DATE_CODE = re.compile(r" (date ?code|d ?c|datum ?kod|datums ?code|yyww|jjww|eehh|gyartasi het|fertigungswoche) ")
_THOUSANDS = re.compile(
    r"\b(thousands?|ezer(ora)?|tausend\w*|tsd|kilo ?hours|k ?(h|hrs?|hours|cycles))\b|\(k\)|\b10\^3|10³"
    r"|(?:[x×*·/]|\bin) ?1[., ]?000\b|(?:^|[(\[])1[., ]?000 ?(h|hrs?|hours|ora|std|stunden)?\.?(?:$|[)\]])"
)


def criterion_key(name: str) -> str:
    """What "Failures > 0,5 %" and "0.5%" have in common. A band such as "0.5–2%" goes by its lower end."""
    if percent := _BAND.search(name) or re.search(r"(\d+(?:[.,]\d+)?)\s*%", name):
        return f"{float(percent[1].replace(',', '.')):g}%"
    is_total = _TOTAL & set(words.tokens(name)) or _CATASTROPHIC.search(words.fold(name))
    return "total" if is_total else words.fold(name)


def is_band(header: str) -> bool:
    return bool(_BAND.search(header))


def may_be_a_sum(header: str) -> bool:
    """“Total” may head a sum as well as the total failures. “Catastrophic” may not."""
    return criterion_key(header) == "total" and not _CATASTROPHIC.search(words.fold(header))


def names_a_sum(header: str) -> bool:
    return bool(_SUM.search(_spaced(header))) or "∑" in header


def names_failures(header: str) -> bool:
    return bool(_FAILED.search(_spaced(header)))


def in_thousands(header: str) -> bool:
    return bool(_THOUSANDS.search(words.fold(header.replace("³", "^3"))))


def _spaced(header: str) -> str:
    return f" {' '.join(words.tokens(header))} "


def _role(header: str, criteria: set[str]) -> tuple[str, Message]:
    spaced = _spaced(header)
    if not header:
        return "ignore", Message("It has no header.")
    if words.fold(header) in criteria:
        return FAILURES + header, Message("Its header names a criterion.")
    if _EXPOSURE.search(spaced) or _RATE.search(spaced):
        return "ignore", Message("Lotbook works this out itself.")
    # "Last" is a load only in German.
    spaced = re.sub(r" last (?=read|meas|test|check|date|time|hour|day)", " ", spaced)
    role = _PHRASES.get(spaced.strip()) or next(
        (r for r, known in _ROLES.items() if any(f" {w.replace('_', ' ')} " in spaced for w in known.split())), ""
    )
    if _DATE_CODE.search(spaced) and role in ("", "date", "lot", "made_on"):
        role = "date_code"
    role = _count_role(header, spaced, role) or role
    return (role, Message("Its header says so.")) if role else ("ignore", Message("Its header is not known."))


def _count_role(header: str, spaced: str, role: str) -> str:
    """`role` is what the header would be otherwise: “Good parts” is no sample size."""
    key, failed, negated = criterion_key(header), _FAILED.search(spaced), _NOT.search(spaced)
    good = _GOOD.search(spaced)
    if key.endswith("%") and role != "load":
        if band := _BAND.search(header):
            return WITHIN + band[2].replace(",", ".") + "%" if key == "0%" else FAILURES + header
        # “Failures under 2%” and “Rejects (max 2%)” name the criterion.
        folded = re.sub(r"\b(under|max)\b", "", words.fold(header)) if failed else words.fold(header)
        below = (good or _BELOW.search(folded)) and not re.search("[>≥]", header) and not negated
        return WITHIN + key if below else FAILURES + header
    if role in ("", "specimens"):
        if good and not negated and (not failed or good[1] in ("hibatlan", "fehlerfrei")):
            return "good"
        if _MODE.search(spaced):
            return "mode"
    if key == "total" and (not role or failed or not may_be_a_sum(header)):
        return FAILURES + header
    if names_a_sum(header) and (not role or (failed and role == "specimens")):
        return "sum"
    return "failed" if (failed or good) and role in ("", "specimens") else ""


def _with_lower_row(cells: list[str], lower: list[str]) -> list[str] | None:
    """A merged "Failures" may have the criteria in the row under it."""
    filled = [cell for cell in lower if cell]
    if len(filled) < 2 or not all(is_count(_role(cell, set())[0]) for cell in filled):
        return None
    return [below or above for above, below in zip(cells, lower, strict=True)]


def find_header(table: Table, options: Options, criteria: set[str]) -> Header | None:
    best = None
    for row in [options.header_row - 1] if options.header_row else range(min(table.height, 250)):
        cells = table.row(row)[:200] if row < table.height else []
        both = _with_lower_row(cells, table.row(row + 1)[:200]) if row + 1 < table.height else None
        cells = both or cells
        chosen = {at: role for at in range(len(cells)) if (role := options.columns.get(letter(at)))}
        found = [
            (chosen[at], Message("You chose it.")) if at in chosen else _role(label(cell)[:200], criteria)
            for at, cell in enumerate(cells)
        ]
        roles, reasons = [role for role, _ in found], [reason for _, reason in found]
        ended = bool({"finished_on", "read_on"} & set(roles))
        for at in [at for at, role in enumerate(roles) if role == "date"]:
            roles[at] = "ignore" if ended else "finished_on"
            reasons[at] = Message("Another column has the end of the test.") if ended else reasons[at]
        score = len(set(roles) & {*NEEDED, "thousands"}) + any(role.startswith((FAILURES, WITHIN)) for role in roles)
        if score > (best.score if best else -1 if options.header_row else 1):
            first = row + 1 + bool(both)
            best = Header(row, tuple(roles), score, tuple(cells), first, 10**6, tuple(reasons), frozenset(chosen))
    return best
