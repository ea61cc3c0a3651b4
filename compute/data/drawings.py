"""A geological drawing on a section. Points are [distance, elevation] in m."""

import re
from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from compute.constants import Floats
from compute.data.earth import RESISTIVITY_RANGE
from compute.schema import Schema, one_message, setting

Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]
Resistivity = Annotated[float, Field(ge=RESISTIVITY_RANGE[0], le=RESISTIVITY_RANGE[1])]
Resistivities = Annotated[
    Resistivity | list[Resistivity],
    one_message("must be a number from 0.001 to 1e8, or a list of such"),
]


def flaw(points: Sequence[Sequence[float]]) -> tuple[float, float] | None:
    """Return where a polygon crosses itself, or a point of one without area."""
    outline = shapely.Polygon(points)
    if outline.is_valid:
        return None
    found = re.search(r"\[(\S+) (\S+)]", shapely.is_valid_reason(outline))
    x, y = map(float, found.groups()) if found else points[0]
    return x, y


class Feature(Schema):
    id: str = setting(
        ..., "Id", "Stays the same from revision to revision.", pattern=r"^[\w-]{1,40}$"
    )
    kind: Literal["horizon", "fault", "body"] = setting(..., "Kind", "A body is a closed polygon.")
    points: list[tuple[Coordinate, Coordinate]] = setting(
        ..., "Points", "[distance, elevation] pairs.", unit="m", min_length=2, max_length=2000
    )
    unit: int | None = setting(
        None, "Unit", "The id of the unit that it fills or bounds.", ge=1, le=2**62
    )
    side: Literal["top", "base"] = setting("top", "Side", "Which side of its unit a horizon is.")
    name: str = setting("", "Name", "A label.", max_length=100)
    resistivity: Resistivities | None = setting(
        None,
        "Resistivity",
        "Of a body, or beneath a horizon, in place of its unit's. A body may list one per point.",
        unit="Ωm",
    )
    strike: tuple[Coordinate, Coordinate] | None = setting(
        None,
        "Along strike",
        "Where a body ends in 3D, to the right of the profile. Endless if absent.",
        unit="m",
    )

    @model_validator(mode="after")
    def _check_polygon(self) -> Self:
        graded = isinstance(self.resistivity, list)
        if graded and (self.kind != "body" or np.size(self.resistivity or ()) != len(self.points)):
            raise ValueError("only a body takes a list of resistivities, with one for each point")
        if self.strike and self.strike[0] >= self.strike[1]:
            raise ValueError("along strike, the second end must be greater than the first")
        if self.kind == "body" and len(self.points) < 3:
            raise ValueError("a body needs three points or more")
        return self

    def elevations(self, distance: Floats, side: str) -> Floats:
        """Return the highest ("top") or lowest elevation at each distance; NaN beyond its ends."""
        points = np.array(self.points + (self.points[:1] if self.kind == "body" else []))
        start, stop = points[:-1], points[1:]
        run = stop[:, 0] - start[:, 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (distance[:, None] - start[:, 0]) / run
            crossing = start[:, 1] + share * (stop[:, 1] - start[:, 1])
        crossing[~((share >= 0) & (share <= 1))] = np.nan
        return (np.fmax if side == "top" else np.fmin).reduce(crossing, axis=1)


class Drawing(Schema):
    features: list[Feature] = setting([], "Features", "From the back to the front.", max_length=500)

    @model_validator(mode="after")
    def _check_ids(self) -> Self:
        if len({feature.id for feature in self.features}) < len(self.features):
            raise ValueError("two features have the same id")
        return self

    def surface(self, unit: int, side: str, order: Sequence[int], distance: Floats) -> Floats:
        """Return the elevation of a unit's top or base along the section; NaN where not drawn.

        It is taken from the unit's horizons, or else its bodies, or else the facing horizon
        of its neighbour in the stratigraphic `order`.
        """
        index = order.index(unit) + (1 if side == "base" else -1)
        neighbour = order[index] if 0 <= index < len(order) else -1
        horizons = [feature for feature in self.features if feature.kind == "horizon"]
        ranked = [
            *(feature for feature in horizons if feature.unit == unit and feature.side == side),
            *(
                feature
                for feature in self.features
                if feature.kind == "body" and feature.unit == unit
            ),
            *(
                feature
                for feature in horizons
                if feature.unit == neighbour and feature.side != side
            ),
        ]
        elevation = np.full(len(distance), np.nan)
        for feature in ranked:
            elevation = np.where(np.isnan(elevation), feature.elevations(distance, side), elevation)
        return elevation
