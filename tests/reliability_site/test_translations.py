import re

import polib
from django.urls import reverse

from tests import catalogue

PLACEHOLDER = re.compile(r"%\(\w+\)s|%%|\{\w\}")


def test_every_message_is_translated_with_its_placeholders():
    known = catalogue.translations(polib.pofile(catalogue.PO))
    assert [text for context, text in catalogue.messages() if not known.get((context, text))] == []
    differing = [
        text for (_, text), own in known.items() if set(PLACEHOLDER.findall(text)) != set(PLACEHOLDER.findall(own))
    ]
    assert differing == []


def test_the_compiled_catalogue_is_current():
    compiled = polib.mofile(str(catalogue.PO.with_suffix(".mo")))
    assert catalogue.translations(compiled) == catalogue.translations(polib.pofile(catalogue.PO))


def test_each_user_chooses_their_own_language(pages, client_of):
    page = pages.post(reverse("language"), {"language": "hu", "next": reverse("lots")}, follow=True)
    assert "Tételek" in page.text
    assert "Tételek" not in client_of("viewer").get(reverse("lots")).text
