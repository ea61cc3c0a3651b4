"""Starting a 2D inversion from a stitched, an inverted or a drawn section."""

from collections.abc import Iterator

from compute import InputError
from compute.constants import Document, Floats
from compute.data.earth import between
from compute.errors import validate
from compute.forward.mesh.discretisation import section_conductivity
from compute.forward.mesh.draped import midpoints
from compute.geology.earths import cover_unit
from compute.kinds.invert_2d import INVERT_2D
from compute.settings.section_model import SectionModel
from compute.wording import listed
from interpretation.datasets import selection
from interpretation.geology import earths, sections
from interpretation.models import Profile, Run, Section, State, User
from interpretation.runs import starting
from interpretation.soundings import sections_2d, stitching
from interpretation.soundings.inversion_2d import datasets_of, prepared, runs_of

_MAX_RUNS = 20


def starts(profile: Profile) -> Iterator[tuple[str, str]]:
    """Yield the key and the name of each model that an inversion can start from."""
    yield "", "A half-space, or for TEM the tied 1D models"
    for method in selection.offered(selection.datasets_of(profile)):
        yield f"method:{method.key}", f"The stitched 1D models of {method.label}"
    for section in profile.sections.alive():
        yield f"section:{section.pk}", f"The drawn section {section}"
    for run in runs_of(profile).filter(state=State.DONE)[:_MAX_RUNS]:
        yield f"run:{run.pk}", f"The 2D section of run {run.pk}"


def invert(
    profile: Profile,
    user: User,
    settings: Document,
    start: str = "",
    tears: str = "",
    method: str = "",
) -> Run:
    """Start a run. `start` is a key of `starts`, and `tears` that of a drawn section."""
    settings = dict(settings)
    if start:
        settings["start"] = _start(profile, start, settings, method)
    if tears:
        features = sections.drawing_of(_section(profile, tears).latest).features
        settings["tears"] = [
            feature.points + feature.points[:1] if feature.kind == "body" else feature.points
            for feature in features
        ]
    return starting.start(
        profile.home, user, INVERT_2D.name, settings, datasets_of(profile, method), profile
    )


def _number(text: str) -> int:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else -1


def _section(profile: Profile, key: str) -> Section:
    found = profile.sections.alive().filter(pk=_number(key.removeprefix("section:"))).first()
    if found is None:
        raise InputError(f'{profile} has no drawn section "{key}".')
    return found


def _start(profile: Profile, key: str, settings: Document, method: str) -> Document:
    origin_type, _, name = key.partition(":")
    if origin_type == "run":
        return _continued(profile, *name.split(":")[:2])
    posed = prepared(profile, settings, method)
    mesh = posed.problem.mesh
    distance, depth = midpoints(posed.edges), midpoints(mesh.depth)
    if origin_type == "method":
        values, origin = _stitched(profile, name, distance, depth)
    else:
        section = _section(profile, key)
        values = _drawn(section, posed.edges, mesh.depth, posed.half_space)
        origin = f"The drawn section {section.latest}"
    edges = {"distance": posed.edges.tolist(), "depth": mesh.depth.tolist()}
    return edges | {"resistivity": values.round(4).tolist(), "origin": origin[:300]}


def _continued(profile: Profile, number: str, point: str = "") -> Document:
    run = profile.runs.filter(kind=INVERT_2D.name, pk=_number(number)).first()
    result = sections_2d.result_of(run) if run else None
    if not (run and result):
        raise InputError(f'{profile} has no 2D section of run "{number}".')
    result = sections_2d.at_point(result, _number(point))
    return {
        "distance": result.section.distance,
        "depth": result.section.depth,
        "resistivity": result.section.resistivity,
        "origin": f"The 2D section of run {run.pk}",
        "trade_off": result.trade_off,
    }


def _stitched(profile: Profile, key: str, distance: Floats, depth: Floats) -> tuple[Floats, str]:
    """Return the 1D models interpolated between their stations, and what they are."""
    method = selection.choose(selection.offered(selection.datasets_of(profile)), key)
    section = stitching.current(profile, method) if method and method.answers_to(key) else None
    if not (method and section and section.solved):
        raise InputError(
            f'{profile} has no 1D models of "{key}" to start from. Invert it in 1D first.'
        )
    if not section.usable:
        raise InputError(f"All 1D models of {method.label} are poor. Choose another start.")
    columns = [(column.distance, model.earth, model.depth) for column, model in section.usable]
    origin = f"The stitched 1D models of {method.label}"
    if section.poor:
        origin += f", without the poor ones of {listed([station.name for station in section.poor])}"
    return between(columns, distance, depth), origin


def _drawn(section: Section, distance: Floats, depth: Floats, half_space: float) -> Floats:
    """Return the resistivity of cells with these edges. What has none is left out."""
    rocks, features = earths.rocks_of(section.home), sections.drawing_of(section.latest).features
    unknown = [
        feature.id
        for feature in features
        if not (feature.resistivity or rocks.inside(feature) in rocks.resistivity)
    ]
    bodies = earths.bodies_of(features, rocks, earths.ground_of(section.profile), unknown, False)
    if not bodies:
        raise InputError(f"No unit that is drawn in {section} has a range of resistivities.")
    host = {"resistivity": [rocks.resistivity.get(cover_unit(features, rocks) or 0, half_space)]}
    model = validate(SectionModel, (section.host or host) | {"bodies": bodies}, str(section))
    return 1 / section_conductivity(model.section, distance, depth)
