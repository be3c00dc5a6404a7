from playwright.sync_api import expect

from lots.models import EnduranceTest

SHEET = """Type;Lot;Start;End;Specimens;Hours;0.5-2%;2-4%;>4%;Total;Shelf
TK;2507;2025-02-03;2025-02-24;120;500;1;0;0;1;B
;;;2025-03-17;;1000;4;1;0;5;
"""


def test_a_question_is_answered_and_a_role_is_changed(page, sign_in, tmp_path):
    (sheet := tmp_path / "history.csv").write_text(SHEET)
    sign_in("engineer")
    page.get_by_role("link", name="Import earlier tests").click()
    page.get_by_label("File").set_input_files(sheet)
    page.get_by_role("button", name="Upload and preview").click()
    expect(page.get_by_role("alert")).to_contain_text("“Total” (J1) may be the sum of its row")
    page.get_by_role("button", name="It is the sum").click()
    expect(page.locator("#column-J")).to_have_value("sum")
    expect(page.locator("#why-K")).to_have_text("Its header is not known.")
    page.locator("#column-K").select_option(label="Equipment")
    page.get_by_label("Create unknown types as").select_option("resistor")
    page.get_by_role("button", name="Read it again").click()
    page.get_by_role("button", name="Accept the file").click()
    expect(page.locator(".flash")).to_contain_text("Tests imported: 1")
    test = EnduranceTest.objects.get()
    assert (test.hours, test.specimens, test.equipment) == (1000, 120, "B")
