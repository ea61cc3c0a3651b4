"""Calibration, the pages of runs on raw records, and keeping what those gave."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from compute.kinds.calibrate import CALIBRATE
from compute.results import CalibrationResult
from compute.wording import counted
from interpretation.common.access import fetch
from interpretation.common.views import (
    Request,
    page,
    posted,
    refusals,
    way_back,
    whole_number,
)
from interpretation.datasets.forms.recordings import CalibrationForm
from interpretation.models import Role, Run, State, Station, Survey
from interpretation.runs import starting
from interpretation.runs.views.registry import (
    Contents,
)
from interpretation.soundings import processing
from interpretation.soundings.figures.transients import check_figure
from interpretation.soundings.products import Product, product_of

_MAX_STATIONS_LISTED = 500


def calibrate(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    form = CalibrationForm(survey, posted(request))
    if form.is_valid():
        with refusals(form):
            settings = form.settings.model_dump()
            return redirect(
                starting.start(survey, request.user, CALIBRATE.name, settings, form.inputs)
            )
    return page(request, "soundings/processing/calibrate.html", survey, form=form)


@require_POST
def save_outcome(request: Request, pk: int) -> HttpResponse:
    """Save a run's soundings, or put its calibration into a preset."""
    run = fetch(request.user, Run, pk, Role.EDITOR)
    station = whole_number(request.POST.get("station"))
    with refusals(request):
        if product_of(run) is Product.CALIBRATION:
            preset = processing.keep_calibration(run, request.user, request.POST.get("name", ""))
            messages.success(request, f"Saved in your preset {preset}.")
        else:
            saved = processing.save(
                run, request.user, [fetch(request.user, Station, station)] if station else ()
            )
            messages.success(
                request,
                f"Saved {counted(len(saved), 'dataset')}." if saved else "It is saved already.",
            )
            if saved and (station or "open" in request.POST):
                return redirect(saved[0])
    return redirect(way_back(request) or run)


def calibration_contents(request: Request, run: Run) -> Contents:
    """Show each check of an instrument, and offer the user's presets to keep the outcome in."""
    checks = CalibrationResult.load(run.result).checks if run.state == State.DONE else []
    figures = [check_figure(number, check) for number, check in enumerate(checks)]
    context = {
        "checks": list(zip(checks, figures, strict=True)),
        "presets": request.user.presets.values_list("name", flat=True),
    }
    return Contents(figures, context=context)


def processing_contents(request: Request, run: Run) -> Contents:
    """List the stations, each with a link to the page that shows its processing."""
    parts = (
        run.parts.filter(station__deleted_at=None, station__isnull=False)
        .select_related("station")
        .defer("result")
    )
    rows = [
        (
            part,
            f"{reverse('processing', args=[part.station_id])}?method={part.method}&part={part.pk}",
        )
        for part in parts[:_MAX_STATIONS_LISTED]
    ]
    return Contents(context={"rows": rows})
