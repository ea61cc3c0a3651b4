"""Drawing on the map."""

from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from interpretation.common.access import fetch
from interpretation.common.views import Request, page, posted, role_for
from interpretation.models import Outline, Role, Survey
from interpretation.surveys import outlines
from interpretation.surveys.figures.outlines import outline_map
from interpretation.surveys.forms import OutlineForm


def new_outline(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    if (kind := request.GET.get("kind", Outline.Kind.PRISM)) not in Outline.Kind.values:
        raise Http404
    return _edit(request, Outline(survey=survey, kind=kind))


def outline_page(request: Request, pk: int) -> HttpResponse:
    needed = role_for(request)
    return _edit(request, fetch(request.user, Outline, pk, needed))


def _edit(request: Request, outline: Outline) -> HttpResponse:
    prism = outline.kind == Outline.Kind.PRISM
    form, back = OutlineForm(outline, posted(request)), "model-3d" if prism else "terrain"
    if form.save_with(outlines.save, request.user):
        return redirect(back, outline.survey_id)
    others = list(outline.survey.outlines.alive().exclude(pk=outline.pk))
    shown = [other for other in others if (other.kind == Outline.Kind.PRISM) == prism]
    if outline.pk and not prism:
        shown.append(outline)
    figure = outline_map(outline.survey, shown)
    return page(
        request, "surveys/outline.html", outline, [figure], outline=outline, form=form, back=back
    )
