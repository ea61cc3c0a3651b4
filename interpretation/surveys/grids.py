"""The grid that a survey is measured in, and the system that its users know it by."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Floats
from compute.data import grids, positions
from compute.data.positions import Position
from interpretation.models import Borehole, Layer, Sample, Station, Survey

_PLACES = (Station, Borehole, Sample)


def first_place(survey: Survey) -> Position | None:
    """Return one of the survey's places on the globe, if it has any."""
    for model in _PLACES:
        placed = model.objects.alive().filter(survey=survey, latitude__isnull=False)
        if row := placed.order_by("pk").values_list("latitude", "longitude").first():
            return Position(*row)
    return None


def distortion(survey: Survey) -> str:
    """Say why the survey's grid is not true to the ground. Only that of an old survey can be so."""
    place = first_place(survey) if survey.crs else None
    if place is None:
        return ""
    return grids.distortion(survey.crs, place.latitude or 0.0, place.longitude or 0.0)


def straighten(survey: Survey) -> bool:
    """Carry a survey whose grid is distorted into its UTM zone. Tell whether it was."""
    place, old = first_place(survey) if survey.crs else None, survey.crs
    new = grids.true_grid(old, place.latitude or 0.0, place.longitude or 0.0) if place else old
    if new == old:
        return False

    def carried(points: Sequence[Sequence[float]]) -> list[list[float]]:
        pairs = np.array(points, float).reshape(-1, 2)
        return positions.transformed(pairs, old, new).round(3).tolist()

    for model in _PLACES:
        placed = model.objects.filter(survey=survey, easting__isnull=False)
        records = list(placed.only("easting", "northing"))
        points = carried([(record.easting or 0.0, record.northing or 0.0) for record in records])
        for record, point in zip(records, points, strict=True):
            record.easting, record.northing = point
        model.objects.bulk_update(records, ["easting", "northing"], batch_size=500)  # type: ignore[arg-type]
    for profile in survey.profiles.all():
        profile.vertices = carried(profile.vertices)
        profile.save(update_fields=["vertices"])
    for outline in survey.outlines.all():
        outline.points = carried(outline.points)
        outline.save(update_fields=["points"])
    for layer in survey.layers.all():
        (west, south), (east, north) = layer.box
        corners = np.array(carried([(west, south), (west, north), (east, south), (east, north)]))
        layer.box = [corners.min(axis=0).tolist(), corners.max(axis=0).tolist()]
        if layer.kind == Layer.Kind.POINTS:
            points = carried([mark[:2] for mark in layer.marks])
            layer.marks = [[*at, *mark[2:]] for at, mark in zip(points, layer.marks, strict=True)]
        layer.crs = layer.crs or old
        layer.save(update_fields=["box", "marks", "crs"])
    survey.crs, survey.stated_crs = new, old
    survey.save(update_fields=["crs", "stated_crs"])
    return True


def export_system(survey: Survey, *, metric: bool = False) -> str:
    """Return the system that the coordinates came in. With `metric`, only one that is in metres."""
    stated = survey.stated_crs
    return stated if stated and (not metric or positions.is_metric_grid(stated)) else survey.crs


def exported(survey: Survey, points: Floats, system: str) -> Floats:
    """Return the survey's eastings and northings, of shape (..., 2), in an `export_system`."""
    if system == survey.crs:
        return points
    return positions.transformed(points, survey.crs, system).round(3)


def exported_pair(survey: Survey, place: Position, system: str) -> list[float | None]:
    """Return the easting and northing of one of the survey's places in an `export_system`."""
    if system == survey.crs or place.latitude is None or place.longitude is None:
        return [place.easting, place.northing]
    return [round(value, 3) for value in positions.project(place.latitude, place.longitude, system)]
