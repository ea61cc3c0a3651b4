"""The page of a record's exports, and opening the archive of a survey."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from compute import InputError
from compute.errors import validate
from interpretation.common.access import fetch
from interpretation.common.views import Request, page, refusals
from interpretation.datasets import selection as methods
from interpretation.exchange.archive import unpacking
from interpretation.exchange.exporting import formats
from interpretation.exchange.exporting.selection import ExportOptions, Selection
from interpretation.models import Profile, Survey


@require_safe
def export(request: Request, pk: int, model: Any) -> HttpResponseBase:
    """List the formats or, with `?format=`, give the file."""
    scope = fetch(request.user, model, pk)
    given = {name: request.GET[name] for name in ExportOptions.model_fields if name in request.GET}
    try:
        selection = Selection(scope, validate(ExportOptions, given, "query"))
        offered = formats.offered(selection)
    except InputError:
        raise Http404 from None
    if "format" in request.GET:
        with refusals(request):
            return formats.download(selection, request.GET["format"], request.user)
    shown = methods.offered(selection.datasets) if model is Profile else []
    return page(
        request,
        "exchange/exports/survey.html" if model is Survey else "exchange/exports/record.html",
        scope,
        scope=scope,
        formats=sorted(offered, key=lambda offer: bool(offer[1])),
        profiles=selection.profiles,
        methods=shown,
        method=methods.choose(shown, selection.stitched.method if selection.stitched else None),
    )


def open_archive(request: Request) -> HttpResponse:
    if file := request.FILES.get("archive"):
        with refusals(request):
            survey = unpacking.unpack(file.name or "archive", file, request.user)
            messages.success(request, "The survey is open. Only you see it, until you add members.")
            return redirect(survey)
    return render(request, "surveys/open.html")
