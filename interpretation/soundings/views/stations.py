"""A station: its curves, the edits on them, and its model."""

from collections.abc import Sequence
from urllib.parse import urlencode

import numpy as np
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from compute import InputError
from compute.constants import Document
from compute.data.soundings import Sounding
from compute.kinds.invert_1d import INVERT_1D
from compute.methods.error_floors import floor_in_force
from compute.wording import rounded, with_prefix
from interpretation.common.access import fetch
from interpretation.common.figures.colours import ColourScale
from interpretation.common.snapshots import snapshot
from interpretation.common.views import MAX_FOLLOWED, Request, page, refusals, whole_number
from interpretation.datasets import editing, selection
from interpretation.datasets.descriptions import coverage, place, setup
from interpretation.datasets.forms.editing import DatasetForm
from interpretation.datasets.methods.declaration import MeasuredCurve
from interpretation.datasets.selection import datasets_of
from interpretation.models import Dataset, Role, Run, State, Station
from interpretation.soundings import products, station_models, summary
from interpretation.soundings.figures.curves import measured_curves
from interpretation.soundings.figures.marks import with_floors_of
from interpretation.soundings.figures.model import l_curve_figure, model_figure, share_figure
from interpretation.soundings.figures.polarisation import polarisation_figures
from interpretation.soundings.figures.sounding import sounding_figures
from interpretation.soundings.figures.tipper import tipper_figure
from interpretation.soundings.station_models import Solution


@require_safe
@snapshot()
def station_page(request: Request, pk: int) -> HttpResponse:
    station = fetch(request.user, Station, pk)
    offered = selection.offered(datasets_of(station))
    shown = _asked_for(request, station)
    method = selection.choose(offered, shown.part.method if shown else request.GET.get("method"))
    context: Document = {"station": station, "place": place(station.position), "methods": offered}
    context["recorded"] = station.recordings.alive().exists()
    if method is None:
        return page(request, "soundings/stations/station.html", station, **context)

    current = station_models.current([station], method.key, l_curves=True).get(station.pk)
    shown = shown or current
    datasets = list(
        selection.select(datasets_of(station), method)
        .select_related("revision__author", "source")
        .defer("source__content")
    )
    soundings = [dataset.sounding() for dataset in datasets]
    curves = measured_curves(soundings)
    in_force = shown.values.data if shown and not shown.out_of_date else []
    curve_figures = sounding_figures(
        with_floors_of(in_force, soundings), shown.values if shown else None
    )
    figures = [*curve_figures, tipper_figure(soundings)]
    if shown:
        figures.append(model_figure(shown, ColourScale.of(station.survey)))
        figures.append(share_figure(shown))
        context["polarisation_figures"] = polarisation_figures(shown)
        figures += context["polarisation_figures"]
        context |= _about_solution(station, shown, current)
        if shown.values.l_curve:
            figures.append(l_curve_figure(shown, lambda point: _address(station, shown, point)))

    parts = station.parts.filter(run__kind=INVERT_1D.name, **selection.matching(method.key)).defer(
        "result", "outline"
    )
    latest = parts.last()
    floors = {dataset.current.error_floor for dataset in datasets}
    return page(
        request,
        "soundings/stations/station.html",
        station,
        figures,
        method=method,
        curve_figures=curve_figures,
        datasets=[
            _about_dataset(*pair, soundings, curves)
            for pair in zip(datasets, soundings, strict=True)
        ],
        floor_form=DatasetForm(initial={"error_floor": floors.pop() if len(floors) == 1 else None}),
        undoable=editing.last_step(datasets),
        open_runs=Run.objects.open().filter(parts__in=parts)[:MAX_FOLLOWED],
        failure=latest if latest and latest.state == State.FAILED else None,
        history=parts.filter(run__state=State.DONE, state=State.DONE)
        .select_related("run__created_by")
        .defer("run__result")
        .reverse()[:8],
        **context | _neighbours(station, method),
    )


@require_POST
def adopt(request: Request, pk: int) -> HttpResponse:
    station = fetch(request.user, Station, pk, Role.EDITOR)
    run = fetch(request.user, Run, whole_number(request.POST.get("run")) or 0)
    with refusals(request):
        station_models.adopt(station, request.user, run, whole_number(request.POST.get("point")))
        messages.success(request, "Sections now show this model.")
    return redirect(f"{station.get_absolute_url()}?{urlencode({'method': run.method})}")


def _asked_for(request: Request, station: Station) -> Solution | None:
    """Return the model that the address names by its run and its point on the L-curve."""
    run_id = whole_number(request.GET.get("run"))
    if run_id is None:
        return None
    solution = station_models.of_run(fetch(request.user, Run, run_id), station).get(station.pk)
    try:
        return solution and station_models.at_point(
            solution, whole_number(request.GET.get("point"))
        )
    except InputError:
        raise Http404 from None


def _address(station: Station, solution: Solution, point: int) -> str:
    return f"{station.get_absolute_url()}?run={solution.part.run_id}&point={point}"


def _about_solution(station: Station, shown: Solution, current: Solution | None) -> Document:
    values = shown.values
    about: Document = {
        "solution": shown,
        "back": f"{station.get_absolute_url()}?{urlencode({'method': shown.part.method})}",
        "is_current": current and (current.part, current.point) == (shown.part, shown.point),
    }
    about |= {"misfits": summary.misfits(values), "adjustments": summary.adjustments(values)}
    if values.l_curve and values.chosen is not None:
        for name, point in (("smoother", values.chosen - 1), ("rougher", values.chosen + 1)):
            about[name] = 0 <= point < len(values.l_curve) and _address(station, shown, point)
    return about if shown.smooth else about | summary.layers(values)


def _about_dataset(
    dataset: Dataset, sounding: Sounding, station: Sequence[Sounding], curves: list[MeasuredCurve]
) -> Document:
    own = [curve for curve in curves if curve.sounding is sounding and curve.maskable]
    axis = sounding.axis
    reasons = [
        curve.reason(point) for curve in own for point in np.flatnonzero(~curve.used).tolist()
    ]
    about = {
        "dataset": dataset,
        "name": own[0].name if len(station) > 1 and len(own) == 1 else dataset.label,
        "origin": products.origin_of(dataset),
        "coverage": coverage(sounding),
        "instrument": setup(sounding),
        "floor": rounded(100 * floor_in_force(sounding, station)),
        "masked": [(reason, reasons.count(reason)) for reason in dict.fromkeys(reasons)],
        "channels": [
            (
                curve,
                [
                    (with_prefix(at, axis.unit), used)
                    for at, used in zip(axis.values, curve.used, strict=True)
                ],
            )
            for curve in own
        ],
    }
    about["fields"] = DatasetForm.corrections(sounding, f"dataset-{dataset.pk}-%s")
    return about


def _neighbours(station: Station, method: selection.Method) -> Document:
    """Return the station's profile, and the stations before and after it that have the method."""
    profile = station.profiles.alive().first()
    if profile is None:
        return {}
    having = selection.select(datasets_of(profile), method).values("station")
    stops = profile.stops.filter(station__in=having).values_list("station", "station__name")
    line = list(stops)
    index = line.index((station.pk, station.name))
    before, after = (
        [Station(pk=pk, name=name) for pk, name in side]
        for side in (line[:index][-1:], line[index + 1 : index + 2])
    )
    return {
        "profile": profile,
        "previous": next(iter(before), None),
        "next": next(iter(after), None),
    }
