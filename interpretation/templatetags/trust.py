"""Filters for showing findings."""

from django import template

from interpretation.common import trust

register = template.Library()
register.filter("by_code", trust.by_code)
