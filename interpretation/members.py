"""Surveys and the people in them."""

from django.db import transaction

from compute import InputError
from interpretation.models import Membership, Role, Survey, User


@transaction.atomic
def found_survey(survey: Survey, owner: User) -> Survey:
    """Save a new survey with its first owner."""
    survey.save()
    Membership.objects.create(survey=survey, user=owner, role=Role.OWNER)
    survey.record(owner, "created the survey")
    return survey


@transaction.atomic
def set_role(survey: Survey, actor: User, username: str, role: str) -> Membership:
    """Add a member, or change a member's role."""
    user = User.objects.filter(username__iexact=username, is_active=True).first()
    if user is None:
        raise InputError(f'There is no account "{username}". An administrator can make one.')
    membership, _ = survey.memberships.update_or_create(user=user, defaults={"role": role})
    _keep_an_owner(survey)
    survey.record(actor, f"gave {user} the role of {role}")
    return membership


@transaction.atomic
def remove(membership: Membership, actor: User) -> None:
    membership.delete()
    _keep_an_owner(membership.survey)
    membership.survey.record(actor, f"removed {membership.user} from the survey")


def _keep_an_owner(survey: Survey) -> None:
    if not survey.memberships.filter(role=Role.OWNER).exists():
        raise InputError("A survey needs an owner. Make somebody else an owner first.")
