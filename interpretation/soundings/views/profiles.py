"""A profile: its section and pseudosection, and the choice of its stations."""

from urllib.parse import urlencode

import numpy as np
from django.http import Http404, HttpResponse
from django.views.decorators.http import require_safe

from compute.constants import Document
from compute.data.soundings import Sounding
from compute.kinds.invert_1d import INVERT_1D
from compute.methods.capabilities import IMPEDANCES
from interpretation.common.access import fetch
from interpretation.common.figures.base import Figure, round_values
from interpretation.common.figures.colours import ColourScale
from interpretation.common.snapshots import snapshot
from interpretation.common.views import MAX_FOLLOWED, Request, page, whole_number
from interpretation.datasets import selection
from interpretation.datasets.selection import datasets_of
from interpretation.models import Profile, Run, State
from interpretation.soundings import inversion_2d, stitching
from interpretation.soundings.figures.polarisation import phase_section
from interpretation.soundings.figures.pseudosection import pseudosection_figure
from interpretation.soundings.figures.quality import (
    adjustment_figure,
    histogram_figure,
    importance_figure,
    misfit_figure,
)
from interpretation.soundings.figures.section import section_figure
from interpretation.soundings.figures.thumbnail import thumbnail
from interpretation.soundings.stitching import Stitched

_COMPONENTS = {"ssq": "Average", "determinant": "Determinant", "xy": "xy", "yx": "yx"}
_MAX_AZIMUTHS = 12  # That are offered to choose from.
_MIN_STATIONS_TO_SEPARATE = 12  # Tippers give resistivities only along a dense line.


@require_safe
@snapshot()
def profile_page(request: Request, pk: int) -> HttpResponse:
    profile = fetch(request.user, Profile, pk)
    offered = selection.offered(datasets_of(profile))
    method = selection.choose(
        offered, request.GET.get("method") or stitching.last_inverted(profile)
    )
    if method is None:
        return page(request, "soundings/profiles/profile.html", profile, profile=profile)

    section, scale = stitching.current(profile, method), ColourScale.of(profile.survey)
    figure, depths = drawn_section(request, section, scale, urlencode({"method": method.key}))
    soundings: dict[str, dict[int, list[Sounding]]] = {part: {} for part in method.parts}
    for dataset in selection.select(datasets_of(profile), method).select_related("revision"):
        soundings[dataset.method].setdefault(dataset.station_id or 0, []).append(dataset.sounding())
    impedances = IMPEDANCES.among(
        sounding
        for by_station in soundings.values()
        for group in by_station.values()
        for sounding in group
    )
    tensors = any(len(sounding.channels) > 1 for sounding in impedances)
    component = request.GET.get("component", "")
    component = component if tensors and component in _COMPONENTS else "ssq"
    angles = np.concatenate([[], *(sounding.column("azimuth") % 180 for sounding in impedances)])
    azimuths = [round(angle) for angle in np.unique(angles.round()) if np.isfinite(angle)]
    azimuth = whole_number(request.GET.get("azimuth"))
    pseudosections = [
        pseudosection_figure(section, by_station, scale, component, azimuth)
        for by_station in soundings.values()
    ]

    latest = (
        profile.runs.filter(kind=INVERT_1D.name, **selection.matching(method.key))
        .defer("result")
        .first()
    )
    working = Run.objects.open().filter(parts__station__profiles=profile)
    failures = latest.parts.filter(state=State.FAILED).defer("result", "outline") if latest else []
    # A failure is old news once the station has been inverted again.
    newer = {
        column.station.pk
        for column, solution in section.solved
        if latest and solution.part.run_id > latest.pk
    }
    return page(
        request,
        "soundings/profiles/profile.html",
        profile,
        [
            figure,
            phase_section(section, depths.get("depth")),
            adjustment_figure(section),
            *pseudosections,
        ],
        profile=profile,
        methods=offered,
        method=method,
        section=section,
        verdicts=section.verdicts,
        length=section.columns[-1].distance - section.columns[0].distance,
        pseudosections=list(filter(None, pseudosections)),
        components=_COMPONENTS if tensors else {},
        component=component,
        azimuths=azimuths if 1 < len(azimuths) <= _MAX_AZIMUTHS else [],
        azimuth=azimuth,
        open_runs=working.defer("result").distinct()[:MAX_FOLLOWED],
        latest=latest,
        can_separate_modes=len(section.columns) >= _MIN_STATIONS_TO_SEPARATE,
        sections=profile.sections.alive(),
        inversions_2d=inversion_2d.runs_of(profile).exclude(
            state__in=[State.FAILED, State.CANCELLED]
        )[:4],
        failures=[part for part in failures if part.station_id not in newer],
        **depths,
    )


@require_safe
@snapshot()
def quality_page(request: Request, pk: int) -> HttpResponse:
    """Show how well a profile's models fit, and how well they are known."""
    profile = fetch(request.user, Profile, pk)
    offered = selection.offered(datasets_of(profile))
    method = selection.choose(
        offered, request.GET.get("method") or stitching.last_inverted(profile)
    )
    section = stitching.current(profile, method)
    drawn = (histogram_figure, misfit_figure, importance_figure) if section.solved else ()
    figures = [draw(section) for draw in drawn]
    context = {"profile": profile, "methods": offered, "method": method, "section": section}
    return page(request, "soundings/profiles/quality.html", profile, figures, **context)


def drawn_section(
    request: Request, section: Stitched, scale: ColourScale, query: str
) -> tuple[Figure | None, Document]:
    """Return the section down to the depth in the address, and the depths to choose from."""
    if not section.solved:
        return None, {}
    natural = section.natural_depth
    depth = whole_number(request.GET.get("depth"))
    choices = [
        round(value) for value in round_values(max(natural / 30, 2), max(2.5 * natural, 5), 7)
    ]
    figure = section_figure(section, scale, depth or natural, query)
    return figure, {"depths": choices, "depth": depth}


@require_safe
def profile_picture(request: Request, pk: int) -> HttpResponse:
    profile = fetch(request.user, Profile, pk)
    method = selection.choose(
        selection.offered(datasets_of(profile)), stitching.last_inverted(profile)
    )
    section = method and stitching.current(profile, method)
    if not section or not section.solved:
        raise Http404
    picture = thumbnail(section, ColourScale.of(profile.survey))
    return HttpResponse(picture, content_type="image/svg+xml")
