"""Which revision of an archived section is the accepted one."""

from compute import InputError
from interpretation.models import Section, Survey


def settle(survey: Survey, version: int) -> None:
    """Check the acceptances of an opened archive. Version 1 gave them to whole sections."""
    for section in Section.objects.filter(profile__survey=survey):
        if version == 1 and section.accepted:
            _date(section, survey)
        number = section.accepted_revision
        if number is not None and not section.revisions.filter(number=number).exists():
            raise InputError(f"the accepted revision of {section} is missing.")
        section.accepted = number is not None and number == section.latest.number
        section.save()


def _date(section: Section, survey: Survey) -> None:
    """The activity tells when it was accepted, and so which revision was the newest then."""
    revisions = section.revisions.all()
    acceptances = survey.activities.filter(text__startswith="accepted the section")
    if event := acceptances.filter(url=section.get_absolute_url()).first():
        section.accepted_by_id, section.accepted_at = event.user_id, event.created_at
        revisions = revisions.filter(created_at__lte=event.created_at) or revisions
    section.accepted_revision = max((revision.number for revision in revisions), default=None)
