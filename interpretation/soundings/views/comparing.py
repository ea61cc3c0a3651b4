"""Inversions side by side: as sections, or as the models of one station."""

from dataclasses import replace

import numpy as np
from django.http import HttpResponse
from django.views.decorators.http import require_safe

from compute.constants import Document
from compute.kinds.invert_1d import INVERT_1D
from interpretation.common.access import fetch
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.snapshots import snapshot
from interpretation.common.views import Request, page, whole_number
from interpretation.models import Run, State, Station, Survey
from interpretation.soundings import station_models, stitching, summary
from interpretation.soundings.figures import earths
from interpretation.soundings.figures.section import section_figure
from interpretation.soundings.station_models import Solution

_MAX_RUNS = 6


@require_safe
@snapshot()
def compare_runs(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    wanted = [whole_number(text) or 0 for text in request.GET.getlist("run")]
    done = survey.runs.filter(pk__in=wanted, kind=INVERT_1D.name, state=State.DONE)
    runs = list(done.defer("result", "log").order_by("pk")[:_MAX_RUNS])
    chosen = whole_number(request.GET.get("station"))
    station = fetch(request.user, Station, chosen) if chosen else None
    found = [station_models.of_run(run, station) for run in runs]
    stations = list(
        survey.stations.alive().filter(pk__in={key for solutions in found for key in solutions})
    )
    station = stations[0] if len(stations) == 1 else None

    context: Document = {"runs": runs, "station": station, "left_out": len(set(wanted)) - len(runs)}
    context["rows"] = [
        (station, [(run, own.get(station.pk)) for run, own in zip(runs, found, strict=True)])
        for station in stations
    ]
    figures = (
        _of_station(context["rows"][0][1]) if station else _sections(runs, ColourScale.of(survey))
    )
    return page(request, "soundings/compare.html", survey, figures, shown=figures, **context)


def _of_station(solutions: list[tuple[Run, Solution | None]]) -> list[Figure]:
    named = [(f"Run {run.pk}", solution.earth) for run, solution in solutions if solution]
    deepest = max(1.0, *(1.2 * solution.depth for _, solution in solutions if solution))
    depths = earths.Depths.down_to(deepest, [earth for _, earth in named])
    return [
        earths.models_figure("models", "Models", named, depths),
        earths.conductance_figure(named, depths),
    ]


def _sections(runs: list[Run], scale: ColourScale) -> list[Figure]:
    """Draw each run's section, all to one depth."""
    stitched = {run: section for run in runs if (section := stitching.of_run(run, run.profile))}
    depth = float(np.median([section.natural_depth for section in stitched.values()] or [0]))
    return [
        replace(
            section_figure(section, scale, depth, f"run={run.pk}"),
            name=f"section-{run.pk}",
            title=f"Run {run.pk}: {run}, {summary.describe_settings(run)}",
        )
        for run, section in stitched.items()
    ]
