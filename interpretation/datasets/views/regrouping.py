"""The page that splits a station, or merges it into another."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from interpretation.common.access import fetch
from interpretation.common.views import Request, page, posted, refusals
from interpretation.datasets import regrouping
from interpretation.datasets.descriptions import coverage, setup
from interpretation.datasets.forms.regrouping import MergeForm, SplitForm
from interpretation.models import Role, Station

_REVERTIBLE = "The survey's activity can revert that."


def split_station(request: Request, pk: int) -> HttpResponse:
    station = fetch(request.user, Station, pk, Role.EDITOR)
    form = SplitForm(station, posted(request))
    if form.is_valid():
        with refusals(form):
            target = regrouping.split(station, request.user, **form.cleaned_data)
            messages.success(request, f"Moved the data from {station} to {target}. {_REVERTIBLE}")
            return redirect(target)
    return _page(request, station, form, MergeForm(station, None))


@require_POST
def merge_station(request: Request, pk: int) -> HttpResponse:
    station = fetch(request.user, Station, pk, Role.EDITOR)
    form = MergeForm(station, request.POST)
    if form.is_valid():
        with refusals(form):
            target = regrouping.merge(station, request.user, **form.cleaned_data)
            messages.success(request, f"Merged {station} into {target}. {_REVERTIBLE}")
            return redirect(target)
    return _page(request, station, SplitForm(station, None), form)


def _page(request: Request, station: Station, split: SplitForm, merge: MergeForm) -> HttpResponse:
    datasets = station.datasets.alive().select_related("revision", "source")
    ticked = request.POST.getlist("datasets")
    rows = []
    for dataset in datasets.defer("source__content"):
        sounding = dataset.sounding()
        rows.append(
            {
                "dataset": dataset,
                "coverage": coverage(sounding),
                "setup": setup(sounding),
                "ticked": str(dataset.pk) in ticked,
            }
        )
    return page(
        request,
        "datasets/regroup.html",
        station,
        station=station,
        rows=rows,
        can_split=len(rows) + station.recordings.alive().exists() > 1,
        split=split,
        merge=merge,
    )
