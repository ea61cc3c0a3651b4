"""What the three demo surveys hold."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from compute.data.positions import gridded
from compute.formats.findings import Found
from compute.formats.raw.reading import read_record
from compute.kinds.fit_cole_cole import FIT_COLE_COLE
from compute.kinds.invert_1d import INVERT_1D
from compute.synthetic import garzweiler, gurinai, jingsutu
from interpretation.datasets import importing, recordings
from interpretation.demo import geology, graben
from interpretation.laboratory import samples
from interpretation.models import Part, Profile, State, Station, Survey, User
from interpretation.runs import executing, starting
from interpretation.soundings import processing
from interpretation.surveys import places, profiles

# Takes the step that begins, and a rough share of the work that is done.
Report = Callable[[str, float], None]
# Takes the stored survey, its owner and the colleague.
Furnish = Callable[[Survey, User, User], None]


@dataclass(frozen=True)
class Demo:
    """`mark` is the activity by which a site knows that it has had this demo.

    `compute` fills a survey as its owner. It returns what adds the colleague's work, which must
    be quick: that is done on the site itself, since an archive cannot speak for other accounts.
    """

    name: str
    mark: str
    compute: Callable[[Survey, User, Report], Furnish]


def _coal_mine(survey: Survey, owner: User, report: Report) -> Furnish:
    survey.crs = garzweiler.CRS
    survey.description = (
        "RMT and TEM over two lignite seams. The samples' DC resistivities are from Farag (2005, "
        "Universität zu Köln); all else is synthetic."
    )
    survey.colour_minimum, survey.colour_maximum = 10, 300
    report("Preparing the solvers and the soundings", 0.15)
    sites = {site.name: site for site in garzweiler.sites()}
    _fill(survey, owner, sites.values())
    geology.add_rocks(survey, owner, sites)
    starting.start_on(survey, owner, INVERT_1D.name, {}, None)
    starting.start(survey, owner, FIT_COLE_COLE.name, {}, samples.spectra_of(survey))
    _compute_runs(survey, report)
    return lambda stored, owner, colleague: geology.add_sections(stored, colleague, owner, sites)


def _desert_basin(survey: Survey, owner: User, report: Report) -> Furnish:
    survey.crs = gurinai.CRS
    survey.description = (
        "TEM, MT and DC from a salt swamp to the dunes, with distorted MT tensors. Modelled on "
        "Becken (2005) and Hölz (2007), TU Berlin; every value is synthetic."
    )
    survey.colour_minimum, survey.colour_maximum = 0.5, 500
    report("Modelling the soundings", 0.15)
    _fill(survey, owner, gurinai.sites())
    deep = {"max_depth": 1200, "layers": 40}
    joint = deep | {"component": "determinant"}  # The planted static shifts are that curve's.
    for method, settings in {"dc": {}, "tem": {}, "mt": deep, "dc+mt+tem": joint}.items():
        starting.start_on(survey, owner, INVERT_1D.name, settings, method)
    _compute_runs(survey, report)
    return lambda stored, owner, colleague: None


def _half_graben(survey: Survey, owner: User, report: Report) -> Furnish:
    survey.crs = jingsutu.CRS
    survey.description = (
        "44 coincident TEM loops across a half-graben, computed in 2.5D, with raw records at N12 "
        "and N38. Modelled on Hölz (2007), TU Berlin; every value is synthetic."
    )
    survey.colour_minimum, survey.colour_maximum = 0.5, 300
    decays = jingsutu.voltages(lambda share: report("Modelling in 2.5D", 0.1 + 0.5 * share))
    _fill(survey, owner, jingsutu.sites(decays))
    starting.start_on(survey, owner, INVERT_1D.name, {}, None)
    for station, name, content, options in jingsutu.raw_records(decays):
        record = read_record(name, content, options)
        recordings.store(survey.stations.get(name=station), owner, record, content)
    processing.process(survey.profiles.get(), owner, "transients", {})
    _compute_runs(survey, report)

    def furnish(stored: Survey, owner: User, colleague: User) -> None:
        graben.add_geology(stored, colleague)
        graben.add_setting(stored, colleague)

    return furnish


DEMOS = (
    Demo("Garzweiler coal seams (synthetic)", "generated the synthetic soundings", _coal_mine),
    Demo("Gurinai basin (synthetic)", "generated the synthetic profile", _desert_basin),
    Demo("Jingsutu graben (synthetic)", "generated the synthetic graben", _half_graben),
)


def _fill(survey: Survey, owner: User, sites: Iterable[garzweiler.Site]) -> None:
    """Save a survey with its stations, soundings and profiles."""
    survey.save()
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


def _compute_runs(survey: Survey, report: Report) -> None:
    runs = list(survey.runs.order_by("pk"))
    for done, run in enumerate(runs):
        report(f"Computing run {done + 1} of {len(runs)}", 0.6 + 0.35 * done / len(runs))
        executing.work_here([run])
    if failed := Part.objects.filter(run__survey=survey, state=State.FAILED).first():
        raise RuntimeError(f"{failed.run.title}, {failed.label}: {failed.error}")
