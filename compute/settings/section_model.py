"""2D and 3D earths as settings hold them: as bodies in a layered host, or on a grid."""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.spatial.distance import pdist, squareform

from compute.constants import Floats
from compute.data.bodies import Body, Prism, SectionEarth, Sheet, VolumeEarth
from compute.data.drawings import Coordinate, Resistivities, flaw
from compute.schema import Schema, setting
from compute.settings.layered_model import LayeredModel, Resistivity

_STEEPEST = 60.0  # Degrees. Sheared cells lose their accuracy beyond this.
_MAX_VERTICES = 5000

Point = tuple[Coordinate, Coordinate]


class Polygon(Schema):
    polygon: list[Point] = setting(
        ..., "Polygon", "[distance, depth] pairs.", unit="m", min_length=3, max_length=2000
    )
    resistivity: Resistivities = setting(
        ..., "Resistivity", "One, or one for each vertex.", unit="Ωm"
    )
    name: str = setting("", "Name", "A label.", max_length=200)
    id: str = setting("", "Id", "The feature of a drawing that it comes from.", max_length=40)

    @model_validator(mode="after")
    def _check_outline(self) -> Self:
        if isinstance(self.resistivity, list) and len(self.resistivity) != len(self.polygon):
            raise ValueError(f"give one resistivity, or {len(self.polygon)}: one for each vertex")
        if place := flaw(self.polygon):
            where = "at distance {:g} m and depth {:g} m".format(*place)
            raise ValueError(f"the polygon crosses itself, or has no area, {where}")
        if max(depth for _, depth in self.polygon) <= 0:
            raise ValueError("the polygon lies above the ground; depths are positive downwards")
        return self


class SectionModel(LayeredModel):
    """A layered host with bodies in it. Depths are below the ground."""

    bodies: list[Polygon] = setting([], "Bodies", "The first lies on top.", max_length=200)
    right: LayeredModel | None = setting(None, "Right host", "The host from the contact on.")
    contact: Coordinate = setting(0.0, "Contact", "The distance at which it begins.", unit="m")
    topography: list[Point] = setting(
        [], "Topography", "[distance, elevation], from left to right.", unit="m", max_length=2000
    )

    @model_validator(mode="after")
    def _check_section(self) -> Self:
        if any(host.anisotropy or host.chargeability for host in (self, self.right) if host):
            raise ValueError("anisotropic and polarisable layers are not modelled in 2D")
        if sum(len(body.polygon) for body in self.bodies) > _MAX_VERTICES:
            raise ValueError(f"the bodies may have {_MAX_VERTICES} vertices in all")
        run, rise = np.diff(np.reshape(self.topography, (-1, 2)), axis=0).T
        if (run <= 0).any():
            raise ValueError("the distances of the topography must increase")
        for index in np.flatnonzero(np.degrees(np.arctan2(abs(rise), run)) > _STEEPEST):
            where = self.topography[index][0]
            raise ValueError(f"the ground after {where:g} m is steeper than {_STEEPEST:g}°")
        return self

    @property
    def section(self) -> SectionEarth:
        bodies = tuple(
            Body(np.array(body.polygon), np.atleast_1d(body.resistivity)) for body in self.bodies
        )
        ground = np.array(self.topography or [(0.0, 0.0)])
        right = self.right.earth if self.right else None
        return SectionEarth(self.earth, bodies, right, self.contact, ground)


class Span(Schema):
    start: Coordinate = setting(..., "From", "", unit="m")
    stop: Coordinate = setting(..., "To", "", unit="m")
    conductance: float = setting(..., "Conductance", "", unit="S", ge=0, le=1e6)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.stop - self.start < 1e-3:
            raise ValueError("a span must end after it starts")
        return self


class SheetModel(SectionModel):
    """A 2D earth that may lie under a thin conducting sheet."""

    sheet: float = setting(0.0, "Surface sheet", "For MT: its conductance.", unit="S", ge=0, le=1e6)
    spans: list[Span] = setting([], "Spans", "Where that conductance differs.", max_length=50)

    @property
    def section(self) -> SectionEarth:
        spans = np.reshape([(s.start, s.stop, s.conductance) for s in self.spans], (-1, 3))
        sheet = Sheet(self.sheet, spans) if self.sheet or self.spans else None
        return replace(super().section, sheet=sheet)


class FinitePolygon(Polygon):
    strike: Point | None = setting(
        None, "Along strike", "Its least and greatest y. Endless if absent.", unit="m"
    )

    @model_validator(mode="after")
    def _check_strike(self) -> Self:
        if self.strike and self.strike[0] >= self.strike[1]:
            raise ValueError("the second y of its strike must be greater than the first")
        return self


class PrismModel(Schema):
    outline: list[Point] = setting(
        ..., "Outline", "[x, y] pairs.", unit="m", min_length=3, max_length=500
    )
    top: float = setting(..., "Top", "Below the ground.", unit="m", ge=0, le=1e8)
    base: float = setting(..., "Base", "Below the ground.", unit="m", ge=0, le=1e8)
    resistivity: Resistivity = setting(..., "Resistivity", "", unit="Ωm")
    name: str = setting("", "Name", "A label.", max_length=200)

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if place := flaw(self.outline):
            where = "at x = {:g} m, y = {:g} m".format(*place)
            raise ValueError(f"the outline crosses itself, or has no area, {where}")
        if self.base <= self.top:
            raise ValueError("the base must lie deeper than the top")
        return self


class VolumeModel(SectionModel):
    """x is the distance along the section, and y lies 90° clockwise from it."""

    bodies: list[FinitePolygon] = setting([], "Bodies", "The first lies on top.", max_length=200)  # type: ignore[assignment]
    prisms: list[PrismModel] = setting(
        [], "Prisms", "Over the bodies, the first on top.", max_length=50
    )
    relief: list[tuple[Coordinate, Coordinate, Coordinate]] = setting(
        [], "Relief", "[x, y, elevation], in place of the topography.", unit="m", max_length=2000
    )

    @model_validator(mode="after")
    def _check_relief(self) -> Self:
        if self.relief and self.topography:
            raise ValueError("give either a relief or a topography")
        if len(self.relief) > 1:
            points, steepest = np.array(self.relief), np.tan(np.radians(_STEEPEST))
            for steep in np.flatnonzero(
                squareform(pdist(points[:, 2:]) > steepest * pdist(points[:, :2])).any(axis=1)
            ):
                where = "x = {:g} m, y = {:g} m".format(*points[steep])
                raise ValueError(f"the ground at {where} is steeper than {_STEEPEST:g}°")
        return self

    @property
    def volume(self) -> VolumeEarth:
        extents = [body.strike or (-np.inf, np.inf) for body in self.bodies]
        prisms = (Prism(np.array(p.outline), p.top, p.base, p.resistivity) for p in self.prisms)
        return VolumeEarth(
            self.section,
            np.reshape(extents, (-1, 2)),
            tuple(prisms),
            np.array(self.relief) if self.relief else None,
        )


class GridModel(Schema):
    """Cells that hang from the ground. The outermost continue for ever."""

    distance: list[Coordinate] = setting(
        ..., "Distance", "The edges of the columns.", unit="m", min_length=2, max_length=5001
    )
    depth: list[Coordinate] = setting(
        ..., "Depth", "The edges of the rows.", unit="m", min_length=2, max_length=201
    )
    resistivity: list[Annotated[list[Resistivity], Field(max_length=200)]] = setting(
        ..., "Resistivity", "A list for each column, from the top down.", unit="Ωm", max_length=5000
    )
    origin: str = setting("A given model", "Origin", "Where it comes from.", max_length=300)
    trade_off: float | None = setting(
        None, "Trade-off", "At which to go on, if it is an inversion's result.", gt=0, le=1e8
    )

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        columns, rows = len(self.distance) - 1, len(self.depth) - 1
        if min(np.diff(self.distance).min(), np.diff(self.depth).min()) < 0:
            raise ValueError("the edges must increase")
        if [len(column) for column in self.resistivity] != [rows] * columns:
            raise ValueError(f"the resistivity needs {columns} lists of {rows} values")
        return self

    def at(self, distance: Floats, depth: Floats) -> Floats:
        """Return the resistivity on a grid of points."""
        column = np.searchsorted(self.distance[1:-1], distance)
        return np.array(self.resistivity)[column][:, np.searchsorted(self.depth[1:-1], depth)]
