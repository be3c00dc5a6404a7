import re

import pytest
from django.urls import reverse
from django.utils import translation
from django.utils.html import escape, strip_tags

from common.rule_links import NUMBER, link_rules
from lots.models import Lot
from tests import catalogue

SENTENCE = "A lot without a failure cannot be excluded (Q9)."


def linked(html):
    return re.findall(r'<a class="rule" href="/rules/#(\w+)"', html)


@pytest.mark.parametrize("language", ["en", "hu"])
def test_every_rule_number_in_a_message_leads_to_its_text(pages, language):
    anchors = set(re.findall(r'<tr id="(\w+)"', pages.get(reverse("rules")).text))
    messages = [text for _context, text in catalogue.messages() if re.search(rf"\b{NUMBER}\b", text)]
    assert len(messages) > 100
    with translation.override(language):
        for message in messages:
            html = escape(re.sub(r"%\(\w+\)s", "<R1> (Q3)", translation.gettext(message)).replace("%%", "%"))
            numbers = re.findall(rf"\b{NUMBER}\b", message)
            assert linked(link_rules(html)) == numbers, message
            assert set(numbers) <= anchors and strip_tags(link_rules(html)) == html


@pytest.mark.parametrize(
    "html",
    [
        "<td>Q3</td><td>R1</td><p>Q3: spare parts</p><p>Oven 2 (H1, H2)</p><p>Third quarter (Q9).</p>",
        f'<input title="a > b" value="{SENTENCE}"><textarea>{SENTENCE}</textarea><option>{SENTENCE}</option>',
    ],
)
def test_users_text_and_form_values_are_left_alone(html):
    assert link_rules(html) == html


def test_a_link_ends_before_the_number_so_that_none_is_nested():
    html = link_rules(f'<a href="/x">{SENTENCE}</a>')
    assert html.startswith('<a href="/x">A lot without a failure cannot be excluded</a> (<a class="rule"')
    assert html.endswith(">Q9</a>).")


def test_a_page_links_its_own_numbers_but_not_a_lot_of_that_name(bench, pages):
    test = bench.counted(bench.specification(), by_band={"total": 1})
    Lot.objects.update(number="<b>(Q2)")
    page = pages.get(reverse("decide", args=[test.specification_id])).text
    assert "Q3" in linked(page) and "Q2" not in linked(page) and "&lt;b&gt;(Q2)" in page
    panel = pages.get(reverse("lot-exclusion", args=[test.lot_id]), headers={"HX-Request": "true"})
    assert linked(panel.text) == ["Q9"]


def test_a_hungarian_reader_is_told_that_the_rules_are_in_english(pages):
    note = '<p class="note">'
    assert note not in pages.get(reverse("rules")).text
    assert note in pages.get(reverse("rules"), headers={"Accept-Language": "hu"}).text
