"""The page on which a station's raw records become a sounding."""

from collections.abc import Sequence

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_http_methods

from compute.constants import Document
from compute.data.records import SERIES, TRANSIENTS
from compute.kinds.tides import MIN_DAYS, TIDAL_FIELD
from compute.processing.transient_recipe import TransientSettings
from compute.results import MergedStation, ProcessedMtStation, ProcessedTemStation
from interpretation.common.access import fetch
from interpretation.common.figures.base import Figure
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.views import (
    Request,
    choice,
    page,
    posted,
    refusals,
    role_for,
    whole_number,
)
from interpretation.datasets import recordings
from interpretation.datasets.descriptions import place
from interpretation.datasets.forms.series import SeriesForm
from interpretation.models import Recording, Run, State, Station
from interpretation.soundings import processing
from interpretation.soundings.figures import series, transients

_SECONDS_A_DAY = 86_400


@require_http_methods(["GET", "HEAD", "POST"])
def processing_page(request: Request, pk: int) -> HttpResponse:
    """A POST processes the station, or with `profile` all that are on it."""
    station = fetch(request.user, Station, pk, role_for(request))
    own = list(recordings.of_scope(station))
    gated = list(station.datasets.alive().values_list("method", flat=True))
    offered = [
        key
        for key in processing.SOURCES
        if any(recording.method == key for recording in own) or key in gated
    ]
    method = request.GET.get("method", "")
    method = method if method in offered else next(iter(offered), TRANSIENTS)
    source = processing.SOURCES[method]
    kind, own = source.kind, [recording for recording in own if recording.method == method]
    parts = (
        station.parts.filter(run__kind=kind.name, method=method)
        .select_related("run")
        .defer("run__result", "outline")
    )
    asked, latest = whole_number(request.GET.get("part")), parts.defer("result").last()
    shown = get_object_or_404(parts, pk=asked) if asked else parts.filter(state=State.DONE).last()
    recipe = (shown if asked else latest).run.settings if latest else {}  # type: ignore[union-attr]
    form = (
        SeriesForm(station, posted(request), request.FILES, recipe)
        if method == SERIES
        else SettingsForm(kind.settings, posted(request), initial=recipe)
    )
    profiles = station.profiles.alive()
    if form.is_valid():
        with refusals(form):
            line = whole_number(request.POST.get("profile"))
            run = processing.process(
                get_object_or_404(profiles, pk=line) if line else station,
                request.user,
                method,
                form.settings.model_dump(),
            )
            kept = request.GET.copy()
            kept.pop("part", None)
            return redirect(run if line else f"{request.path}?{kept.urlencode()}")

    result: ProcessedMtStation | MergedStation | None = None
    figures: list[Figure] = []
    context: Document = {}
    done = shown if shown and shown.state == State.DONE else None
    if method == SERIES:
        result = ProcessedMtStation.load(done.result) if done else None
        figures, context = _series(request, own, result)
    elif done:
        result = (ProcessedTemStation if source.is_raw else MergedStation).load(done.result)
        figures, context = _transients(request, result, done.run)
    return page(
        request,
        "soundings/processing/processing.html",
        station,
        figures,
        station=station,
        place=place(station.position),
        offered={key: processing.SOURCES[key].label for key in offered},
        chosen=method,
        form=form,
        recordings=own,
        profiles=profiles[:3],
        tidal_kind=TIDAL_FIELD.name,
        can_find_tides=method == SERIES
        and any(
            recording.length / recording.acquisition["sample_rate"] > _SECONDS_A_DAY * MIN_DAYS
            for recording in own
        ),
        shown=done,
        saved=bool(result and processing.is_saved(result.datasets, station)),
        failure=latest if latest and latest.state == State.FAILED else None,
        open_runs=[latest.run] if latest and latest.run.is_open else [],
        listed=figures,
        **context,
    )


def _transients(request: Request, result: MergedStation, run: Run) -> tuple[list[Figure], Document]:
    processed = result.records if isinstance(result, ProcessedTemStation) else []
    records = {str(number): record for number, record in enumerate(processed)}
    views = {"steps": "Steps", "noise": "Noise", "wavelets": "Wavelets"} if records else {}
    view = choice(request, "view", views := views | {"segments": "Segments"})
    context: Document = {"views": views, "view": view, "notes": result.notes}
    if view == "segments":
        return [transients.segments_figure(result)], context
    names = {key: record.name for key, record in records.items()}
    record = records[key := choice(request, "record", names)]
    used = f"{record.used} of {record.transients} transients are used."
    context |= {
        "pills": [("record", names, key)] if len(names) > 1 else [],
        "notes": [used, *record.notes],
    }
    if view == "steps":
        steps = {str(number): step.name for number, step in enumerate(record.steps)}
        context["pills"].append(("step", steps, step := choice(request, "step", steps, -1)))
        return transients.step_figures(record, int(step)), context
    if view == "noise":
        rejected = TransientSettings.model_validate(run.settings).rejected
        return transients.noise_figures(record, rejected), context
    return transients.wavelet_figures(record), context


def _series(
    request: Request, own: Sequence[Recording], result: ProcessedMtStation | None
) -> tuple[list[Figure], Document]:
    views = {"estimate": "Estimate", "biases": "Estimators"} if result else {}
    views |= {"remote": "Between stations"} if result and result.to_remote else {}
    views |= {"monitoring": "Monitoring"} if result and result.monitoring else {}
    views |= {"series": "Time series"} if own else {}
    if not views:
        return [], {}
    view, components = choice(request, "view", views), {"xy": "xy", "yx": "yx"}
    context: Document = {"views": views, "view": view}
    if view == "series" or result is None:
        names = {str(number): recording.name for number, recording in enumerate(own)}
        recording = own[int(key := choice(request, "record", names))]
        traces = (
            recordings.traces_of(recording.read(), *_stretch(request))
            if "from" in request.GET
            else recording.traces
        )
        context |= {
            "pills": [("record", names, key)] if len(names) > 1 else [],
            "zoomed": "from" in request.GET,
        }
        return [series.trace_figure(recording.name, traces)], context
    if view == "estimate":
        return [series.estimate_figure(result)], context | {"notes": result.notes}
    if view == "remote" and result.to_remote:
        return [series.remote_figure(result, result.to_remote)], context
    context["pills"] = [
        ("component", components, component := choice(request, "component", components))
    ]
    if view == "biases":
        return series.bias_figures(result, component), context
    return [series.monitoring_figure(result, component)], context


def _stretch(request: Request) -> tuple[float, float]:
    try:
        first, last = float(request.GET["from"]), float(request.GET.get("to", "inf"))
    except ValueError:
        raise Http404 from None
    if not first < last:
        raise Http404
    return first, last
