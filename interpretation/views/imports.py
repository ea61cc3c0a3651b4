"""The import page. The browser sends the files twice, so a preview stores nothing at all."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django_htmx.http import HttpResponseClientRedirect

from compute import InputError
from compute.constants import Document
from compute.data.masking import default_masks
from compute.data.soundings import TemSounding
from compute.formats import archives
from compute.formats.batch import Batch, UnreadableFiles
from compute.formats.findings import Found, ImportOptions
from interpretation import importing
from interpretation.access import fetch
from interpretation.descriptions import coverage, instrument, place
from interpretation.forms.settings import SettingsForm
from interpretation.models import Role, Survey
from interpretation.views.common import Request, page, posted
from interpretation.wording import counted

_MOST_ROWS = 200


def import_files(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    form = SettingsForm(ImportOptions, posted(request))
    outcome: Document = {}
    if form.is_valid() and request.FILES:
        try:
            batch = importing.read(survey, request.FILES.getlist("files"), form.settings)
            if "confirm" in request.POST:
                return _store(request, survey, batch)
            outcome = {
                "batch": batch,
                "rows": [_row(batch, each) for each in batch.soundings[:_MOST_ROWS]],
            }
        except InputError as refusal:
            unreadable = isinstance(refusal, UnreadableFiles)
            outcome = {"problems": getattr(refusal, "problems", [refusal]), "skippable": unreadable}
    template = "imports/preview.html" if "HX-Request" in request.headers else "imports/import.html"
    largest = archives.LARGEST_FILE // archives.MEGABYTE
    return page(request, template, survey, form=form, largest=largest, **outcome)


def _store(request: Request, survey: Survey, batch: Batch) -> HttpResponse:
    datasets = importing.store(survey, request.user, batch)
    stations = counted(len(batch.positions), "station")
    done = f"Imported {counted(len(datasets), 'dataset')} at" if datasets else "Placed"
    messages.success(request, f"{done} {stations}.")
    if "HX-Request" in request.headers:
        return HttpResponseClientRedirect(survey.get_absolute_url())
    return redirect(survey)


def _row(batch: Batch, found: Found) -> Document:
    sounding = found.sounding
    masks = list(default_masks(sounding).values())
    return {
        "file": found.file,
        "sounding": sounding,
        "coverage": coverage(sounding),
        "instrument": instrument(sounding.system) if isinstance(sounding, TemSounding) else "",
        "masked": sum(any(reasons) for reasons in zip(*masks, strict=True)),
        "place": place(batch.positions[sounding.station]),
    }
