"""The demo: a synthetic coal survey, inverted and ready to look at."""

from django.db import transaction

from compute.data.positions import gridded
from compute.formats.findings import Found
from compute.synthetic import garzweiler
from interpretation import accounts, importing, members, places, profiles, samples
from interpretation.demo import geology
from interpretation.models import Profile, Role, Station, Survey, User
from interpretation.runs import executing, starting

OWNER, COLLEAGUE = ACCOUNTS = ("geophysicist", "geologist")
_NAME = "Garzweiler coal seams (synthetic)"
_DESCRIPTION = (
    "RMT and TEM over two lignite seams. The samples' DC resistivities are from Farag (2005, "
    "Universität zu Köln); all else is synthetic."
)


def exists() -> bool:
    """Tell whether the demo was ever made here, even if it has since been renamed or deleted."""
    return Survey.objects.filter(synthetic=True, activities__text__startswith="generated").exists()


@transaction.atomic
def create() -> Survey:
    """Make the survey and invert it here and now, so that the first page has results."""
    owner, colleague = (
        User.objects.filter(username=name).first()
        or accounts.create(name, administrator=name == OWNER)
        for name in ACCOUNTS
    )
    survey = Survey(name=_NAME, description=_DESCRIPTION, synthetic=True, crs=garzweiler.CRS)
    survey.colour_minimum, survey.colour_maximum = 10, 300
    members.save_survey(survey, owner, {})
    members.set_role(survey, owner, colleague.username, Role.EDITOR)

    lines: dict[str, list[Station]] = {}
    entries = []
    sites = {site.name: site for site in garzweiler.sites()}
    for site in sites.values():
        station = Station(survey=survey, name=site.name)
        places.move(station, gridded(site.easting, site.northing, survey.crs))
        station.elevation = site.elevation
        station.save()
        lines.setdefault(site.profile, []).append(station)
        entries += [(station, Found(sounding), None) for sounding in site.soundings]
    importing.add_datasets(owner, entries)
    for name, line in lines.items():
        profiles.measure(Profile(survey=survey, name=name), line)
    survey.record(owner, "generated the synthetic soundings")
    geology.add_rocks(survey, owner, sites)

    starting.start_on(survey, owner, "invert-1d", {}, None)
    starting.start(survey, owner, "fit-cole-cole", {}, samples.spectra_of(survey))
    executing.work_here(survey.runs.all())
    geology.add_sections(survey, colleague, owner, sites)
    return survey
