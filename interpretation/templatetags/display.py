"""Filters that every template may use."""

import re
from datetime import datetime

from django import template
from django.forms import BaseForm
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.timesince import timesince

from compute import wording
from compute.constants import Document
from compute.formats.options import ImportOptions
from compute.kinds import KINDS
from compute.schema import Schema
from interpretation.common.forms.settings import described
from interpretation.datasets.forms.imports import OPTION_MENTION, mentioned_options
from interpretation.models import SurveyRecord
from interpretation.soundings import summary

register = template.Library()
register.filter("counted", wording.counted)
register.filter("described_settings", summary.describe_settings)
register.filter("listed", lambda items: wording.listed([str(item) for item in items]))


@register.filter
def figures(value: float | None, digits: int = 3) -> str:
    """Write a number to a few significant figures, or a dash if there is none."""
    return "–" if value is None else wording.rounded(value, digits)


@register.filter
def percent(fraction: float, digits: int = 3) -> str:
    return f"{wording.rounded(100 * fraction, digits)} %"


@register.filter
def symbol(name: str) -> str:
    """Write the name of a Cole-Cole parameter as it is printed."""
    return name.replace("rho", "ρ").replace("tau", "τ").replace("coupling", "τc")


@register.filter
def seconds(value: float | None) -> str:
    """Write a time in s with an SI prefix, or a dash if there is none."""
    return "–" if value is None else wording.with_prefix(value, "s")


@register.filter
def metres(value: float | None, digits: int = 2) -> str:
    """Write a length that is given in m, or a dash if there is none."""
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
def with_field(remark: object, form: BaseForm) -> str:
    """Write a refusal with the names that its options have on a form."""

    def named(found: re.Match[str]) -> str:
        labels = (
            form.fields[name].label for name in re.findall(r"\w+", found[1]) if name in form.fields
        )
        return f". Fill in {wording.listed([f'“{label}”' for label in labels])}"

    return re.sub(r" \(options? ([^)]*)\)", named, str(remark))


@register.filter
def as_words(recipe: Document) -> str:
    """Write how a recipe departs from the usual one."""
    schema = KINDS[recipe["kind"]].settings if recipe["kind"] in KINDS else Schema
    usual = dict(described(schema, schema.model_construct().model_dump(mode="json")))
    changes = [
        f"{name}: {value}"
        for name, value in described(schema, recipe["settings"])
        if value and usual.get(name) != value
    ]
    return "; ".join(changes) or "The usual one"


@register.simple_tag(takes_context=True)
def with_query(context: template.Context, name: str, value: str) -> str:
    """Return the page's query with one value changed, whose name is not known in advance."""
    query = context["request"].GET.copy()
    query[name] = value
    return f"?{query.urlencode()}"


@register.simple_tag
def history_link(record: SurveyRecord) -> str:
    address = reverse(f"history-{record._meta.model_name}", args=[record.pk])
    return format_html('<a href="{}">History</a>', address)


@register.filter
def ago(moment: datetime) -> str:
    """Write how long ago something happened, with the exact time as a tooltip."""
    recent = (timezone.now() - moment).total_seconds() < 60
    words = "just now" if recent else f"{timesince(moment, depth=1)} ago"
    exact = f"{moment:%Y-%m-%d %H:%M} UTC"
    return format_html('<time datetime="{}" title="{}">{}</time>', moment.isoformat(), exact, words)
