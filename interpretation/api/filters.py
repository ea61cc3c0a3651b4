"""The filters of the lists. Ids are plain numbers, so that a filter reveals nothing."""

from typing import Any

from django import forms
from django_filters import rest_framework as filters

from interpretation.models import State


class IdFilter(filters.NumberFilter):
    field_class = forms.IntegerField


class NamedFilters(filters.FilterSet):
    deleted = filters.BooleanFilter(method="chosen_earlier", help_text="Only what can be restored.")
    search = filters.CharFilter("name", "icontains", help_text="Part of the name.")

    def chosen_earlier(self, queryset: Any, name: str, value: bool) -> Any:
        return queryset  # The access rule has applied it.


class OfSurveyFilters(filters.FilterSet):
    survey = IdFilter()


class StationFilters(NamedFilters, OfSurveyFilters):
    name = filters.CharFilter()
    profile = IdFilter("profiles")


class ProfileFilters(NamedFilters, OfSurveyFilters):
    station = IdFilter("stations")


class DatasetFilters(NamedFilters):
    search = filters.CharFilter(
        "station__name", "icontains", help_text="Part of the station's name."
    )
    survey = IdFilter("station__survey")
    profile = IdFilter("station__profiles")
    station = IdFilter()
    method = filters.CharFilter()


class RunFilters(OfSurveyFilters):
    profile = IdFilter()
    station = IdFilter("parts__station", distinct=True)
    kind = filters.CharFilter()
    state = filters.ChoiceFilter(choices=State.choices)
