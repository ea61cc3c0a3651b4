"""The discussion under a record's page."""

from django import template
from django.template import RequestContext
from django.urls import reverse
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from compute.constants import Document
from interpretation.models import SurveyRecord, User
from interpretation.team import discussion

register = template.Library()


@register.inclusion_tag("team/discussion/threads.html", takes_context=True)
def threads(context: RequestContext, record: SurveyRecord) -> Document:
    found = list(discussion.threads_on(record, context["user"]))
    pinned = [thread for thread in found if thread.pin and thread.standing_comments]
    numbered = [
        (thread, pinned.index(thread) + 1 if thread in pinned else None) for thread in found
    ]
    return {
        "threads": sorted(numbered, key=lambda entry: entry[0].resolved_by_id is not None),
        "address": reverse(f"discuss-{record._meta.model_name}", args=[record.pk]),
        "members": record.home.memberships.filter(user__is_active=True).values_list(
            "user__username", flat=True
        ),
        **{name: context.get(name) for name in ("request", "user", "can_comment", "csrf_token")},
    }


@register.simple_tag
def unread(user: User) -> int:
    return discussion.inbox(user).filter(read=False).count()


@register.filter
def with_mentions(text: str) -> SafeString:
    """Show a comment as the text that it is, with its mentions in bold."""
    pieces = discussion.MENTION.split(text)
    return mark_safe(
        "".join(
            format_html("<b>@{}</b>", piece) if index % 2 else escape(piece)
            for index, piece in enumerate(pieces)
        )
    )
