"""Starting a 2D inversion of a profile, from whatever section it already has."""

from collections.abc import Iterator

import numpy as np
import shapely
from django.db.models import QuerySet

from compute import InputError
from compute.constants import Document, Floats
from compute.data.drawings import Drawing
from compute.data.mt import MtSounding
from compute.errors import validate
from compute.gridded.mesh import middles
from compute.kinds import line
from compute.kinds.invert_2d_settings import SectionSettings
from interpretation import gridding, methods, sections, stitching, units
from interpretation.models import Dataset, Profile, Run, Section, State, User
from interpretation.runs import starting
from interpretation.units import Stratigraphy

_MOST_RUNS = 20


def datasets_of(profile: Profile) -> list[Dataset]:
    found = starting.datasets_of(profile).filter(method="mt")
    return list(found.select_related("station", "revision"))


def starts(profile: Profile) -> Iterator[tuple[str, str]]:
    """Yield the key and the name of each model that an inversion can start from."""
    yield "", "A half-space"
    for each in methods.offered(starting.datasets_of(profile)):
        yield f"method:{each.key}", f"The stitched 1D models of {each.label}"
    for section in profile.sections.alive():
        yield f"section:{section.pk}", f"The drawn section {section}"
    for run in runs_of(profile).filter(state=State.DONE)[:_MOST_RUNS]:
        yield f"run:{run.pk}", f"The 2D section of run {run.pk}"


def runs_of(profile: Profile) -> QuerySet[Run]:
    return profile.runs.filter(kind=gridding.KIND).defer("result", "log", "settings")


def prepared(profile: Profile, settings: Document) -> line.Prepared:
    """Return the problem that these settings would pose, with its time and memory."""
    soundings = starting.placed_soundings(datasets_of(profile), profile)
    checked = validate(SectionSettings, settings, "settings")
    return line.prepare(checked, [each for each in soundings if isinstance(each, MtSounding)])


def invert(
    profile: Profile, user: User, settings: Document, start: str = "", tears: str = ""
) -> Run:
    """Start a run. `start` is a key of `starts`, and `tears` that of a drawn section."""
    settings = dict(settings)
    if start:
        settings["start"] = _start(profile, start, settings)
    if tears:
        features = sections.drawing_of(_section(profile, tears).latest).features
        settings["tears"] = [f.points + f.points[:1] * (f.kind == "body") for f in features]
    return starting.start(
        profile.home, user, gridding.KIND, settings, datasets_of(profile), profile
    )


def _number(text: str) -> int:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else -1


def _section(profile: Profile, key: str) -> Section:
    found = profile.sections.alive().filter(pk=_number(key.removeprefix("section:"))).first()
    if found is None:
        raise InputError(f'{profile} has no drawn section "{key}".')
    return found


def _start(profile: Profile, key: str, settings: Document) -> Document:
    kind, _, name = key.partition(":")
    if kind == "run":
        return _continued(profile, *name.split(":")[:2])
    posed = prepared(profile, settings)
    mesh = posed.problem.mesh
    distance, depth = middles(posed.edges), middles(mesh.depth)
    if kind == "method":
        values, origin = _stitched(profile, name, distance, depth)
    else:
        section = _section(profile, key)
        level = middles(mesh.elevation)[:, None] - depth
        within = np.clip(distance, posed.line.distance.min(), posed.line.distance.max())
        values = np.nan_to_num(_drawn(section, within, level), nan=posed.half_space)
        origin = f"The drawn section {section.latest}"
    edges = {"distance": posed.edges.tolist(), "depth": mesh.depth.tolist()}
    return edges | {"resistivity": values.round(4).tolist(), "origin": origin[:300]}


def _continued(profile: Profile, number: str, point: str = "") -> Document:
    run = profile.runs.filter(kind=gridding.KIND, pk=_number(number)).first()
    result = run and gridding.result_of(run, _number(point) if _number(point) >= 0 else None)
    if not (run and result):
        raise InputError(f'{profile} has no 2D section of run "{number}".')
    grid = {name: result["section"][name] for name in ("distance", "depth", "resistivity")}
    return grid | {"origin": f"The 2D section of run {run.pk}", "trade_off": result["trade_off"]}


def _stitched(profile: Profile, key: str, distance: Floats, depth: Floats) -> tuple[Floats, str]:
    """Return the 1D models interpolated between their stations, and what they are."""
    method = methods.choose(methods.offered(starting.datasets_of(profile)), key)
    solved = stitching.current(profile, method).solved if method and method.answers_to(key) else []
    if not (method and solved):
        raise InputError(
            f'{profile} has no 1D models of "{key}" to start from. Invert it in 1D first.'
        )
    places = [column.distance for column, _ in solved]
    levels = np.log(
        [each.earth.resistivity_at(np.minimum(depth, each.depth)) for _, each in solved]
    )
    values = np.exp([np.interp(distance, places, row) for row in levels.T]).T
    return values, f"The stitched 1D models of {method.label}"


def _drawn(section: Section, distance: Floats, level: Floats) -> Floats:
    """Return the middle of its unit's range for each cell, and NaN where there is none."""
    stratigraphy = Stratigraphy(section.home)
    ranges = units.ranges(section.home, stratigraphy)
    typical = {unit: float(np.sqrt(each.low * each.high)) for unit, each in ranges.items()}
    values = _painted(sections.drawing_of(section.latest), stratigraphy, typical, distance, level)
    if np.isnan(values).all():
        raise InputError(f"No unit that is drawn in {section} has a range of resistivities.")
    return values


def _painted(
    drawing: Drawing,
    stratigraphy: Stratigraphy,
    typical: dict[int, float],
    distance: Floats,
    level: Floats,
) -> Floats:
    order, values = list(stratigraphy.by_id), np.full(level.shape, np.nan)
    layered = Drawing(features=[each for each in drawing.features if each.kind == "horizon"])
    tops, bases = (
        {unit: layered.surface(unit, side, order, distance)[:, None] for unit in order}
        for side in ("top", "base")
    )
    for unit in reversed(order):  # The uppermost unit that is drawn may have only a base.
        values[level > bases[unit]] = typical.get(unit, np.nan)
    for unit in order:
        values[level <= tops[unit]] = typical.get(unit, np.nan)
    for feature in drawing.features:
        if feature.kind == "body" and feature.unit in typical:
            inside = shapely.contains_xy(shapely.Polygon(feature.points), distance[:, None], level)
            values[inside] = typical[feature.unit]
    return values
