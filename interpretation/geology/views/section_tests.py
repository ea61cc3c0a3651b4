"""Testing a drawing against the data, in 2D and in 3D."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from compute.geology.earths import stacking_order
from compute.wording import rounded
from interpretation.common.access import fetch
from interpretation.common.views import Request, page, posted, refusals, role_for, whole_number
from interpretation.geology import earths, section_tests, sections
from interpretation.geology.forms.section_tests import QuestionForm
from interpretation.models import Outline, Role, Section, Survey
from interpretation.surveys.figures.outlines import outline_map


def test(request: Request, pk: int) -> HttpResponse:
    """Test or fit a section, as `kind` says. An empty POST takes the defaults."""
    section = fetch(request.user, Section, pk, Role.EDITOR)
    kind = request.GET.get("kind", section_tests.TEST.kind.name)
    if (modelling := section_tests.MODELLINGS.get(kind)) is None:
        raise Http404
    rocks, features = earths.rocks_of(section.home), sections.drawing_of(section.latest).features
    host, source = earths.host_of(
        features, rocks, list(section_tests.usable(section.profile).defer("measured"))
    )
    lead = "" if section.host else f"If empty it is {rounded(host['resistivity'][0])} Ωm, {source}."
    named = [(feature.id, rocks.name_of(feature)) for feature in stacking_order(features, rocks)]
    form = QuestionForm(modelling, section.profile, named, section.host, lead, posted(request))
    if form.is_valid():
        with refusals(form):
            return redirect(section_tests.start(section, request.user, modelling, form.question))
    verbs = {name: other.verb for name, other in section_tests.MODELLINGS.items()}
    words = {"verb": modelling.verb, "lead": modelling.lead, "verbs": verbs, "kind": kind}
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
        volume_kind=section_tests.VOLUME.kind.name,
        sections=Section.objects.alive()
        .filter(profile__survey=survey)
        .select_related("profile")[:30],
        runs=survey.runs.filter(kind=section_tests.VOLUME.kind.name).defer(
            "result", "settings", "log"
        )[:8],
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
