"""The demo: a synthetic coal survey, inverted and ready to look at."""

from django.db import transaction

from compute.data.positions import gridded
from compute.synthetic import garzweiler
from interpretation import accounts, importing, members, profiles, stations
from interpretation.models import Part, Profile, Role, Station, Survey, User
from interpretation.runs import starting
from interpretation.runs.executing import execute

OWNER, VIEWER = ACCOUNTS = ("geophysicist", "geologist")
_NAME = "Garzweiler coal seams (synthetic)"
_DESCRIPTION = (
    "RMT and TEM over two lignite seams. All data are synthetic: computed by emweb, with 4 % "
    "noise, for a layout and resistivities after Farag (2005, Universität zu Köln)."
)


def exists() -> bool:
    """Tell whether the demo was ever made here, even if it has since been renamed or deleted."""
    return Survey.objects.filter(synthetic=True, activities__text__startswith="generated").exists()


@transaction.atomic
def create() -> Survey:
    """Make the survey and invert it here and now, so that the first page has results."""
    owner, viewer = (
        User.objects.filter(username=name).first()
        or accounts.create(name, administrator=name == OWNER)
        for name in ACCOUNTS
    )
    survey = Survey(name=_NAME, description=_DESCRIPTION, synthetic=True, crs=garzweiler.CRS)
    survey.colour_minimum, survey.colour_maximum = 10, 300
    members.found_survey(survey, owner)
    members.set_role(survey, owner, viewer.username, Role.VIEWER)

    lines: dict[str, list[Station]] = {}
    entries = []
    for site in garzweiler.sites():
        station = Station(survey=survey, name=site.name)
        stations.move(station, gridded(site.easting, site.northing, survey.crs))
        station.elevation = site.elevation
        station.save()
        lines.setdefault(site.profile, []).append(station)
        entries += [(station, sounding, None) for sounding in site.soundings]
    importing.add_datasets(owner, entries)
    for name, line in lines.items():
        profiles.measure(Profile(survey=survey, name=name), line)
    survey.record(owner, "generated the synthetic soundings")

    starting.start_on(survey, owner, "invert-1d", {}, None)
    for part_id in list(Part.objects.filter(run__survey=survey).values_list("pk", flat=True)):
        execute(part_id)
    return survey
