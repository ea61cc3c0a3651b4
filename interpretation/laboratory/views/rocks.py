"""The geochemistry and the ages of a survey's samples."""

from collections.abc import Sequence

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from compute.data.names import loose_key
from compute.kinds.rocks import classify
from compute.lab.dating import Dating
from compute.lab.geochemistry import SUN
from compute.wording import counted
from interpretation.common.access import fetch
from interpretation.common.forms.tables import TableForm, headings_of
from interpretation.common.views import Request, choice, page, posted, refusals, role_for
from interpretation.laboratory import rocks
from interpretation.laboratory.figures import rocks as figures
from interpretation.models import Sample, Survey

_VIEWS = {"harker": "Harker", "spider": "Spider", "granite": "Granites"}


def _imported(request: Request, survey: Survey, form: TableForm, ages: bool) -> bool:
    if form.is_valid():
        with refusals(form):
            stored, assumed = rocks.add(survey, request.user, *form.cleaned_data["table"], ages)  # type: ignore[call-arg]
            messages.success(
                request, " ".join([f"Imported {counted(len(stored), 'sample')}.", *assumed[:6]])
            )
    return form.is_bound and not form.errors


def _by_unit(samples: Sequence[Sample]) -> dict[str, list[Sample]]:
    groups: dict[str, list[Sample]] = {}
    for sample in sorted(
        samples,
        key=lambda sample: (sample.unit.order if sample.unit else 1e6, loose_key(sample.name)),
    ):
        groups.setdefault(
            sample.unit.name if sample.unit and not sample.unit.deleted_at else "No unit", []
        ).append(sample)
    return groups


def geochemistry_page(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, role_for(request))
    headings = ["Sample", "Unit", "SiO2 (%)", "MgO (%)", "Rb (ppm)", "Y (ppm)", "Nb (ppm)", "…"]
    lead = "A row for each sample, and a column for each oxide or element."
    form = TableForm(headings, lead, posted(request), request.FILES or None)
    if _imported(request, survey, form, ages=False):
        return redirect("geochemistry", pk)
    groups = _by_unit(
        [sample for sample in survey.samples.alive().select_related("unit") if sample.analysis]
    )
    view = choice(request, "diagram", _VIEWS)
    drawn = {
        "harker": lambda: [(figure, "") for figure in figures.harker_figures(groups)],
        "spider": lambda: [(figure, SUN) for figure in figures.spider_figures(groups)],
        "granite": lambda: list(figures.granite_figures(groups)),
    }[view]()
    rows = [
        (sample, name, classify(sample.analysis).fields.values())
        for name, own in groups.items()
        for sample in own
    ]
    pills = [("diagram", _VIEWS, view)]
    context = {"form": form, "drawn": drawn, "rows": rows, "pills": pills, "view": view}
    return page(
        request, "laboratory/geochemistry.html", survey, [figure for figure, _ in drawn], **context
    )


def ages_page(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, role_for(request))
    headings = ["Sample", *headings_of(Dating)]
    lead = (
        "Ages, or the potassium and the radiogenic argon that give them. Headings: "
        f"{', '.join(headings)}."
    )
    form = TableForm(headings, lead, posted(request), request.FILES or None)
    if _imported(request, survey, form, ages=True):
        return redirect("ages", pk)
    groups = _by_unit(
        [sample for sample in survey.samples.alive().select_related("unit") if sample.ages]
    )
    rows = [
        (sample, name, Dating(**age))
        for name, own in groups.items()
        for sample in own
        for age in sample.ages
    ]
    return page(
        request, "laboratory/ages.html", survey, [figures.ages_figure(groups)], form=form, rows=rows
    )
