"""The English, Hungarian and German words that laboratories put in their tables, in folded form."""

import re
import unicodedata
from fractions import Fraction


def fold(text: str) -> str:
    """Lower case, without accents and surplus spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def tokens(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|[#%]", fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)))


def _set(words: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in words.split())


SERIAL = _set(
    "serial sn specimen specimens specimenid sample samples sampleid serialno serialnumber dut id minta mintaszam "
    "mintadarab probadarab azonosito gyari gyariszam sorozatszam prufling pruefling probe probennummer muster "
    "seriennummer seriennr"
)
# These name the specimen only where nothing above does.
WEAK_SERIAL = _set(
    "unit part device item component resistor capacitor transistor diode name label piece alkatresz darab elem "
    "eszkoz jel nev bauteil teil exemplar pruflinge stuck"
)
COUNTER = _set(
    "no nr number num # index idx pos position channel ch slot socket step run row sorszam ssz szam nummer lfd kanal "
    "platz"
)
TIME = _set(
    "time t age ageing aging duration elapsed readout readpoint ido idotartam idopont uzemido vizsgalati zeit dauer "
    "prufzeit pruefzeit prufdauer pruefdauer testzeit testdauer laufzeit messzeit messzeitpunkt zeitpunkt testtime "
    "timepoint oraszam"
)
PARAMETER = _set("parameter param quantity characteristic jellemzo mennyiseg messgrosse merkmal kenngrosse")
UNIT = _set("unit units uom mertekegyseg egyseg einheit")
# A column so headed holds either readings or verdicts.
RESULT = _set("result results eredmeny ergebnis messergebnis")
VALUE = RESULT | _set(
    "value values reading readings measurement measured meas data ertek mert meres adat wert messwert messung istwert"
)
INITIAL = _set(
    "initial init start starting before pre pretest baseline new fresh original zero kezdeti kezdo kezdet kezdoertek "
    "kiindulasi kiindulo indulo elotte elott alap alapertek anfang anfangswert ausgangswert startwert vorher vor "
    "beginn anfangsmessung nullmessung erstmessung ausgangsmessung eingangsmessung vormessung neuwert nullwert "
    "received kezdetben elomeres"
)
FILLER = (
    VALUE
    | TIME
    | _set(
        "at as after post in of test stress interim intermediate final end utan utani utana mulva vizsgalat terheles "
        "kozbenso vegso vegertek nach bei prufung zwischenmessung endmessung endwert ende"
    )
)
CHANGE = _set(
    "δ delta change drift increase decrease shift deviation dr valtozas elteres novekedes anderung aenderung abweichung"
)
SUMMARY = _set(
    "mean average avg median min minimum max maximum stdev stddev sd std sigma range sum limit limits usl lsl "
    "tolerance nominal spread variance cpk summary statistics deviation atlag szoras osszeg osszesen hatar hatarertek "
    "turés tures nevleges terjedelem mittelwert mittel durchschnitt standardabweichung stabw stdabw summe gesamt "
    "anzahl grenzwert toleranz nennwert sollwert spannweite total count failures darabszam stdevp percentile "
    "quartile failed kozepertek atlagertek legkisebb legnagyobb hibas mittelwerte standardabw minimalwert "
    "maximalwert streuung ausfalle atl mittelw obergrenze untergrenze"
)
# These head a summary row only under specimens that are numbered.
SUMMARY_SIGNS = _set("n s x σ μ ø ∅ ⌀ mw cv db")
ASIDE = _set(
    "note notes comment comments remark remarks date timestamp datetime clock operator status result verdict pass "
    "lot batch type temperature temp humidity oven chamber equipment instrument band mode megjegyzes megjegyzesek "
    "datum kezelo allapot eredmeny minosites tetel tipus homerseklet paratartalom bemerkung bemerkungen kommentar "
    "anmerkung notiz prufer ergebnis los charge typ temperatur feuchte uhrzeit rh ambient tamb hofok "
    "raumtemperatur szobahomerseklet"
)
# A tester's own columns. They are not in `ASIDE`, because a specimen may well be called "Bin A".
BOOKKEEPING = _set(
    "site bin sbin hbin softbin hardbin binning coord xcoord ycoord wafer socket slot tray rack fixture head scan "
    "sweep seq sequence flag code messplatz prufplatz pruefplatz steckplatz sockel fach klasse merohely foglalat "
    "rekesz osztaly kod"
)
STRESS = _set(
    "degreesc degrees degc celsius kelvin thermocouple thermoelement hoelem ofen ofentemperatur pruftemperatur kammer "
    "kemence kamra setpoint tj tcase toven tchamber"
)
CATALOGUE = _set("rated catalog catalogue katalog katalogus katalogwert katalogusertek target nom soll")
DIFFERENCE = _set("diff difference differenz kulonbseg kul")
LIMITS = _set(
    "limit limits limitl limitu limith lolimit hilimit lowlimit highlimit llimit ulimit hlimit lolim hilim lim ll ul "
    "lsl usl lcl ucl lower upper low high lo hi min max spec ugw ogw usg osg untere obere grenze grenzwert "
    "untergrenze obergrenze also felso hatar hatarertek nominal target bias"
)
CONTROL = _set(
    "ctrl ctl cntrl control controls unstressed kontroll kontrol kontrolle kontrollminta kontrolldarab kontrollmuster "
    "kontrollprobe kontrollteil kontrollgruppe kontrollcsoport terheletlen unbelastet"
)
# These may as well begin a part's number, so their specimens must also keep still.
REFERENCE = _set(
    "ref reference referencia referenz referenzmuster referenzteil golden etalon witness vergleich vergleichsmuster"
)
YES = _set("x y yes true 1 i igen j ja wahr igaz")
NO = _set("n no false 0 - nem nein falsch hamis") | {""}
# A remark that explains why a specimen was not measured.
WITHDRAWN = _set(
    "removed withdrawn pulled lost missing skipped measured tested dpa analysis pending running kiveve kivettuk kivett "
    "elveszett mert mertuk merve vizsgalatra entnommen entfernt verloren fehlt gemessen analyse ok pass good"
)
# What may stand beside a failure in a remark without casting doubt on it.
OF_A_FAILURE = _set(
    "at after by found went was is circuit part specimen readout h utan nal nel kor lett bei nach ab ist"
)

# Hours in each unit. Cycles are counted as they stand.
TIME_UNITS = {
    word: Fraction(hours)
    for words, hours in (
        ("h hr hrs hour hours ora oras orak oranal oraban orakban uzemora", "1"),
        ("std stunde stunden betriebsstunden prufstunden", "1"),
        ("cycle cycles cyc ciklus zyklus zyklen", "1"),
        ("kh khr khrs", "1000"),
        ("d day days nap napos napok napban tag tage tagen", "24"),
        ("wk wks week weeks het hetes hetek woche wochen", "168"),
        ("min mins minute minutes perc perces percben minuten", "1/60"),
        ("s sec secs second seconds mp masodperc sek sekunden", "1/3600"),
    )
    for word in words.split()
}
# In brackets after "Time", these describe the hours and name no other unit.
OF_HOURS = _set(
    "o total cumulative cumulated cumul cum accumulated actual real net effective planned nominal approx running "
    "operating on under load oven life endurance storage htol htrb htgb htsl hts thb hast osszes osszesen tenyleges "
    "valos halmozott kumulalt eltelt tervezett nevleges gesamt kumuliert kum ist soll tatsachlich effektiv geplant"
)
# No fixed number of hours, so the user is asked.
CALENDAR = _set("month months mo year years yr honap ev monat monate monaten jahr jahre jahren")
CYCLES = _set("cycle cycles cyc ciklus zyklus zyklen")

FAILURES = {
    word: mode
    for mode, words in (
        ("open", "open opened open_circuit oc o/c o.c szakadt szakadas megszakadt elszakadt"),
        ("open", "offen unterbrochen unterbrechung unterbr"),
        ("short", "short shorted short_circuit short_circuited sc s/c s.c zarlat zarlatos rovidzar rovidzarlat"),
        ("short", "rovidzarlatos kurzschluss kurzgeschlossen"),
        ("breakdown", "breakdown atutes atutott durchschlag"),
        ("mechanical", "mechanical mechanical_damage broken cracked torott tores mechanikai_serules gebrochen bruch"),
        ("overload", "instrument_overload muszer_tulcsordulasa"),
        ("other", "other other_total_failure burnt burned leegett elegett verbrannt egyeb_teljes_meghibasodas"),
        (
            "total",
            "total total_failure fail failed failure dead defect defective catastrophic teljes teljes_meghibasodas "
            "hibas meghibasodott tonkrement rossz ausfall totalausfall ausgefallen defekt kaputt",
        ),
    )
    for word in _set(words)
}
OVERLOAD = _set(
    "ol o.l o/l 0l 0.l -ol +ol ovl ovld over overload overflow ovf overrange over_range inf +inf -inf infinity ∞ "
    "tulcsordulas uberlauf"
)
NOT_MEASURED = _set(
    "- -- --- – — n/a na n.a nm n.m nan null none missing not_measured removed nincs nincs_adat nem_mert nem_mertuk "
    "kiveve nicht_gemessen entnommen fehlt k.a n._a n._m k._a n.g no_data not_tested nem_merve keine_messung"
)

# What a parameter's usual symbol is called in a header.
NAMES = {
    "r": _set("resistance ellenallas widerstand"),
    "c": _set("capacitance capacity kapacitas kapazitat kapazitaet"),
    "l": _set("inductance induktivitas induktivitat"),
}
