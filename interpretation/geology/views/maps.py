"""Contour maps, slices and the fence view."""

from django import forms
from django.http import HttpResponse
from django.views.decorators.http import require_safe

from compute import InputError
from interpretation.common.access import fetch
from interpretation.common.figures.colours import ColourScale
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.views import Request, page
from interpretation.datasets import selection
from interpretation.datasets.selection import datasets_of
from interpretation.geology import maps
from interpretation.geology.figures.surfaces import contour_figure, fence_figure
from interpretation.models import Survey


@require_safe
def map_page(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    units, offered = list(survey.units.alive()), selection.offered(datasets_of(survey))
    drawn = maps.deepest_drawn(survey)
    first = {"show": "top", "unit": drawn.pk} if drawn else {"show": "slice"}
    defaults = maps.MapQuery().model_dump() | first
    form = SettingsForm(maps.MapQuery, defaults | request.GET.dict())
    form.fields["unit"].widget = forms.Select(choices=[(unit.pk, unit.name) for unit in units])
    form.fields["method"].widget = forms.Select(
        choices=[(method.key, method.label) for method in offered]
    )
    figure, sentence = None, ""
    if form.is_valid():
        try:
            found = maps.make(survey, form.settings)
            figure = contour_figure(
                found, ColourScale.of(survey) if form.settings.show == "slice" else None
            )
            sentence = found.sentence
        except InputError as refusal:
            sentence = str(refusal)
    return page(request, "geology/maps/map.html", survey, [figure], form=form, sentence=sentence)


@require_safe
def fence_page(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    offered = selection.offered(datasets_of(survey))
    method = selection.choose(offered, request.GET.get("method") or maps.drawn_over(survey))
    figure = fence_figure(survey, method)
    return page(
        request, "geology/maps/fence.html", survey, [figure], methods=offered, method=method
    )
