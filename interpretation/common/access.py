"""Who may do what. A stranger gets 404; a member whose role falls short gets 403."""

from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404

from interpretation.models import Membership, Role, Survey, SurveyRecord

Record = TypeVar("Record", bound=SurveyRecord)


def role_of(user: Any, survey: Survey) -> Role:
    """Return the role of a user who is known to be a member."""
    return Role(get_object_or_404(Membership, survey=survey, user=user.pk).role)


def require_unlimited(user: Any) -> None:
    """Refuse a token that is limited to surveys. It must not widen anybody's access."""
    if user.only_surveys is not None:
        raise PermissionDenied("A token that is limited to surveys may not do this.")


def require_administrator(user: Any) -> None:
    """Refuse anybody but an administrator, and an administrator's limited token."""
    require_unlimited(user)
    if not user.is_staff:
        raise PermissionDenied("Only administrators manage accounts and the whole site.")


def require(user: Any, record: SurveyRecord, needed: Role) -> None:
    """Refuse unless the user has at least this role in the record's survey."""
    if needed == Role.OWNER:
        require_unlimited(user)
    if needed != Role.VIEWER and not role_of(user, record.home).includes(needed):
        raise PermissionDenied(f"This needs the role of {needed} in the survey. Ask an owner.")


def fetch(
    user: Any,
    model: type[Record],
    pk: int,
    needed: Role = Role.VIEWER,
    *,
    deleted: bool = False,
) -> Record:
    """Return a record for a user who has the needed role."""
    visible: Any = model.objects.visible_to(user, deleted=deleted)
    record = get_object_or_404(visible, pk=pk)
    require(user, record, needed)
    return record
