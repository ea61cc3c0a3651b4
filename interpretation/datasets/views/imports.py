"""The import page. The browser sends the files twice, so a preview stores nothing at all."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRedirect

from compute import InputError
from compute.constants import Document
from compute.formats import limits
from compute.formats.batch import FORMATS
from compute.formats.collecting import Batch
from compute.formats.options import TABLE_METHODS, ImportOptions, Instrument
from compute.methods import method_of
from compute.wording import counted, listed
from interpretation.common.access import fetch
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.views import Request, page, posted
from interpretation.datasets import import_progress, importing, presets
from interpretation.datasets.descriptions import place
from interpretation.datasets.forms.encodings import encoding_offers
from interpretation.datasets.forms.imports import (
    chosen_mappings,
    mapping_editor,
    mentioned_options,
    pooled,
    presets_as_typed,
)
from interpretation.datasets.views.import_rows import MAX_ROWS, listing
from interpretation.models import Role, Survey


def import_files(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    form = SettingsForm(ImportOptions, posted(request))
    files = request.FILES.getlist("files") + importing.pasted(request.POST.get("text", ""))
    chosen = chosen_mappings(request.POST)
    outcome: Document = {}
    if form.is_valid() and files:
        try:
            batch = importing.read(survey, request.user, files, form.settings, chosen)
            if "confirm" in request.POST:
                if name := request.POST.get("save_preset", "").strip():
                    presets.save_preset(request.user, name, form.settings)
                return _store(request, survey, batch)
            tables, asking = (
                batch.tables,
                batch.warnings + [remark for remark in batch.assumed if "(option ramp)" in remark],
            )
            outcome = {
                "batch": batch,
                "summary": _summary(batch),
                **listing(batch, request.POST.get("search", "")),
                "moves": [
                    (move, place(move.before), place(move.after))
                    for move in importing.moves(survey, batch)[:MAX_ROWS]
                ],
                "max_rows": MAX_ROWS,
                "has_instrument": form.settings.model_fields_set & Instrument.model_fields.keys(),
            }
        except InputError as refusal:
            tables, asking = (
                getattr(refusal, "tables", ()),
                getattr(refusal, "problems", [str(refusal)]),
            )
            outcome = {
                "problems": pooled(asking),
                "refused": len(asking),
                "skippable": getattr(refusal, "others", False),
            }
        editors = [mapping_editor(table, chosen) for table in tables]
        outcome |= {
            "asks": " ".join(mentioned_options(asking)),
            "encodings": encoding_offers(files, form.settings.encoding),
            "table_methods": TABLE_METHODS,
            "open_tables": [editor for editor in editors if editor["open"]],
            "known_tables": [editor for editor in editors if not editor["open"]],
        }
    if "HX-Request" in request.headers:
        return page(request, "datasets/imports/preview.html", survey, form=form, **outcome)
    return page(
        request,
        "datasets/imports/import.html",
        survey,
        form=form,
        formats=FORMATS,
        largest=limits.LARGEST_FILE // limits.MEGABYTE,
        presets=presets_as_typed(request.user, form),
        **outcome,
    )


@require_safe
def progress(request: Request, pk: int) -> HttpResponse:
    return JsonResponse(import_progress.current(fetch(request.user, Survey, pk), request.user))


def _store(request: Request, survey: Survey, batch: Batch) -> HttpResponse:
    stored = importing.store(survey, request.user, batch)
    messages.success(request, f"Imported {stored}.")
    tab = "survey" if batch.positions else "boreholes" if batch.collars else "samples"
    address = reverse(tab, args=[survey.pk])
    if "HX-Request" in request.headers:
        return HttpResponseClientRedirect(address)
    return redirect(address)


def _summary(batch: Batch) -> str:
    spectra = sum(method_of(found.sounding).owner == "sample" for found in batch.soundings)
    soundings = len(batch.soundings) - spectra
    at = f"{counted(soundings, 'dataset')} at" if soundings else "the positions of"
    found = [f"{at} {counted(len(batch.positions), 'station')}"] if batch.positions else []
    found += [f"{spectra} {'spectrum' if spectra == 1 else 'spectra'}"] if spectra else []
    found += [counted(len(batch.collars), "borehole")] if batch.collars else []
    return listed(found)
