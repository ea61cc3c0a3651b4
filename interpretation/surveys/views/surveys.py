"""The list of surveys, and a survey's map and settings."""

from collections import defaultdict
from typing import Any

from django.conf import settings
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from compute.data.names import loose_key
from compute.data.positions import crs_name
from interpretation.common.access import fetch
from interpretation.common.snapshots import snapshot
from interpretation.common.trust import tally
from interpretation.common.views import MAX_FOLLOWED, Request, page, posted
from interpretation.models import Profile, ProfileStation, Role, Survey
from interpretation.soundings import station_models
from interpretation.surveys import grids, lines, profiles, removal
from interpretation.surveys.figures.map import map_figure, spots
from interpretation.surveys.figures.overlays import underlay
from interpretation.surveys.forms import SurveyForm
from interpretation.team import members

_MAX_LISTED = 150


@require_safe
def survey_list(request: Request) -> HttpResponse:
    mine = Survey.objects.visible_to(request.user)
    surveys = list(
        mine.annotate(size=Count("stations", Q(stations__deleted_at=None))).order_by("-pk")
    )
    inverted = Profile.objects.alive().filter(
        survey__in=mine, stations__current_models__isnull=False
    )
    covers = dict(inverted.order_by("-pk").values_list("survey", "pk").distinct())
    owned = Survey.objects.visible_to(request.user, deleted=True).filter(
        pk__in=request.user.memberships.filter(role=Role.OWNER).values("survey")
    )
    cards = [(survey, covers.get(survey.pk)) for survey in surveys]
    return render(request, "surveys/list.html", {"cards": cards, "deleted": owned})


def new_survey(request: Request) -> HttpResponse:
    survey = Survey()
    form = SurveyForm(survey, posted(request))
    if form.save_with(members.save_survey, request.user):
        return redirect("import", survey.pk)
    return render(request, "surveys/new.html", {"form": form})


@require_safe
@snapshot()
def overview(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    stations = spots(survey.stations.alive())
    wanted = request.GET.get("search", "").strip().casefold()
    found: dict[Any, set[str]] = {}
    for station, label in (
        survey.datasets.filter(deleted_at=None).order_by().values_list("station", "label")
    ):
        found.setdefault(station, set()).add(label)
    labels = {
        station: " + ".join(sorted(station_labels)) for station, station_labels in found.items()
    }
    matching = [
        station
        for station in stations
        if not wanted or wanted in f"{station.name} {labels.get(station.pk, '')}".casefold()
    ]
    listed = sorted(matching[:_MAX_LISTED], key=lambda station: loose_key(station.name))
    stops = ProfileStation.objects.filter(profile__survey=survey, station__deleted_at=None)
    verdicts = station_models.station_verdicts(survey)
    on_line = defaultdict(list)
    for profile, station in stops.order_by().values_list("profile", "station"):
        on_line[profile].append(station)
    drawn = list(survey.profiles.alive())
    holes = spots(survey.boreholes.alive())
    return page(
        request,
        "surveys/overview.html",
        survey,
        [underlay(map_figure(stations, labels, drawn, holes, verdicts=verdicts), survey)],
        stations=[
            (
                station,
                labels.get(station.pk, ""),
                station.pk in verdicts and {"trust": verdicts[station.pk]},
            )
            for station in listed
        ],
        station_count=len(stations),
        unlisted=len(matching) - len(listed),
        searched_here=len(stations) <= _MAX_LISTED,
        profiles=[
            (
                profile,
                len(on_line[profile.pk]),
                tally(verdicts[pk] for pk in on_line[profile.pk] if pk in verdicts),
            )
            for profile in drawn
        ],
        tally=tally(verdicts.values()),
        has_data=bool(stations or holes or survey.samples.alive().exists()),
        activities=survey.activities.select_related("user")[:8],
        open_runs=survey.runs.open().defer("log")[:MAX_FOLLOWED],
        crs_name=survey.crs and crs_name(survey.crs),
        stated_name=survey.stated_crs and crs_name(survey.stated_crs),
        distortion=grids.distortion(survey),
        left_out=lines.left_out(survey),
    )


@require_POST
def straighten(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    profiles.straighten(survey, request.user)
    return redirect(survey)


def survey_settings(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    form = SurveyForm(survey, posted(request))
    if form.save_with(members.save_survey, request.user):
        return redirect(survey)
    deleted = [
        (model._meta.model_name, record)
        for model in removal.MODELS[1:]
        for record in model.objects.visible_to(request.user, deleted=True).filter(
            **{"__".join(model.parents): survey}
        )
    ]
    return page(
        request,
        "surveys/settings.html",
        survey,
        form=form,
        deleted=deleted,
        bin_days=settings.BIN_DAYS,
    )
