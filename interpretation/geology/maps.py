"""Maps from the picks of all sections and boreholes, and from the current models."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from compute import InputError
from compute.constants import Floats
from compute.geology import surfaces
from compute.results.trust import Trust
from compute.schema import Schema, setting
from compute.wording import counted, rounded
from interpretation.common.trust import tally
from interpretation.datasets import selection
from interpretation.datasets.selection import datasets_of
from interpretation.geology import sections
from interpretation.models import Station, Survey, Unit
from interpretation.soundings import station_models
from interpretation.soundings.doubts import doubt_of
from interpretation.soundings.station_models import Solution
from interpretation.surveys.stratigraphy import Stratigraphy
from interpretation.surveys.tracks import tracks_on_map

_PICKS_PER_PROFILE = 25


class MapQuery(Schema):
    show: Literal["top", "base", "thickness", "stripping", "slice"] = setting(
        "top",
        "Show",
        "A unit's top, base, thickness or stripping ratio, or a slice of resistivity.",
        labels={
            "top": "Top of a unit",
            "base": "Base of a unit",
            "thickness": "Thickness",
            "stripping": "Stripping ratio",
            "slice": "Resistivity slice",
        },
    )
    unit: int | None = setting(None, "Unit", "The id of a unit.", ge=1)
    density: float = setting(
        1.15, "Density", "Of the seam; the default suits lignite.", unit="t/m³", ge=0.1, le=25
    )
    depth: float = setting(10.0, "Depth", "Of a slice, below the ground.", unit="m", ge=0, le=1e6)
    method: str = setting("", "Method", "Of the models in a slice.")


@dataclass(frozen=True)
class Map:
    """Values at `points`, and on a grid between them. A slice is gridded in log10 Ωm."""

    title: str
    quantity: str
    points: Floats
    values: Floats
    grid: surfaces.Grid
    sentence: str
    facts: dict[str, float] = field(default_factory=dict)
    # Of a slice: the places of the models that are in doubt. Those of poor ones have no value.
    doubts: dict[Trust, Floats] = field(default_factory=dict)


def make(survey: Survey, query: MapQuery) -> Map:
    """Return the map that the query asks for: a slice of the models, or one of a unit."""
    if query.show == "slice":
        return _slice(survey, query)
    stratigraphy = Stratigraphy(survey)
    unit = stratigraphy.by_id.get(query.unit or 0)
    if unit is None:
        raise InputError("Choose one of the survey's units.")
    picks = _picks(survey, stratigraphy, unit)
    ground, top, base = picks[:, 2:].T
    # Where a unit is drawn above the ground, it has been eroded.
    thickness = np.maximum(np.minimum(top, ground) - base, 0)
    title, quantity, values = {
        "top": (f"Top of {unit}", "Elevation (m)", top),
        "base": (f"Base of {unit}", "Elevation (m)", base),
        "thickness": (f"Thickness of {unit}", "Thickness (m)", thickness),
        "stripping": (
            f"Stripping ratio of {unit}",
            "Cover per tonne (m³/t)",
            surfaces.stripping_ratio(ground - top, thickness, query.density),
        ),
    }[query.show]
    points, values = picks[np.isfinite(values), :2], values[np.isfinite(values)]
    if not len(values):
        raise InputError(f"No section or borehole gives the {title[0].lower()}{title[1:]} yet.")
    grid = surfaces.grid(points, values)
    facts = {
        "minimum": float(values.min()),
        "mean": float(values.mean()),
        "maximum": float(values.max()),
    }
    least, mean, most = map(rounded, facts.values())
    symbol = "m³/t" if query.show == "stripping" else "m"
    sentence = f"{counted(len(values), 'pick')}: {least} to {most} {symbol}, {mean} on average."
    if query.show in ("top", "base"):
        dip, azimuth = surfaces.dip(points, values)
        facts |= {"dip": dip, "dip_azimuth": azimuth}
        sentence += f" Its best plane dips {rounded(dip, 2)}° towards {azimuth:03.0f}°."
    return Map(title, quantity, points, values, grid, sentence, facts)


def deepest_drawn(survey: Survey) -> Unit | None:
    """Return the unit to open the maps with: of those that are drawn most often, the deepest."""
    drawn = Counter(
        unit
        for revision in sections.leading_revisions(survey).values()
        for unit in {feature["unit"] for feature in revision.features}
    )
    units = survey.units.alive().filter(pk__in=drawn.keys() - {None})
    return max(units, key=lambda unit: (drawn[unit.pk], unit.order), default=None)


def drawn_over(survey: Survey) -> str:
    """Return the method to open the fence view with: one that a section is drawn over."""
    return next(
        (
            revision.method
            for revision in sections.leading_revisions(survey).values()
            if revision.method
        ),
        "",
    )


def _picks(survey: Survey, stratigraphy: Stratigraphy, unit: Unit) -> Floats:
    """Return rows of easting, northing, and the elevations of ground, top and base."""
    rows = [np.zeros((0, 5))]
    revisions = sections.leading_revisions(survey)
    for track in tracks_on_map([revision.section.profile for revision in revisions.values()]):
        drawing = sections.drawing_of(revisions[track.profile.pk])
        distance = np.linspace(
            track.distance[0], track.distance[-1], min(len(track.distance), _PICKS_PER_PROFILE)
        )
        sides = [
            drawing.surface(unit.pk, side, list(stratigraphy.by_id), distance)
            for side in ("top", "base")
        ]
        ground = track.ground(distance)
        if unit == stratigraphy.units[0]:  # Nobody draws the ground as its top.
            sides[0] = np.where(np.isnan(sides[0]) & np.isfinite(sides[1]), ground, sides[0])
        rows.append(np.column_stack([track.point_at(distance), ground, *sides]))
    for hole in (
        survey.boreholes.alive()
        .filter(easting__isnull=False, elevation__isnull=False)
        .defer("logs")
    ):
        depths = np.array(
            [0, *(stratigraphy.depth_of(hole, unit, side) for side in ("top", "base"))], float
        )
        rows.append(
            np.array([[hole.easting, hole.northing, *((hole.elevation or 0) - depths)]], float)
        )
    return np.vstack(rows)


def _slice(survey: Survey, query: MapQuery) -> Map:
    method = selection.choose(selection.offered(datasets_of(survey)), query.method)
    stations = survey.stations.alive().filter(easting__isnull=False)
    solutions = station_models.current(stations, method.key) if method else {}
    modelled = [(station, solutions[station.pk]) for station in stations if station.pk in solutions]
    poor = [(station, model) for station, model in modelled if doubt_of(model) == "poor"]
    seeing = [
        (station, model)
        for station, model in modelled
        if doubt_of(model) != "poor" and model.depth >= query.depth
    ]
    if method is None or not seeing:
        aside = ", other than poor ones," if poor else ""
        raise InputError(
            f"No current model of this method{aside} sees down to {rounded(query.depth)} m."
        )
    points = _places(seeing)
    values = np.array(
        [model.earth.resistivity_at(np.array([query.depth]))[0] for _, model in seeing]
    )
    grid = surfaces.grid(points, np.log10(values))
    sentence = (
        f"{len(seeing)} of {counted(len(solutions), 'model')} see this deep: "
        f"{tally(model.trust for _, model in seeing)}."
    )
    if poor:
        sentence += f" The ground around {counted(len(poor), 'poor model')} is left blank."
        nodes = np.stack(np.meshgrid(grid.easting, grid.northing), axis=-1)
        nearest = KDTree(np.vstack([points, _places(poor)])).query(nodes)[1]
        grid = replace(grid, values=np.where(nearest < len(points), grid.values, np.nan))
    cautioned = [(station, model) for station, model in seeing if model.trust == "caution"]
    doubts: dict[Trust, Floats] = {"caution": _places(cautioned), "poor": _places(poor)}
    title = f"{method.label} resistivity at {rounded(query.depth)} m depth"
    return Map(title, "Resistivity (Ωm)", points, values, grid, sentence, doubts=doubts)


def _places(models: list[tuple[Station, Solution]]) -> Floats:
    places = [[station.easting, station.northing] for station, _ in models]
    return np.array(places, float).reshape(-1, 2)
