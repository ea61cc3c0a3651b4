from django.core.files.uploadedfile import SimpleUploadedFile

from compute.formats.options import ImportOptions
from interpretation.datasets import importing
from interpretation.models import Run, State, Worker
from interpretation.models.runs import OPEN
from interpretation.runs import executing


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
    executing.work_here(Run.objects.filter(state__in=OPEN).order_by("pk"))


def new_worker(queues="quick long"):
    return Worker.objects.create(host="here", queues=queues, code_version="0").pk


def order_of(profile):
    return [stop.station.name for stop in profile.stops.filter(station__deleted_at=None)]


def revisions_of(section):
    return [(revision.number, revision.note) for revision in section.revisions.order_by("number")]


def run_by(browser, address, fields=()):
    response = browser.post(address, dict(fields))
    assert response.status_code == 302, response.context["form"].errors
    work()
    run = Run.objects.first()
    assert run.state == State.DONE, run.error
    return run


def every_figure_saves(browser, address):
    page = browser.get(address)
    for figure in page.context["figures"].values():
        saved = browser.get(f"{address}{'&' if '?' in address else '?'}csv={figure.name}")
        assert len(saved.content.splitlines()) > 1, figure.name
    return page
