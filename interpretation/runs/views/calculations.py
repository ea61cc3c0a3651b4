"""The page "Model or calculate", and the form of the kinds that have none of their own."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from compute.data.records import SERIES
from interpretation.common.access import fetch
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.views import Request, page, posted, refusals, whole_number
from interpretation.datasets import recordings, selection
from interpretation.datasets.selection import Scope
from interpretation.models import Role, Survey
from interpretation.runs import starting
from interpretation.runs.views.registry import COMMON_FORM, PAGES, Menu, ResultPage, offered_under


def calculate(request: Request, pk: int) -> HttpResponse:
    """Start a `kind`, on the data of a `profile`, a `station` or the whole survey."""
    survey, name = fetch(request.user, Survey, pk, Role.EDITOR), request.GET.get("kind")
    if name is None:
        groups = {
            menu.value: [(offer.kind, _address(offer, survey)) for offer in offered_under(menu)]
            for menu in Menu
        }
        return page(request, "runs/calculations.html", survey, groups=groups)
    declared = PAGES.get(name)
    if declared is None or not declared.has_common_form:
        raise Http404
    scope: Any = survey
    for key, records in (("profile", survey.profiles), ("station", survey.stations)):
        if chosen := whole_number(request.GET.get(key)):
            scope = get_object_or_404(records.alive(), pk=chosen)
    kind, earlier = declared.kind, whole_number(request.GET.get("like"))
    initial = kind.settings.model_construct().model_dump(mode="json")
    initial |= {setting: request.GET.get(setting, "") for setting in declared.prefilled}
    initial |= get_object_or_404(survey.runs, pk=earlier, kind=name).settings if earlier else {}
    form = SettingsForm(kind.settings, posted(request), request.FILES or None, initial=initial)
    if form.is_valid():
        with refusals(form):
            run = starting.start(
                survey, request.user, name, form.settings.model_dump(), _inputs(scope, kind.methods)
            )
            if form.assumed:
                messages.info(request, " ".join(form.assumed))
            return redirect(run)
    lead = f"{kind.description} It takes the data of {scope}." if kind.methods else kind.description
    back = reverse(COMMON_FORM, args=[pk]) if scope is survey else scope.get_absolute_url()
    words = {"verb": "Start", "heading": kind.title, "lead": lead}
    return page(request, "runs/launch.html", survey, scope=scope, form=form, back=back, **words)


def _address(offer: ResultPage, survey: Survey) -> str:
    if offer.has_common_form:
        return f"?kind={offer.kind.name}"
    return reverse(offer.started_at, args=[survey.pk])


def _inputs(scope: Scope, methods: tuple[str, ...]) -> Iterable[Any]:
    if SERIES in methods:
        return recordings.of_scope(scope).filter(method=SERIES)
    return (
        selection.datasets_of(scope)
        .filter(method__in=methods)
        .select_related("station")
        .defer("measured")
    )
