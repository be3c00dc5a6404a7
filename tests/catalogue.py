"""Finds every message in the source and the templates, without gettext's programs."""

import io
from pathlib import Path

import polib
from babel.messages.extract import extract
from django.utils.translation.template import templatize

ROOT = Path(__file__).parent.parent
PACKAGES = ("reliability_site", "reports", "analysis", "qualification", "lots", "common", "relstats")
PO = ROOT / "reliability_site" / "locale" / "hu" / "LC_MESSAGES" / "django.po"
KEYWORDS = dict.fromkeys(("_", "gettext", "gettext_lazy", "gettext_noop", "Message"))
KEYWORDS |= dict.fromkeys(("pgettext", "pgettext_lazy"), ((1, "c"), 2))


def messages():
    """Each as (context, text), in the order of the files."""
    found = {}
    for path in (path for package in PACKAGES for path in sorted((ROOT / package).rglob("*"))):
        if path.suffix in (".py", ".html") and "migrations" not in path.parts:
            text = path.read_text(encoding="utf-8")
            if path.suffix == ".html":
                text = "\n".join(line.lstrip() for line in templatize(text).splitlines())
            for _line, message, _comments, context in extract("python", io.BytesIO(text.encode()), KEYWORDS):
                found[context, message] = None
    return list(found)


def translations(catalogue):
    return {(entry.msgctxt, entry.msgid): entry.msgstr for entry in catalogue}


def update():
    catalogue = polib.pofile(PO, wrapwidth=0)
    known = translations(catalogue)
    catalogue[:] = [
        polib.POEntry(msgctxt=context, msgid=text, msgstr=known.get((context, text), ""))
        for context, text in messages()
    ]
    catalogue.save()
    catalogue.save_as_mofile(PO.with_suffix(".mo"))
    return catalogue.untranslated_entries()


if __name__ == "__main__":
    for entry in update():
        print(f"Untranslated: {entry.msgid}")
