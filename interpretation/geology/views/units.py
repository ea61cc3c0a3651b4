"""The stratigraphy, and what the descriptions in boreholes mean."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST, require_safe

from interpretation.common.access import fetch
from interpretation.common.views import Request, page, posted, role_for, whole_number
from interpretation.geology.forms.records import UnitForm
from interpretation.models import Role, Survey, Unit
from interpretation.surveys import stratigraphy as surveys_stratigraphy
from interpretation.surveys import units
from interpretation.surveys.stratigraphy import Stratigraphy


@require_safe
def unit_list(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    stratigraphy = Stratigraphy(survey)
    ranges = surveys_stratigraphy.ranges(survey, stratigraphy)
    descriptions = [
        (text, count, stratigraphy.unit_of(text))
        for text, count in surveys_stratigraphy.descriptions(survey)
    ]
    return page(
        request,
        "geology/units/list.html",
        survey,
        units=[(unit, ranges.get(unit.pk)) for unit in stratigraphy.units],
        descriptions=sorted(descriptions, key=lambda row: row[2] is not None),
        unmapped=sum(unit is None for *_, unit in descriptions),
    )


@require_POST
def map_descriptions(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    chosen = whole_number(request.POST.get("unit"))
    unit = get_object_or_404(survey.units.alive(), pk=chosen) if chosen else None
    if descriptions := request.POST.getlist("description"):
        units.assign(survey, request.user, descriptions, unit)
    return redirect("units", survey.pk)


def new_unit(request: Request, pk: int) -> HttpResponse:
    return _edit(request, Unit(survey=fetch(request.user, Survey, pk, Role.EDITOR)))


def unit_page(request: Request, pk: int) -> HttpResponse:
    needed = role_for(request)
    return _edit(request, fetch(request.user, Unit, pk, needed))


def _edit(request: Request, unit: Unit) -> HttpResponse:
    form = UnitForm(unit, posted(request))
    if form.save_with(units.save, request.user):
        return redirect("units", unit.survey_id)
    span = surveys_stratigraphy.ranges(unit.survey, Stratigraphy(unit.survey)).get(unit.pk)
    return page(request, "geology/units/unit.html", unit, unit=unit, form=form, span=span)
