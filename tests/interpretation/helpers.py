from django.core.files.uploadedfile import SimpleUploadedFile

from compute.formats.options import ImportOptions
from interpretation import importing
from interpretation.models import Part, State
from interpretation.runs.executing import execute


def uploads(files):
    return [
        SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        for name, content in files.items()
    ]


def import_files(survey, user, files, **options):
    survey.refresh_from_db()
    batch = importing.read(survey, user, uploads(files), ImportOptions(**options))
    return importing.store(survey, user, batch).datasets


def work():
    """Do what the workers would."""
    for part in Part.objects.filter(state=State.QUEUED):
        execute(part.pk)


def order_of(profile):
    return [stop.station.name for stop in profile.stops.filter(station__deleted_at=None)]


def revisions_of(section):
    return [(each.number, each.note) for each in section.revisions.order_by("number")]
