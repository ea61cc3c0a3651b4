"""Geological sections. The editor on their page saves through the API."""

import numpy as np
from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from pydantic import ValidationError

from compute.constants import Document
from compute.data.drawings import Drawing
from compute.kinds.invert_2d import INVERT_2D
from interpretation.common import downloads
from interpretation.common.access import fetch
from interpretation.common.figures.base import round_values
from interpretation.common.figures.colours import ColourScale
from interpretation.common.forms.records import RecordForm
from interpretation.common.views import Request, page, posted, refusals, role_for, whole_number
from interpretation.datasets import selection
from interpretation.datasets.selection import datasets_of
from interpretation.geology import dips, earths, section_tests, sections
from interpretation.geology.figures.drawing import (
    HALF,
    Scene,
    Window,
    drawing_table,
    picture,
    wide_frame,
)
from interpretation.geology.figures.features import editor_markup
from interpretation.geology.figures.frame import Frame
from interpretation.geology.sections import Backdrop
from interpretation.models import Profile, Role, Section, SectionRevision, State
from interpretation.surveys.stratigraphy import Stratigraphy
from interpretation.team import discussion


@require_POST
def new_section(request: Request, pk: int) -> HttpResponse:
    profile = fetch(request.user, Profile, pk, Role.EDITOR)
    backdrop = _backdrop(profile, request.POST.get("over")) or Backdrop()
    return redirect(sections.create(profile, request.user, "", Drawing(), backdrop))


@require_safe
def section_page(request: Request, pk: int) -> HttpResponse:
    section = fetch(request.user, Section, pk)
    profile, latest = section.profile, section.latest
    drawing, scene = sections.drawing_of(latest), Scene.of(profile, Backdrop.of(latest))
    if request.GET.get("csv") == "drawing":
        return downloads.csv_file(drawing_table(drawing, scene.stratigraphy), section.name)
    window = scene.window([drawing])
    in_2d = Q(profile=profile, kind=INVERT_2D.name)
    runs = profile.survey.runs.filter(Q(parts__station__profiles=profile) | in_2d, state=State.DONE)
    over = f"run:{latest.run_id}" if latest.run_id else f"method:{scene.stitched.method}"
    reach, ranking = window[3] - window[2], section_tests.ranking(profile)
    standing = next(rival for rival in ranking if rival.section == section)
    tested = standing.tested
    tests = list(section_tests.tests_of(section)[:8])
    frame = wide_frame(window, bool(tested))
    typical = earths.rocks_of(section.home).resistivity
    correction, _ = dips.correction_of(section.home)
    return page(
        request,
        "geology/sections/section.html",
        section,
        section=section,
        profile=profile,
        latest=latest,
        picture=mark_safe(
            picture(scene, frame, drawing, _pins(section), tested=tested, editing=True)
        ),
        state={
            "section": section.pk,
            "revision": latest.number,
            "features": drawing.model_dump(mode="json")["features"],
            "units": [
                {"id": unit.pk, "resistivity": typical.get(unit.pk)}
                for unit in scene.stratigraphy.units
            ],
            "dips": [
                [round(dip) if np.isfinite(dip) else None for dip in correction.true(apparent)]
                for apparent in range(91)
            ],
        },
        over=over,
        backdrops=[
            *(
                (f"method:{method.key}", f"Current {method.label} models")
                for method in selection.offered(datasets_of(profile))
            ),
            *(
                (f"run:{run.pk}", f"Run {run.pk}: {run}, {run.settings.get('style', 'smooth')}")
                for run in runs.distinct().defer("result")[:20]
            ),
        ],
        depths=round_values(max(reach / 12, 1), max(4 * reach, 5), 6),
        revisions=section.revisions.select_related("author").defer("features", "anchors")[:30],
        ranking=ranking,
        standing=standing,
        tests=[(test, section_tests.misfit_of(test)) for test in tests],
        fit_kind=section_tests.FIT.kind.name,
        testable=not profile.by_order and section_tests.usable(profile).exists(),
        open_runs=[test.run for test in tests if test.run.is_open],
        **about_scene(scene, drawing),
    )


def about_scene(scene: Scene, drawing: Drawing) -> Document:
    """Return what stands under a picture: the legend, the verdict and the ties."""
    return {
        "legend": [(unit, scene.ranges.get(unit.pk)) for unit in scene.stratigraphy.units],
        "sentence": scene.stitched.sentence
        if scene.stitched.solved
        else "There are no models to draw over yet.",
        "ties": list(sections.ties(drawing, scene.holes, scene.stratigraphy)),
    }


@require_http_methods(["GET", "HEAD", "POST"])
def section_picture(request: Request, pk: int) -> HttpResponse:
    """Return the picture for another backdrop or window. With `bare`, the editor draws on it.

    A POST stores nothing: it returns the markup of the unsaved `drawing` that the editor sends.
    """
    section = fetch(request.user, Section, pk, role_for(request))
    if request.method == "POST":
        return _unsaved_features(section, request.POST.get("drawing", ""))
    latest = section.latest
    scene = Scene.of(
        section.profile,
        _backdrop(section.profile, request.GET.get("over")) or Backdrop.of(latest),
    )
    drawing = sections.drawing_of(latest)
    window = _window(request.GET.get("window")) or scene.window(
        [drawing], whole_number(request.GET.get("depth"))
    )
    ranking = section_tests.ranking(section.profile)
    tested = next(rival.tested for rival in ranking if rival.section == section)
    frame = wide_frame(window, bool(tested))
    if "bare" in request.GET:
        svg = picture(scene, frame, None, _pins(section), tested=tested, editing=True)
    else:
        svg = picture(scene, frame, drawing, tested=tested)
    return downloads.attachment(svg, f"{section.name}.svg", "image/svg+xml")


@require_safe
def compare(request: Request, pk: int) -> HttpResponse:
    """Show an earlier revision or a rival beside the section as it is."""
    section = fetch(request.user, Section, pk)
    rival = whole_number(request.GET.get("rival"))
    if rival:
        other = get_object_or_404(section.profile.sections.alive(), pk=rival).latest
    else:
        other = _revision(section, request.GET.get("revision") or "1")
    pair = [other, section.latest]
    drawings = [sections.drawing_of(revision) for revision in pair]
    scenes = [Scene.of(section.profile, Backdrop.of(revision)) for revision in pair]
    frame = Frame(scenes[1].window(drawings), *HALF)
    sides = [
        {
            "revision": revision,
            "picture": mark_safe(picture(scene, frame, drawing, key=f"side{index}")),
        }
        | about_scene(scene, drawing)
        for index, (revision, scene, drawing) in enumerate(zip(pair, scenes, drawings, strict=True))
    ]
    changes = sections.changes(drawings[0], drawings[1], scenes[1].stratigraphy)
    return page(
        request,
        "geology/sections/compare.html",
        section,
        section=section,
        sides=sides,
        changes=changes,
        rival=rival,
    )


@require_POST
def restore_revision(request: Request, pk: int) -> HttpResponse:
    section = fetch(request.user, Section, pk, Role.EDITOR)
    revision = _revision(section, request.POST.get("revision"))
    with refusals(request):
        sections.restore(revision, request.user, whole_number(request.POST.get("base")) or 0)
        messages.success(request, f"Revision {revision.number} is back, as the newest.")
    return redirect(section)


@require_POST
def copy_section(request: Request, pk: int) -> HttpResponse:
    return redirect(sections.copy(fetch(request.user, Section, pk, Role.EDITOR), request.user, ""))


@require_POST
def accept_section(request: Request, pk: int) -> HttpResponse:
    section = fetch(request.user, Section, pk, Role.EDITOR)
    with refusals(request):
        sections.accept(section, request.user, whole_number(request.POST.get("revision")))
    return redirect(section)


def edit_section(request: Request, pk: int) -> HttpResponse:
    section = fetch(request.user, Section, pk, Role.EDITOR)
    form = RecordForm(section, ["name"], posted(request))
    if form.save_with(sections.rename, request.user):
        return redirect(section)
    return page(request, "geology/sections/edit.html", section, section=section, form=form)


def _unsaved_features(section: Section, text: str) -> HttpResponse:
    try:
        drawing = Drawing.model_validate_json(text)
    except ValidationError as error:
        problem = error.errors()[0]
        field = ".".join(["drawing", *map(str, problem["loc"])])
        return HttpResponseBadRequest(f"{field}: {problem['msg']}", content_type="text/plain")
    svg = editor_markup(drawing, Stratigraphy(section.home), ColourScale.of(section.home))
    return downloads.attachment(svg, "features.svg", "image/svg+xml")


def _revision(section: Section, number: str | None) -> SectionRevision:
    return get_object_or_404(section.revisions, number=whole_number(number))


def _backdrop(profile: Profile, text: str | None) -> Backdrop | None:
    """Read "method:KEY" or "run:ID"."""
    kind, _, value = (text or "").partition(":")
    if kind == "run":
        runs = profile.survey.runs.defer("result")
        return Backdrop(run=get_object_or_404(runs, pk=whole_number(value)))
    return Backdrop(value[:50]) if kind == "method" else None


def _window(text: str | None) -> Window | None:
    if not text:
        return None
    try:
        left, right, bottom, top = map(float, text.split(","))
    except ValueError:
        raise Http404 from None
    if not (
        np.all(np.abs([left, right, bottom, top]) < 1e8) and min(right - left, top - bottom) > 0.01
    ):
        raise Http404
    return left, right, bottom, top


def _pins(section: Section) -> list[Document]:
    pinned = [thread for thread in discussion.threads_on(section) if thread.pin]
    return [
        {"at": discussion.pin_of(thread), "number": number, "thread": thread.pk}
        for number, thread in enumerate(pinned, 1)
        if not thread.resolved_by_id
    ]
