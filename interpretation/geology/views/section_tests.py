"""Testing a drawing against the data, in 2D and in 3D, and the pages of such runs."""

import numpy as np
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_POST

from compute.constants import Document
from compute.geology.earths import stacked
from compute.kinds import KINDS
from compute.settings.section_model import VolumeModel
from interpretation.common.access import fetch
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.forms.settings import described
from interpretation.common.views import Request, page, posted, refusals, role_for, whole_number
from interpretation.common.wording import counted, listed, rounded
from interpretation.geology import earths, section_tests, sections
from interpretation.geology.figures import modelled
from interpretation.geology.figures.drawing import Scene, picture, wide_frame
from interpretation.geology.figures.volumes import Block
from interpretation.geology.forms.section_tests import QuestionForm
from interpretation.models import Outline, Role, Run, Section, SectionTest, State, Survey
from interpretation.soundings.figures import forward_2d
from interpretation.surveys.figures.outlines import outline_map

KINDS_SHOWN = (section_tests.TEST, section_tests.FIT, section_tests.VOLUME, "forward-3d")
_VERBS = {section_tests.TEST: "Test", section_tests.FIT: "Fit", section_tests.VOLUME: "Test in 3D"}
_LEADS = {
    section_tests.TEST: "Its bodies and horizons become a 2D earth, whose response is compared.",
    section_tests.FIT: "The shapes stay as drawn, and each one's resistivity is adjusted to the "
    "data.",
    section_tests.VOLUME: "Its bodies end along strike where the editor says so, and the prisms "
    "of the map lie over them. Each TEM station and MT period takes about 20 s of a worker.",
}


def test(request: Request, pk: int) -> HttpResponse:
    """Test or fit a section, as `kind` says. An empty POST takes the defaults."""
    section = fetch(request.user, Section, pk, Role.EDITOR)
    if (kind := request.GET.get("kind", section_tests.TEST)) not in _VERBS:
        raise Http404
    rocks, features = earths.rocks_of(section.home), sections.drawing_of(section.latest).features
    host, source = earths.host_of(
        features, rocks, list(section_tests.usable(section.profile).defer("measured"))
    )
    lead = "" if section.host else f"If empty it is {rounded(host['resistivity'][0])} Ωm, {source}."
    named = [(each.id, rocks.name_of(each)) for each in stacked(features, rocks)]
    form = QuestionForm(kind, section.profile, named, section.host, lead, posted(request))
    if form.is_valid():
        with refusals(form):
            return redirect(section_tests.start(section, request.user, kind, form.question))
    words = {"verb": _VERBS[kind], "lead": _LEADS[kind], "verbs": _VERBS, "kind": kind}
    return page(request, "geology/sections/test.html", section, section=section, form=form, **words)


def model_3d(request: Request, pk: int) -> HttpResponse:
    """The prisms on the map, and the form that tests them."""
    survey = fetch(request.user, Survey, pk, role_for(request))
    prisms = list(survey.outlines.alive().filter(kind=Outline.Kind.PRISM))
    lead = "If empty it is the data's typical apparent resistivity."
    form = QuestionForm(section_tests.VOLUME, survey, (), None, lead, posted(request))
    if form.is_valid():
        with refusals(form):
            return redirect(section_tests.start_on_map(survey, request.user, form.question))
    return page(
        request,
        "geology/maps/model_3d.html",
        survey,
        [outline_map(survey, prisms)],
        form=form,
        prisms=prisms,
        sections=Section.objects.alive()
        .filter(profile__survey=survey)
        .select_related("profile")[:30],
        runs=survey.runs.filter(kind=section_tests.VOLUME).defer("result", "settings", "log")[:8],
    )


@require_POST
def adopt_fit(request: Request, pk: int) -> HttpResponse:
    section = fetch(request.user, Section, pk, Role.EDITOR)
    run = whole_number(request.POST.get("run")) or 0
    with refusals(request):
        revision = section_tests.adopt(section, run, request.user)
        messages.success(
            request, f"The fitted resistivities are saved as revision {revision.number}."
        )
    return redirect(section)


def run_page(request: Request, run: Run) -> HttpResponse:
    test = (
        SectionTest.objects.alive()
        .filter(run=run)
        .select_related("revision__section__profile")
        .first()
    )
    figures: list[Figure | None] = []
    context: Document = {}
    stations = forward_2d.as_compared(run) if run.state == State.DONE else []
    if stations:
        scale, views = ColourScale.of(run.survey), modelled.views_of(stations)
        mode = request.GET["mode"] if request.GET.get("mode") in views else next(iter(views))
        figures.append(
            modelled.curves_figure(stations, mode, whole_number(request.GET.get("page")) or 0)
        )
        method = "tem" if mode == "tem" else "mt"
        figures.append(modelled.like_figure(stations, method, scale))
        if "prisms" in run.settings["model"]:
            places = np.array([(each["distance"], each["y"]) for each in stations])
            block = Block(VolumeModel.model_validate(run.settings["model"]), places, scale)
            placed = run.settings.get("origin") or (0, 0), run.settings.get("azimuth") or 0
            figures += [block.blocks(), block.slices(), modelled.arrows_figure(stations, *placed)]
        elif run.result["meshes"]:
            number = (whole_number(request.GET.get("mesh")) or 0) % len(run.result["meshes"])
            figures.append(forward_2d.chosen_mesh(run, number, scale))
            context |= {"meshes": range(len(run.result["meshes"])), "mesh": number}
        pages = range(-(-len(stations) // modelled.PANELS))
        context |= {"modes": views, "mode": mode, "pages": pages, "sentence": _sentence(run.result)}
    if test:
        drawing = sections.drawing_of(test.revision)
        scene = Scene.of(test.revision.section.profile, sections.Backdrop.of(test.revision))
        frame = wide_frame(scene.window([drawing]), bool(stations))
        context["picture"] = mark_safe(
            picture(scene, frame, drawing, tested=run if stations else None)
        )
    return page(
        request,
        "geology/modelled.html",
        run,
        figures,
        run=run,
        test=test,
        resistivities=_fitted(run.result) if run.kind == section_tests.FIT and stations else [],
        settings=list(described(KINDS[run.kind].settings, run.settings)),
        open_runs=[run] if run.is_open else [],
        **context,
    )


def _sentence(result: Document) -> str:
    """Say how well the model fits, for a geologist."""
    words = []
    if "rms" in result:
        fit = {
            "good": "fits the data",
            "fair": "comes close to the data",
            "poor": "does not fit the data",
        }
        modes = [f"{modelled.mode_name(mode)} {rms:.1f}" for mode, rms in result["misfits"].items()]
        parts = f" ({', '.join(modes)})" * (len(modes) > 1)
        words.append(
            f"This model {fit[section_tests.fit_of(result['rms'])]}: "
            f"RMS {result['rms']:.2f}{parts}."
        )
        stations = sorted(result["stations"], key=lambda each: -each["rms"])
        poor = [each["station"] for each in stations if section_tests.fit_of(each["rms"]) == "poor"]
        if poor and len(stations) > 1:
            share = f"{len(poor)} of {counted(len(stations), 'station')}"
            words.append(f"It misses at {share}, most at {listed(poor[:3])}.")
    if result.get("mesh_error") is not None:
        words.append(f"The mesh's self-check is within {rounded(100 * result['mesh_error'], 2)} %.")
    return " ".join(words + result["notes"])


def _fitted(result: Document) -> list[Document]:
    rows = []
    for each in result["resistivities"]:
        drawn = float(np.exp(np.log(each["drawn"]).mean()))
        value, spread = drawn * each["factor"], each["uncertainty"]
        rows.append(
            each | {"drawn": drawn, "value": value, "low": value / spread, "high": value * spread}
        )
    return rows
