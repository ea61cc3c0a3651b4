"""The filters of the lists. Ids are plain numbers, so that a filter reveals nothing."""

from typing import Any

from django import forms
from django.core.validators import MaxValueValidator
from django_filters import rest_framework as django_filters


class IdFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField

    def get_max_validator(self) -> MaxValueValidator:
        return MaxValueValidator(2**62)


class ChangeFilters(django_filters.FilterSet):
    changed_since = django_filters.IsoDateTimeFilter(
        "changed_at",
        "gte",
        help_text="Only what was made or changed since. A time without a zone is in UTC.",
    )


class NamedFilters(ChangeFilters):
    deleted = django_filters.BooleanFilter(
        method="chosen_earlier", help_text="Only what can be restored."
    )
    search = django_filters.CharFilter("name", "icontains", help_text="Part of the name.")

    def chosen_earlier(self, queryset: Any, name: str, value: bool) -> Any:
        return queryset  # The access rule has applied it.


class OfSurveyFilters(ChangeFilters):
    survey = IdFilter()


class NamedOfSurveyFilters(NamedFilters, OfSurveyFilters):
    name = django_filters.CharFilter()
