"""The printable report of a profile, which is also what a read-only link shows."""

from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_safe

from compute.constants import Document
from compute.data.drawings import Drawing
from compute.kinds import KINDS
from interpretation.common.access import fetch
from interpretation.common.forms.settings import described
from interpretation.common.trust import by_code
from interpretation.common.views import Request
from interpretation.exchange import reports
from interpretation.geology import sections
from interpretation.geology.figures.drawing import WIDE, Scene, picture
from interpretation.geology.figures.frame import Frame
from interpretation.geology.sections import Backdrop
from interpretation.geology.views.sections import about_scene
from interpretation.models import Borehole, Link, Profile, Station
from interpretation.soundings import station_models
from interpretation.soundings.figures.sparklines import sparklines
from interpretation.soundings.stitching import Stitched
from interpretation.surveys.figures.map import map_figure, spots


@require_safe
def report(request: Request, pk: int) -> HttpResponse:
    return render_report(request, fetch(request.user, Profile, pk), None)


def render_report(request: HttpRequest, profile: Profile, link: Link | None) -> HttpResponse:
    """Show the leading section, then each method's current models, and all that is behind them."""
    revision = sections.leading_revision(profile)
    scene = Scene.of(profile, Backdrop.of(revision) if revision else Backdrop())
    shown = reports.solved_sections(profile)
    pictures = [
        {"title": f"{label} resistivity section"}
        | _drawn(replace(scene, stitched=stitched), Drawing(), f"method{index}")
        for index, (label, stitched) in enumerate(shown)
    ]
    listed = {solution.part for _, stitched in shown for _, solution in stitched.solved}
    if revision and any(solution.part not in listed for _, solution in scene.stitched.solved):
        shown.append((f"Run {revision.run_id}", scene.stitched))
    stations = spots(Station.objects.alive().filter(profiles=profile))
    figure = map_figure(
        stations,
        dict.fromkeys((station.pk for station in stations), "Stations"),
        [profile],
        spots(Borehole.objects.filter(pk__in=[hole.borehole.pk for hole in scene.holes])),
        linked=False,
        verdicts=station_models.station_verdicts(profile.survey),
    )
    context = {
        "profile": profile,
        "survey": None if link else profile.survey,
        "link": link,
        "figures": {"map": figure},
        "revision": revision,
        "drawn": revision and _drawn(scene, sections.drawing_of(revision), "drawn"),
        "pictures": pictures,
        "findings": [
            (label, by_code(stitched.verdicts.findings))
            for label, stitched in shown
            if stitched.verdicts.findings
        ],
        "fits": [
            (
                label,
                [(column, solution, sparklines(solution)) for column, solution in stitched.solved],
            )
            for label, stitched in shown
        ],
    }
    return render(
        request,
        "exchange/report.html",
        context | _provenance([stitched for _, stitched in shown]),
    )


def _drawn(scene: Scene, drawing: Drawing, key: str) -> Document:
    svg = picture(scene, Frame(scene.window([drawing]), *WIDE), drawing, key=key)
    return {"picture": mark_safe(svg), "verdicts": scene.stitched.verdicts} | about_scene(
        scene, drawing
    )


def _provenance(shown: list[Stitched]) -> Document:
    runs, revisions = reports.provenance(shown)
    return {
        "runs": [(run, list(described(KINDS[run.kind].settings, run.settings))) for run in runs],
        "inputs": [
            (revision, sum(any(reasons) for reasons in zip(*revision.masks.values(), strict=True)))
            for revision in revisions
        ],
    }
