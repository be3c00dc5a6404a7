"""Upload, preview with each guess open to override, accept."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from common import wording
from common.database import consistent_reading
from common.errors import Refused
from common.models import Role
from common.repeats import works_first
from common.services.files import MOST_BYTES
from common.views.files import attachment
from common.views.pages import actor, form_page, needs, posted
from common.writing import postponed, writing
from lots import applied, exports
from lots.describe import cell_text
from lots.forms.roles import Choices, as_query
from lots.forms.uploads import AcceptForm, FileForm, ReadingOptionsForm, SaveAsForm, TableOptionsForm, named_files
from lots.import_plan import ImportPlan, listed, plan_files
from lots.models import EnduranceTest, SavedMapping, Upload
from lots.models.uploads import preview_url
from lots.reader.opening.table import Table, letter, quoted
from lots.services import uploads
from lots.services.approval import results_fingerprint
from lots.summary import Summary
from lots.views.account import Drawing, asked, file_times
from lots.views.endurance import get_test

MOST_COLUMNS_SHOWN = 40
MOST_FILES = 100


def excerpt(table: Table, header_row: int | None, roles: Sequence[str], typed: Any) -> dict[str, Any]:
    """The top of a table as it was split, with each column's guessed role."""
    width, first = min(len(table.columns), MOST_COLUMNS_SHOWN), max(0, (header_row or 0) - 3)
    return {
        "columns": [
            (letter(at), roles[at] if at < len(roles) else "", typed.get(f"column-{letter(at)}", ""))
            for at in range(width)
        ],
        "rows": [
            (row + 1, row == header_row, [quoted(table.columns[at][row]) for at in range(width)])
            for row in range(first, min(table.height, first + 9))
        ],
    }


def upload_page(request: HttpRequest, test: EnduranceTest | None, title: str, template: str) -> HttpResponse:
    def save(file: Any, mapping: SavedMapping | None) -> str:
        files = named_files(request.FILES.getlist("file") if test else [file])
        kept = [upload.pk for upload in uploads.upload_files(actor=actor(request), test=test, files=files)]
        return preview_url(kept, test is not None, as_query(mapping.options if mapping else {}))

    form = FileForm(**posted(request))
    form.fields["file"].widget.attrs["multiple"] = test is not None
    if not SavedMapping.objects.exists():
        form.fields["mapping"].widget = forms.HiddenInput()
    page = {"title": title, "button": _("Upload and preview")}
    response = form_page(request, form, save, template=template, parent=test, most_bytes=MOST_BYTES, **page)
    # A script would follow the redirect itself, and the file would be read twice.
    if "X-Upload" in request.headers and "Location" in response:
        return HttpResponse(status=204, headers={"X-Next": response["Location"]})
    return response


@contextmanager
def accepting(request: HttpRequest, form: SaveAsForm, options: TableOptionsForm) -> Iterator[dict[str, Any]]:
    """Yields the form's values. The file and its mapping are stored together, or the form shows why not."""
    values = dict(form.cleaned_data)
    name = values.pop("save_as")

    @contextmanager
    def with_mapping() -> Iterator[None]:
        with transaction.atomic():
            if name:
                uploads.save_mapping(actor=actor(request), name=name, options=options.chosen())
            yield

    with form.refusals(), postponed(with_mapping):
        yield values
        # The mapping is saved even if nothing else was.
        with writing():
            pass


@needs(Role.TECHNICIAN)
def upload_readings(request: HttpRequest, pk: int) -> HttpResponse:
    return upload_page(request, get_test(pk), _("Upload readings"), "lots/upload.html")


def download(request: HttpRequest, pk: int, name: str) -> HttpResponseBase:
    test = get_test(pk)
    if name not in exports.EXPORTS:
        raise Http404
    try:
        return attachment(*exports.export(test, name))
    except Refused as error:
        messages.error(request, str(error))
        return redirect(test)


@works_first
@needs(Role.TECHNICIAN)
def preview_readings(request: HttpRequest, pk: int) -> HttpResponse:
    """The options are in the address, so that what is accepted is what was previewed."""
    upload = get_object_or_404(Upload, pk=pk, test__isnull=False)
    assert upload.test_id
    upload.test = test = get_test(upload.test_id)
    together, choices = _together(request, upload), Choices(request.GET)
    options = ReadingOptionsForm(choices.query, parameters=list(test.specification.units))
    chosen, mistyped = options.chosen(), bool(options.errors or choices.errors)
    form = AcceptForm(**posted(request))
    if form.is_valid() and not mistyped:
        with accepting(request, form, options) as values:
            done = uploads.accept_readings(
                actor=actor(request), upload=upload, together=together, options=chosen, **values
            )
        if not form.errors:
            text = _("The file changes nothing.") if done.changes_nothing else _("The file’s readings are stored.")
            messages.success(request, text)
            return redirect(test)

    batch = [upload, *together]
    with consistent_reading():
        if form.is_bound:
            test = get_test(test.pk)
        form.initial["seen"] = results_fingerprint(test)
        plan = plan_files(test, [(one.file.name, one.file.read()) for one in batch], chosen)
    if form.is_bound:
        form.data = {**request.POST.dict(), "seen": form.initial["seen"]}
    options.show_guesses(plan.reading.how | {"overload": "failure", "not_a_number": "missing"})
    context: dict[str, Any] = {"upload": upload, "parent": test, "test": test, "form": form, "options": options}
    context |= {"plan": plan, "together": together, "mistyped": mistyped, "has_choices": bool(chosen)}
    context |= Drawing(plan, choices, chosen).context() | _outcome(plan, test)
    context["question"] = question = asked(plan.reading.question, chosen)
    context["plain_url"] = preview_url([one.pk for one in batch])
    context["time_symbol"] = wording.unit_symbol(test.specification.unit)
    if together:
        context["times"] = file_times(plan, [one.file.name for one in batch], choices, chosen.get("scans", ()))
        options.fields["scans"].widget = options.fields["hours"].widget = forms.HiddenInput()
    stuck = plan.problems and not (question and (question["answers"] or together))
    context["more_options"] = options.errors or stuck or plan.left_out or chosen.keys() - {"columns", "rows", "scans"}
    return render(request, "lots/upload_preview.html", context, status=400 if form.errors else 200)


def _together(request: HttpRequest, upload: Upload) -> list[Upload]:
    """The other files of the address, in its order."""
    ids = list(dict.fromkeys(request.GET.getlist("with")))
    if len(ids) >= MOST_FILES or not all(one.isascii() and one.isdecimal() and len(one) < 19 for one in ids):
        raise Http404
    others = Upload.objects.filter(test=upload.test).exclude(pk=upload.pk)
    return [get_object_or_404(others, pk=one) for one in ids]


def _outcome(plan: ImportPlan, test: Any) -> dict[str, Any]:
    if plan.grading is None or plan.difference is None:
        return {}
    return {
        "failures": [
            (now.label, now.failures, plan.grading.tally(at).failures) for at, now in enumerate(Summary(test).rates)
        ],
        "limits": applied.limit_rows(test, plan.hours),
        "replacements": [
            (one, cell_text(one.before), cell_text(one.after)) for one in plan.difference.replacements(100)
        ],
        "controls": listed(plan.controls),
        "has_new_readout": plan.hours[-1] not in plan.stored.readings.hours,
    }
