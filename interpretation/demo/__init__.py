"""The demo: three synthetic surveys, inverted and ready to look at."""

from collections.abc import Callable, Iterable

from django.db import transaction

from compute.constants import Floats
from compute.data.positions import gridded
from compute.formats.findings import Found
from compute.formats.raw.reading import read_record
from compute.synthetic import garzweiler, gurinai, jingsutu
from interpretation import accounts, importing, members, places, profiles, recordings, samples
from interpretation.demo import geology, graben
from interpretation.models import Profile, Role, Station, Survey, User
from interpretation.runs import executing, starting

ACCOUNTS = ("geophysicist", "geologist")
OWNER = ACCOUNTS[0]


def missing(voltages: Callable[[], Floats] = jingsutu.voltages) -> list[Callable[[], Survey]]:
    """Return what makes the surveys that were never made here. Deleted ones stay away."""
    made = Survey.objects.filter(synthetic=True)
    marks: dict[Callable[[], Survey], str] = {
        coal_mine: "generated the synthetic soundings",
        desert_basin: "generated the synthetic profile",
        lambda: half_graben(voltages()): "generated the synthetic graben",
    }
    return [make for make, mark in marks.items() if not made.filter(activities__text=mark).exists()]


@transaction.atomic
def coal_mine() -> Survey:
    """Make the Garzweiler survey and invert it here and now, so that the first page has results."""
    survey = Survey(name="Garzweiler coal seams (synthetic)", crs=garzweiler.CRS)
    survey.description = (
        "RMT and TEM over two lignite seams. The samples' DC resistivities are from Farag (2005, "
        "Universität zu Köln); all else is synthetic."
    )
    survey.colour_minimum, survey.colour_maximum = 10, 300
    sites = {site.name: site for site in garzweiler.sites()}
    owner, colleague = _fill(survey, sites.values())
    survey.record(owner, "generated the synthetic soundings")
    geology.add_rocks(survey, owner, sites)

    starting.start_on(survey, owner, "invert-1d", {}, None)
    starting.start(survey, owner, "fit-cole-cole", {}, samples.spectra_of(survey))
    executing.work_here(survey.runs.all())
    geology.add_sections(survey, colleague, owner, sites)
    return survey


@transaction.atomic
def desert_basin() -> Survey:
    """Make the Gurinai survey, inverted method by method and jointly."""
    survey = Survey(name="Gurinai basin (synthetic)", crs=gurinai.CRS)
    survey.description = (
        "TEM, MT and DC from a salt swamp to the dunes, with distorted MT tensors. Modelled on "
        "Becken (2005) and Hölz (2007), TU Berlin; every value is synthetic."
    )
    survey.colour_minimum, survey.colour_maximum = 0.5, 500
    owner, _ = _fill(survey, gurinai.sites())
    survey.record(owner, "generated the synthetic profile")
    for method in ("dc", "tem", "mt", "dc+mt+tem"):
        settings = {"max_depth": 1200, "layers": 40} if "mt" in method else {}
        starting.start_on(survey, owner, "invert-1d", settings, method)
    executing.work_here(survey.runs.order_by("pk"))
    return survey


@transaction.atomic
def half_graben(decays: Floats) -> Survey:
    """Make the Jingsutu survey from its voltages, with sections that wait to be tested."""
    survey = Survey(name="Jingsutu graben (synthetic)", crs=jingsutu.CRS)
    survey.description = (
        "44 coincident TEM loops across a half-graben, computed in 2.5D, with raw records at N12 "
        "and N38. Modelled on Hölz (2007), "
        "TU Berlin; every value is synthetic."
    )
    survey.colour_minimum, survey.colour_maximum = 0.5, 300
    owner, colleague = _fill(survey, jingsutu.sites(decays))
    survey.record(owner, "generated the synthetic graben")
    starting.start_on(survey, owner, "invert-1d", {}, None)
    for station, name, content, options in jingsutu.raw_records(decays):
        record = read_record(name, content, options)
        recordings.store(survey.stations.get(name=station), owner, record, content)
    recordings.process(survey.profiles.get(), owner, "transients", {})
    executing.work_here(survey.runs.all())
    graben.add_geology(survey, colleague)
    graben.add_setting(survey, colleague)
    return survey


def _fill(survey: Survey, sites: Iterable[garzweiler.Site]) -> tuple[User, User]:
    """Save a survey with its members, stations, soundings and profiles. Return the members."""
    owner, colleague = (
        User.objects.filter(username=name).first()
        or accounts.create(name, administrator=name == OWNER)
        for name in ACCOUNTS
    )
    members.save_survey(survey, owner, {"synthetic": True})
    members.set_role(survey, owner, colleague.username, Role.EDITOR)

    lines: dict[str, list[Station]] = {}
    entries = []
    for site in sites:
        station = Station(survey=survey, name=site.name)
        places.move(station, gridded(site.easting, site.northing, survey.crs))
        station.elevation = site.elevation
        station.save()
        lines.setdefault(site.profile, []).append(station)
        entries += [(station, Found(sounding), None) for sounding in site.soundings]
    importing.add_datasets(owner, entries)
    for name, line in lines.items():
        profiles.measure(Profile(survey=survey, name=name), line)
    return owner, colleague
