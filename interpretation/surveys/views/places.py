"""Editing stations and profiles."""

from django.http import HttpResponse
from django.shortcuts import redirect

from interpretation.common.access import fetch
from interpretation.common.forms.records import RecordForm
from interpretation.common.views import Request, page, posted
from interpretation.models import Profile, Role, Station, Survey
from interpretation.surveys import places, profiles
from interpretation.surveys.forms import ProfileForm


def new_profile(request: Request, pk: int) -> HttpResponse:
    return _edit(request, Profile(survey=fetch(request.user, Survey, pk, Role.EDITOR)))


def edit_profile(request: Request, pk: int) -> HttpResponse:
    return _edit(request, fetch(request.user, Profile, pk, Role.EDITOR))


def _edit(request: Request, profile: Profile) -> HttpResponse:
    form = ProfileForm(profile, posted(request))
    if form.save_with(profiles.save, request.user):
        return redirect(profile)
    return page(request, "surveys/edit_profile.html", profile, profile=profile, form=form)


def edit_station(request: Request, pk: int) -> HttpResponse:
    station = fetch(request.user, Station, pk, Role.EDITOR)
    form = RecordForm(station, ["name", *places.POSITION_FIELDS], posted(request))
    if form.save_with(places.save, request.user):
        return redirect(station)
    return page(request, "surveys/edit_station.html", station, station=station, form=form)
