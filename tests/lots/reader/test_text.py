import pytest

from lots.reader.check.plausibility import doubts
from lots.reader.opening import source
from lots.reader.options import Options
from lots.reader.read import examine, read_file
from relstats.messages import InputError


def read(text, known=None, **options):
    return read_file(text.encode(), Options(**options), known)


def cell(text, unit="Ω", **options):
    return (
        read(f"Specimen;0 h;500 h\nA;4700,5;{text}\nB;4700,5;4700,5\n", {"R": unit}, **options).series["R"].cell(1, 0)
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("4,7 kΩ", 4700), ("4k7", 4700), ("4700000 mΩ", 4700), ("0,0047 MΩ", 4700), ("4,7E+03", 4700),
        ("4 700,0", 4700), ("−3", -3), ("szakadt", "open"), ("Zárlat", "short"), ("9.9E37", "overload"),
        ("OL", "overload"), ("9.91E37", None), ("", None), ("<0,002", "<0.002"),
    ],
)  # fmt: skip
def test_cells_as_instruments_and_people_write_them(text, value):
    assert cell(text) == value


def test_an_overload_is_pointed_out_and_open_to_override():
    assert "loose probe" in str(examine(b"Specimen,0 h,5 h\nA,1,OL\n", Options()).notes[0])
    assert (cell("OL", overload="missing"), cell("9.91E37", not_a_number="failure")) == (None, "overload")


def test_every_problem_is_named_at_once():
    with pytest.raises(InputError) as caught:
        read("specimen,hours,R\nA,0,1O0\nA,-5,100\nB,0,#REF!\nC,0,1\nC,0,2\n")
    for text in ("C2: “1O0”", "B3: “-5” is a negative time", "C4: “#REF!”", "“1” (C5), “2” (C6)"):
        assert text in str(caught.value)


@pytest.mark.parametrize(
    ("rows", "warning"), [("A,1,1000\nB,2,2001", "about 1000 times"), ("A,1,1\nB,2,2", "identical")]
)
def test_a_doubtful_readout_is_warned_about(rows, warning):
    assert warning in str(doubts(read(f"Specimen,0 h,500 h\n{rows}"))[0])


def test_a_unit_of_another_kind_is_refused():
    with pytest.raises(InputError, match="cannot be converted to Ω"):
        cell("100 nF")


def test_too_many_readings_are_refused_before_the_text_is_split(monkeypatch):
    monkeypatch.setattr(source, "MOST_READINGS", 1000)
    rows = "".join(f"S{at},1,1,1\n" for at in range(8000))
    with pytest.raises(InputError, match="5 million readings"):
        read(f"Specimen,0 h,1 h,2 h\n{rows}")
    assert len(read("Specimen,0 h,1 h,2 h\nA,1,1,1\n" + rows.replace(",1,1", ",,")).serials) == 8001


def test_times_may_have_exponents():
    assert read("specimen,hours,R\nA,0E+00,1\nA,5.00E+02,1\nA,1.000E+03,1\n").hours == (0, 500, 1000)


def test_columns_timed_by_the_user_are_one_parameter_unless_the_user_names_two():
    text = "ch,a,b\n1,100,101\n2,100,105\n"
    assert len(read(text, columns={"B": "0", "C": "500"}).series) == 1
    assert list(read(text, columns={"B": "0:R", "C": "500:Q"}).series) == ["R", "Q"]
