"""The import page. The browser sends the files twice, so a preview stores nothing at all."""

from collections.abc import Iterator
from itertools import islice

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect

from compute import InputError
from compute.constants import Document
from compute.data.masking import default_masks
from compute.data.soundings import TemSounding
from compute.formats import archives
from compute.formats.batch import UnreadableFiles
from compute.formats.collecting import Batch
from compute.formats.findings import Found, ImportOptions
from interpretation import importing
from interpretation.access import fetch
from interpretation.descriptions import coverage, instrument, place
from interpretation.forms.settings import SettingsForm
from interpretation.models import Role, Survey
from interpretation.views.common import Request, page, posted
from interpretation.wording import counted, listed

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
                "summary": _summary(batch),
                "rows": list(islice(_rows(batch), _MOST_ROWS)),
            }
        except InputError as refusal:
            unreadable = isinstance(refusal, UnreadableFiles)
            outcome = {"problems": getattr(refusal, "problems", [refusal]), "skippable": unreadable}
    template = "imports/preview.html" if "HX-Request" in request.headers else "imports/import.html"
    largest = archives.LARGEST_FILE // archives.MEGABYTE
    return page(request, template, survey, form=form, largest=largest, **outcome)


def _store(request: Request, survey: Survey, batch: Batch) -> HttpResponse:
    stored = importing.store(survey, request.user, batch)
    messages.success(request, f"Imported {stored}.")
    tab = "survey" if batch.positions else "boreholes" if batch.collars else "samples"
    address = reverse(tab, args=[survey.pk])
    if "HX-Request" in request.headers:
        return HttpResponseClientRedirect(address)
    return redirect(address)


def _summary(batch: Batch) -> str:
    spectra = sum(each.sounding.method == "sip" for each in batch.soundings)
    soundings = len(batch.soundings) - spectra
    at = f"{counted(soundings, 'dataset')} at" if soundings else "the positions of"
    found = [f"{at} {counted(len(batch.positions), 'station')}"] if batch.positions else []
    found += [f"{spectra} {'spectrum' if spectra == 1 else 'spectra'}"] if spectra else []
    found += [counted(len(batch.collars), "borehole")] if batch.collars else []
    return listed(found)


def _rows(batch: Batch) -> Iterator[Document]:
    yield from (_row(batch, found) for found in batch.soundings)
    for hole, file in batch.boreholes:
        deepest = max(
            [each.base for each in hole.intervals] + [max(each.depth) for each in hole.logs],
            default=0,
        )
        yield {
            "file": file,
            "name": hole.name,
            "contents": f"Borehole, {counted(len(hole.intervals), 'interval')}, "
            f"{counted(len(hole.logs), 'log')}",
            "detail": f"down to {deepest:.1f} m",
            "place": place(batch.collars[hole.name]),
        }


def _row(batch: Batch, found: Found) -> Document:
    sounding = found.sounding
    masks = list(default_masks(sounding).values())
    return {
        "file": found.file,
        "name": sounding.station,
        "contents": f"{sounding.label}, {coverage(sounding)}",
        "detail": instrument(sounding.system) if isinstance(sounding, TemSounding) else "",
        "masked": sum(any(reasons) for reasons in zip(*masks, strict=True)),
        "place": place(batch.position_of(found)) if sounding.station in batch.positions else "",
    }
