"""Filters for showing findings."""

from django import template

from compute.diagnostics.misfit import misfit_words
from compute.results.trust import Finding
from interpretation.common import trust
from interpretation.soundings import doubts

_MAX_UNFOLDED = 5

register = template.Library()
register.filter("own_remedies", trust.Trouble.own_remedies)
register.filter("trouble_names", doubts.trouble_names)


@register.filter
def reach(model: doubts.ColumnModel | None) -> float | None:
    """Return a model's depth of investigation in m, unless it is too poor to have one."""
    return None if not model or doubts.is_poor(model) else model.depth


@register.filter
def misfit(model: doubts.ColumnModel) -> str:
    return misfit_words(model.rms, model.relative_misfit)


@register.filter
def folded(findings: list[Finding]) -> dict[str, list[trust.Trouble]]:
    """Gather findings by code, and part them into those that are `shown` and the `rest`."""
    troubles = trust.by_code(findings or ())
    count = len(troubles) if len(troubles) <= _MAX_UNFOLDED else _MAX_UNFOLDED - 1
    return {"shown": troubles[:count], "rest": troubles[count:]}
