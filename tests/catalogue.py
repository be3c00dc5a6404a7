"""Finds every message in the source and the templates, without gettext's programs."""

import ast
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


def _in_source(text):
    """By the syntax tree, which also has the calls inside f-strings."""
    calls = [node for node in ast.walk(ast.parse(text)) if getattr(getattr(node, "func", None), "id", "") in KEYWORDS]
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        texts = [argument.value for argument in call.args if isinstance(argument, ast.Constant)]
        if texts:
            yield (texts[0], texts[1]) if KEYWORDS[call.func.id] else (None, texts[0])


def _in_template(text):
    code = "\n".join(line.lstrip() for line in templatize(text).splitlines())
    return [(context, message) for _, message, _, context in extract("python", io.BytesIO(code.encode()), KEYWORDS)]


def messages():
    """Each as (context, text), in the order of the files."""
    finders = {".py": _in_source, ".html": _in_template}
    paths = [path for package in PACKAGES for path in sorted((ROOT / package).rglob("*")) if path.suffix in finders]
    return list(dict.fromkeys(one for path in paths for one in finders[path.suffix](path.read_text(encoding="utf-8"))))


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
