"""Editing the data of a station or a sample, and downloading their source."""

from urllib.parse import urlencode

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from compute import InputError
from compute.constants import Document
from compute.data.masking import POLARISED
from compute.errors import validate
from interpretation.common import downloads
from interpretation.common.access import fetch
from interpretation.common.views import Request, refusals, way_back, whole_number
from interpretation.datasets import editing, selection
from interpretation.datasets.forms.editing import DatasetForm
from interpretation.datasets.selection import datasets_of
from interpretation.models import Dataset, Role, SourceFile, Station


@require_POST
def edit_soundings(request: Request, pk: int) -> HttpResponse:
    """Apply one step to the station's datasets of a method."""
    station = fetch(request.user, Station, pk, Role.EDITOR)
    method = selection.choose(selection.offered(datasets_of(station)), request.POST.get("method"))
    if method is None:
        raise Http404
    _step(
        request, {dataset.pk: dataset for dataset in selection.select(datasets_of(station), method)}
    )
    return redirect(f"{station.get_absolute_url()}?{urlencode({'method': method.key})}")


@require_POST
def edit_spectrum(request: Request, pk: int) -> HttpResponse:
    dataset = fetch(request.user, Dataset, pk, Role.EDITOR)
    _step(request, {pk: dataset})
    return redirect(way_back(request) or dataset)


@require_safe
def source_file(request: Request, pk: int) -> HttpResponse:
    return downloads.source_file(fetch(request.user, SourceFile, pk))


def _step(request: Request, datasets: dict[int, Dataset]) -> None:
    """Make one edit, or undo the last."""
    with refusals(request):
        if "undo" in request.POST:
            editing.undo(list(datasets), request.user)
        else:
            changes = _changes(request, datasets)
            edits = {key: validate(editing.Edit, change, "edit") for key, change in changes.items()}
            editing.apply(edits, request.user)


def _changes(request: Request, datasets: dict[int, Dataset]) -> dict[int, Document]:
    """Read the edit of each dataset. Points are named "dataset:channel:index"."""
    posted, form = request.POST, DatasetForm(request.POST)
    if not form.is_valid():
        raise InputError(
            " ".join(f"{field.label}: {error}" for field in form for error in field.errors)
        )
    only = whole_number(posted.get("dataset"))
    changes: dict[int, Document] = {key: {} for key in datasets if only in (None, key)}
    for key, change in changes.items():
        change["reset_masks"] = "reset" in posted
        if "error_floor" in posted:
            change["error_floor"] = form.cleaned_data["error_floor"]
        change["system"] = form.system()
        if "geometric_factor" in posted:
            change["system"]["geometric_factor"] = form.cleaned_data["geometric_factor"]
        points = {action: _points(posted.getlist(action), key) for action in ("mask", "unmask")}
        if "checklist" in posted:  # Unticked boxes are not sent, so every other point is masked.
            points["mask"] = {
                channel: [
                    n
                    for n, reason in enumerate(reasons)
                    if reason in ("", POLARISED) and n not in points["unmask"].get(channel, ())
                ]
                for channel, reasons in datasets[key].current.masks.items()
            }
        if form.cleaned_data["polarity"]:
            change["reverse_polarity"] = True
            points = _changed_points(points, datasets[key])
        change |= points
    if form.cleaned_data["polarity"] == "station":
        changes = {key: {"reverse_polarity": True} for key in datasets} | changes
    return changes


def _changed_points(points: Document, dataset: Dataset) -> Document:
    """Leave out the ticks that only repeat the masks, which a reversal is about to replace."""
    masks = dataset.current.masks
    return {
        action: {
            channel: [
                index
                for index in indices
                if any(masks.get(channel, ())[index : index + 1]) == (action == "unmask")
            ]
            for channel, indices in by_channel.items()
        }
        for action, by_channel in points.items()
    }


def _points(names: list[str], dataset: int) -> dict[str, list[int]]:
    points: dict[str, list[int]] = {}
    for name in names:
        owner, channel, index = [*name.split(":"), "", ""][:3]
        if whole_number(owner) == dataset:
            points.setdefault(channel, []).append(whole_number(index) or 0)
    return points
