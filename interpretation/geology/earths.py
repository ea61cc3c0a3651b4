"""What is drawn on a section and on the map, as the model of a run."""

from collections.abc import Collection, Sequence

import numpy as np

from compute import InputError
from compute.constants import Document, Floats
from compute.data.distortion import rotation
from compute.data.drawings import Feature
from compute.geology import earths
from compute.inversion.two_d.line_mesh import ground_through
from compute.wording import rounded
from interpretation.models import Dataset, Outline, Profile, Station, Survey
from interpretation.soundings import stitching
from interpretation.surveys import stratigraphy as surveys_stratigraphy
from interpretation.surveys.stratigraphy import Stratigraphy
from interpretation.surveys.tracks import Track


def rocks_of(survey: Survey) -> earths.Rocks:
    """Return the units' names and typical resistivities: the middles of their ranges, in ohm m."""
    stratigraphy = Stratigraphy(survey)
    ranges = surveys_stratigraphy.ranges(survey, stratigraphy)
    typical = {unit: float(rounded(np.sqrt(span.low * span.high))) for unit, span in ranges.items()}
    return earths.Rocks({unit.pk: unit.name for unit in stratigraphy.units}, typical)


def ground_of(profile: Profile) -> Floats:
    """Return rows of distance and elevation along a profile, in m."""
    columns = stitching.current(profile, None).columns
    if not columns:
        raise InputError(f"{profile} has no stations.")
    places = np.array([(column.distance, column.elevation) for column in columns])
    return np.column_stack(ground_through(*places.T))


def host_of(
    features: Sequence[Feature], rocks: earths.Rocks, datasets: Sequence[Dataset]
) -> tuple[Document, str]:
    """Return the ground that lies around all that is drawn, and where its resistivity is from."""
    cover = earths.cover_unit(features, rocks) or 0
    if cover in rocks.resistivity:
        return {"resistivity": [rocks.resistivity[cover]]}, f"that of {rocks.names[cover]}"
    spans = [
        (dataset.lowest_resistivity, dataset.highest_resistivity)
        for dataset in datasets
        if dataset.lowest_resistivity
    ]
    typical = np.exp(np.median(np.log(np.array(spans, float)).mean(axis=1))) if spans else 100.0
    return {"resistivity": [float(rounded(typical, 2))]}, "the data's typical apparent resistivity"


def bodies_of(
    features: Sequence[Feature],
    rocks: earths.Rocks,
    ground: Floats,
    off: Collection[str],
    finite: bool,
) -> list[Document]:
    """Return the bodies of a model. If `finite`, they keep their ends along strike."""
    if unknown := set(off) - {feature.id for feature in features}:
        raise InputError(f'The drawing has no feature "{min(unknown)}" to switch off.')
    bodies = []
    for feature in earths.stacking_order(features, rocks):
        if feature.id not in off and (body := earths.feature_to_body(feature, rocks, ground)):
            bodies.append(body | ({"strike": feature.strike} if finite else {}))
    return bodies


def frame_of(profile: Profile) -> tuple[Floats, float] | None:
    """Return the easting and northing of distance 0 and the azimuth, of the best straight line."""
    distance = ground_of(profile)[:, 0]
    if len(profile.vertices) < 2 or len(distance) < 2:
        return None
    step, start = np.polyfit(distance, Track(profile).point_at(distance), 1)
    return start.round(2), round(float(np.degrees(np.arctan2(*step))), 3) % 360


def in_frame(points: Sequence[Sequence[float]] | Floats, origin: Floats, azimuth: float) -> Floats:
    """Return the x and y, in m, of eastings and northings. x points to `azimuth`, in degrees."""
    return ((np.array(points) - origin)[:, ::-1] @ rotation(azimuth).T).round(2)


def prisms_of(survey: Survey, origin: Floats, azimuth: float) -> list[Document]:
    """Return the survey's prisms, the newest on top."""
    return [
        {"outline": in_frame(prism.points, origin, azimuth).tolist(), "name": prism.name}
        | {name: getattr(prism, name) for name in ("top", "base", "resistivity")}
        for prism in survey.outlines.alive().filter(kind=Outline.Kind.PRISM).reverse()
    ]


def relief_of(stations: Collection[Station], origin: Floats, azimuth: float) -> list[list[float]]:
    """Return the x, y and elevation of the stations, if they differ in height."""
    known = {
        (station.easting, station.northing): station.elevation
        for station in stations
        if station.elevation is not None
    }
    if len(set(known.values())) < 2:
        return []
    places = in_frame(np.array(list(known), float), origin, azimuth)
    return np.column_stack([places, list(known.values())]).tolist()
