"""Boreholes: their list, correlation panel and form."""

from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from compute.data.boreholes import Interval, formation_log, irregularities
from compute.data.names import loose_key
from interpretation.common.access import fetch
from interpretation.common.views import Request, page, posted
from interpretation.datasets import selection
from interpretation.datasets.descriptions import place
from interpretation.datasets.selection import datasets_of
from interpretation.geology import boreholes
from interpretation.geology.figures.correlation import correlation_figure
from interpretation.geology.forms.records import BoreholeForm
from interpretation.models import Borehole, Dataset, Role, Survey
from interpretation.surveys.stratigraphy import Stratigraphy


@require_safe
def borehole_list(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    holes = sorted(survey.boreholes.alive().defer("logs"), key=lambda hole: loose_key(hole.name))
    rows = [
        (
            hole,
            place(hole.position),
            irregularities([Interval(**interval) for interval in hole.intervals]),
        )
        for hole in holes
    ]
    return page(request, "geology/boreholes/list.html", survey, rows=rows)


@require_safe
def borehole_page(request: Request, pk: int) -> HttpResponse:
    borehole = fetch(request.user, Borehole, pk)
    record, stratigraphy = borehole.record(), Stratigraphy(borehole.survey)
    logs = [log for log in record.logs if any(value is not None for value in log.values)]
    chosen = next((log for log in logs if log.name == request.GET.get("log")), None)
    log = chosen or formation_log(logs) or next(iter(logs), None)

    spectra = Dataset.objects.alive().filter(sample__borehole=borehole)
    by_spectrum = dict(spectra.values_list("sample", "highest_resistivity"))
    samples = list(borehole.samples.alive().order_by("depth"))
    plotted = [
        (sample, value)
        for sample in samples
        if (value := sample.resistivity or by_spectrum.get(sample.pk))
    ]
    labels = {
        method.key: method.label for method in selection.offered(datasets_of(borehole.survey))
    }
    models = [
        (*nearby, labels.get(nearby[0].method, "")) for nearby in boreholes.nearby_models(borehole)
    ]
    return page(
        request,
        "geology/boreholes/borehole.html",
        borehole,
        [correlation_figure(borehole, stratigraphy, log, plotted, models)],
        borehole=borehole,
        place=place(borehole.position),
        intervals=[
            (interval, stratigraphy.unit_of(interval.description)) for interval in record.intervals
        ],
        irregularities=irregularities(record.intervals),
        logs=logs,
        log=log,
        samples=samples,
        sources=borehole.sources.defer("content"),
    )


def new_borehole(request: Request, pk: int) -> HttpResponse:
    return _edit(request, Borehole(survey=fetch(request.user, Survey, pk, Role.EDITOR)))


def edit_borehole(request: Request, pk: int) -> HttpResponse:
    return _edit(request, fetch(request.user, Borehole, pk, Role.EDITOR))


def _edit(request: Request, borehole: Borehole) -> HttpResponse:
    form = BoreholeForm(borehole, posted(request))
    if form.save_with(boreholes.save, request.user):
        return redirect(borehole)
    return page(request, "geology/boreholes/edit.html", borehole, record=borehole, form=form)
