"""Filters for showing findings."""

from django import template

from compute.diagnostics.misfit import misfit_words
from interpretation.common import trust
from interpretation.soundings import doubts

register = template.Library()
register.filter("by_code", trust.by_code)
register.filter("trouble_names", doubts.trouble_names)


@register.filter
def reach(model: doubts.ColumnModel | None) -> float | None:
    """Return a model's depth of investigation in m, unless it is too poor to have one."""
    return None if not model or doubts.is_poor(model) else model.depth


@register.filter
def misfit(model: doubts.ColumnModel) -> str:
    return misfit_words(model.rms, model.relative_misfit)
