"""The survey's surroundings: elevation grids, images, points, and lines on the map."""

from typing import Any, get_args

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from compute import InputError
from compute.constants import Document
from compute.wording import counted
from interpretation.common.access import fetch
from interpretation.common.forms.records import RecordForm
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.views import Request, page, posted, refusals, role_for
from interpretation.models import Layer, Outline, Role, Survey
from interpretation.surveys import layers, terrain
from interpretation.surveys.figures.outlines import outline_map
from interpretation.surveys.figures.overlays import rose_figure
from interpretation.surveys.figures.terrain import heights_figure, swath_figure

# Our own limit, in m: more than a grid is usually off by, and less than the geoid often is.
_DATUM_SUSPICION = 15


def terrain_page(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, role_for(request))
    form = SettingsForm(layers.LayerOptions, posted(request), request.FILES or None)
    form.fields["file"] = forms.FileField(
        help_text="GeoTIFF or SRTM .hgt; TIFF, PNG or JPEG; or a table of places."
    )
    form.fields["filler"] = forms.FileField(
        label="A coarser grid",
        help_text="To fill large voids from. Without it they are interpolated.",
        required=False,
    )
    if form.is_valid():
        with refusals(form):
            files = (form.cleaned_data[field_name] for field_name in ("file", "filler"))
            return redirect(layers.add(survey, request.user, form.settings, *files))
    lines = list(survey.outlines.alive().exclude(kind=Outline.Kind.PRISM))
    listed = list(survey.layers.alive())
    figures = [
        outline_map(survey, lines, [layer for layer in listed if layer.shown]),
        rose_figure(lines),
    ]
    return page(
        request, "surveys/terrain.html", survey, figures, form=form, layers=listed, lines=lines
    )


def layer_page(request: Request, pk: int) -> HttpResponse:
    layer = fetch(request.user, Layer, pk, role_for(request))
    form = RecordForm(layer, ["name", "shown"], posted(request))
    if form.save_with(layers.save, request.user):
        return redirect(layer)
    relief = (
        layer.survey.layers.alive()
        .filter(shown=True, kind=Layer.Kind.ELEVATION)
        .exclude(kind=layer.kind)
    )
    figures = [outline_map(layer.survey, [], [*relief, layer], [layer])]
    context = _examined(request, layer, figures) if layer.kind == Layer.Kind.ELEVATION else {}
    return page(request, "surveys/layer.html", layer, figures, layer=layer, form=form, **context)


def _examined(request: Request, layer: Layer, figures: list[Any]) -> Document:
    lines = terrain.lines_of(layer)
    query = SettingsForm(
        terrain.TerrainQuery, {"along": next(iter(lines), "")} | request.GET.dict()
    )
    query.fields["along"].widget = forms.Select(
        choices=[(key, line.name) for key, line in lines.items()]
    )
    query.fields["along"].help_text = ""
    result, heights = terrain.examine(layer, terrain.TerrainQuery())
    refusal = ""
    if query.is_valid() and query.settings.along:
        try:
            result, heights = terrain.examine(layer, query.settings)
            figures.append(swath_figure(result, lines[query.settings.along].name))
        except InputError as error:
            refusal = str(error)
    figures.append(heights_figure(heights))
    covered = [height for height in heights if height.grid is not None]
    missing = [
        height
        for height in covered
        if height.measured is None and str(height.station.pk) not in layer.replaced
    ]
    return {
        "query": query if lines else None,
        "result": result,
        "refusal": refusal,
        "metres_per_km": 1000 * (result.gradient or 0),
        "datums_differ": result.comparison and abs(result.comparison.mean) > _DATUM_SUSPICION,
        "covered": len(covered),
        "missing": len(missing),
    }


@require_POST
def set_heights(request: Request, pk: int) -> HttpResponse:
    layer, which = fetch(request.user, Layer, pk, Role.EDITOR), request.POST.get("which", "missing")
    if which not in get_args(terrain.Heights):
        raise Http404
    with refusals(request):
        changed = terrain.set_heights(layer, request.user, which)  # type: ignore[arg-type]
        messages.success(request, f"Changed the height of {counted(changed, 'station')}.")
    return redirect(layer)


@require_safe
def layer_picture(request: Request, pk: int) -> HttpResponse:
    try:
        content = layers.picture(fetch(request.user, Layer, pk), request.GET.get("box", ""))
    except InputError:
        raise Http404 from None
    return HttpResponse(content, "image/png", headers={"Cache-Control": "private, max-age=86400"})
