"""Filters that every template may use."""

from datetime import datetime

from django import template
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.timesince import timesince

from compute.formats.options import ImportOptions
from interpretation import findings, judging, wording
from interpretation.forms.imports import OPTION_MENTION, mentioned_options

register = template.Library()
register.filter("counted", wording.counted)
register.filter("drawn_fit", judging.fit_of)
register.filter("manner", findings.manner)
register.filter("listed", lambda items: wording.listed([str(item) for item in items]))


@register.filter
def figures(value: float | None, digits: int = 3) -> str:
    """Write a number to a few significant figures, or a dash if there is none."""
    return "–" if value is None else wording.rounded(value, digits)


@register.filter
def times(value: float, factor: float) -> float:
    return value * factor


@register.filter
def symbol(name: str) -> str:
    """Write the name of a Cole-Cole parameter as it is printed."""
    return name.replace("rho", "ρ").replace("tau", "τ").replace("coupling", "τc")


@register.filter
def seconds(value: float | None) -> str:
    return "–" if value is None else wording.with_prefix(value, "s")


@register.filter
def metres(value: float | None, digits: int = 2) -> str:
    return "–" if value is None else wording.length(value, digits)


@register.filter
def with_options(remark: object) -> str:
    """Write a remark on an import, with a button for each option that it points to."""
    options = (
        (name, ImportOptions.model_fields[name].title) for name in mentioned_options([remark])
    )
    buttons = format_html_join(
        "", ' <button type="button" class="chip" data-option="{}">{}</button>', options
    )
    return format_html("{}{}", OPTION_MENTION.sub("", str(remark)), buttons)


@register.filter
def ago(moment: datetime) -> str:
    """Write how long ago something happened, with the exact time as a tooltip."""
    recent = (timezone.now() - moment).total_seconds() < 60
    words = "just now" if recent else f"{timesince(moment, depth=1)} ago"
    exact = f"{moment:%Y-%m-%d %H:%M} UTC"
    return format_html('<time datetime="{}" title="{}">{}</time>', moment.isoformat(), exact, words)
