"""All of a site's surveys, as its administrators see them: sizes, owners, and the bin."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import F, OuterRef, Prefetch, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Concat, Length
from django.utils import timezone

from interpretation.common.survey_records import RECORDS
from interpretation.models import Activity, Membership, Survey
from interpretation.surveys import removal
from interpretation.team import audit, tokens

THE_BIN = "The bin"  # As an actor in the audit trail.


def every_survey() -> QuerySet[Survey]:
    """Return all surveys, deleted ones too, with their members and `last_active`."""
    newest = Activity.objects.filter(survey=OuterRef("pk")).values("created_at")[:1]
    people = Prefetch("memberships", Membership.objects.select_related("user"))
    return Survey.objects.annotate(last_active=Subquery(newest)).prefetch_related(people)


def sizes(surveys: Sequence[Survey]) -> Counter[int]:
    """Return the bytes of files, data and results, as they are stored, by survey id."""
    total: Counter[int] = Counter()
    for model, path in RECORDS.items():
        rows: Any = model._base_manager.filter(**{f"{path}__in": [survey.pk for survey in surveys]})
        for field in model._meta.concrete_fields:
            if field.get_internal_type() == "BinaryField":
                summed = rows.order_by().values_list(path).annotate(size=Sum(Length(field.name)))
                total.update({survey: size or 0 for survey, size in summed})
    return total


def empty_bin() -> None:
    """Erase the deleted surveys whose time is up."""
    due = Survey.objects.filter(deleted_at__isnull=False, erase_after__lte=timezone.now())
    for pk in list(due.values_list("pk", flat=True)):
        with transaction.atomic():
            # An owner may be restoring it, or another machine erasing it.
            if survey := due.select_for_update().filter(pk=pk).first():
                _erase(survey)


def renew_grace() -> None:
    """Give every survey in the bin its whole time again, as a restored backup needs."""
    Survey.objects.exclude(erase_after=None).update(erase_after=removal.end_of_grace())


def _erase(survey: Survey) -> None:
    for membership in survey.memberships.select_related("user"):
        tokens.withdraw_survey(survey, membership.user, THE_BIN)
    audit.note(THE_BIN, "erased it for good", survey)
    # The audit trail outlives the survey, and must still say which one it was.
    survey.audit_events.update(text=Concat(F("text"), Value(f' (survey "{survey}")')))
    survey.delete()
