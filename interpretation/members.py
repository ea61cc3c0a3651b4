"""Surveys and the people in them."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from compute import InputError
from interpretation import access, audit
from interpretation.models import Membership, Role, Survey, User


@transaction.atomic
def save_survey(survey: Survey, user: User, values: Mapping[str, Any]) -> Survey:
    """Edit a survey, or create it with the user as its first owner."""
    for name, value in values.items():
        setattr(survey, name, value)
    low, high, new = survey.colour_minimum, survey.colour_maximum, survey.pk is None
    if (low is None) != (high is None) or (low and high and low >= high):
        raise InputError("Give both ends of the colour scale, the lower one first, or neither.")
    survey.save(update_fields=None if new else list(values))
    if new:
        access.require_unlimited(user)
        audit.note(user, "created it, as its owner", survey)
        Membership.objects.create(survey=survey, user=user, role=Role.OWNER)
    survey.record(user, "created the survey" if new else "changed the survey's settings")
    return survey


@transaction.atomic
def set_role(survey: Survey, actor: User, username: str, role: str) -> Membership:
    """Add a member, or change a member's role."""
    user = User.objects.filter(username__iexact=username, is_active=True).first()
    if user is None:
        raise InputError(f'There is no account "{username}". An administrator can make one.')
    _lock(survey)
    membership, _ = survey.memberships.update_or_create(user=user, defaults={"role": role})
    _keep_an_owner(survey)
    audit.announce(survey, actor, f"gave {user} the role of {role}")
    return membership


@transaction.atomic
def remove(membership: Membership, actor: User) -> None:
    _lock(membership.survey)
    membership.delete()
    _keep_an_owner(membership.survey)
    audit.announce(membership.survey, actor, f"removed {membership.user} from the survey")


def _lock(survey: Survey) -> None:
    """Otherwise two owners could remove each other at the same moment."""
    Survey.objects.select_for_update(no_key=True).get(pk=survey.pk)


def _keep_an_owner(survey: Survey) -> None:
    if not survey.memberships.filter(role=Role.OWNER).exists():
        raise InputError("A survey needs an owner. Make somebody else an owner first.")
