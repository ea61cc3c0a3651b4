"""The demo surveys that are still being computed."""

from django import template

from compute.constants import Document
from interpretation.demo import ACCOUNTS, progress
from interpretation.models import Survey, User

register = template.Library()


@register.simple_tag
def demo_progress(user: User, listed: int) -> Document:
    """Return what a list of `listed` surveys should add, and whether it should ask again."""
    now = progress.current
    if now is None or user.username not in ACCOUNTS:
        return {}
    # A survey may have been stored since the view made its list.
    mine = Survey.objects.visible_to(user)
    stored = set(mine.filter(synthetic=True).values_list("name", flat=True))
    coming = [] if now.error else [name for name in now.waiting if name not in stored]
    return {
        "coming": coming[::-1],  # The list has the newest first.
        "under_way": next(iter(now.waiting), None),
        "progress": now,
        "polling": bool(coming) or mine.count() > listed,
    }
