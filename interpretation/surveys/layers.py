"""Layers of the map: adding them, reading their rasters, and drawing those."""

import hashlib
import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from compute import InputError
from compute.data import positions
from compute.data.names import tidy
from compute.data.positions import Position
from compute.formats import rasters
from compute.formats.limits import LARGEST_FILE, LARGEST_RECORD, MEGABYTE
from compute.formats.tables.points import read_points
from compute.schema import Schema, setting
from compute.terrain import hillshade, voids
from compute.terrain.rasters import Raster
from interpretation.common.history import Watch
from interpretation.models import Layer, SourceFile, Station, Survey, User
from interpretation.surveys import places

MAX_LAYERS = 40


class LayerOptions(Schema):
    kind: Literal["elevation", "image", "points"] = setting(
        "elevation", "The file is", "", labels=dict(Layer.Kind.choices), prominent=True
    )
    name: str = setting("", "Name", "If empty, the file's.", max_length=200)
    crs: str = setting(
        "",
        "Coordinate system",
        "An EPSG code, for a file that states none and for control points.",
        max_length=30,
    )
    control: str = setting(
        "",
        "Control points",
        'Three or more as "column row easting northing; …", with pixels counted from the top left. '
        "Unless a system is given, in the survey's.",
        max_length=10_000,
    )

    @property
    def points(self) -> list[list[float]]:
        try:
            rows = [text.split() for text in self.control.replace("\n", ";").split(";")]
            found = np.array([row for row in rows if row], float).reshape(-1, 4)
        except ValueError:
            found = np.full((1, 4), np.nan)
        if len(found) != sum(map(bool, rows)) or not (abs(found) < 1e8).all():
            raise InputError("Write each control point as four numbers, parted by spaces.")
        return found.tolist()


@transaction.atomic
def add(
    survey: Survey,
    user: User,
    options: LayerOptions,
    file: UploadedFile,
    filler: UploadedFile | None = None,
) -> Layer:
    """Store an uploaded grid, image or table of points. `filler` is a grid to fill voids from."""
    survey = Survey.objects.select_for_update(no_key=True).get(pk=survey.pk)
    if survey.layers.alive().count() >= MAX_LAYERS:
        raise InputError(f"A survey has up to {MAX_LAYERS} layers. Delete one first.")
    if filler and options.kind != Layer.Kind.ELEVATION:
        raise InputError("Only an elevation grid has voids to fill.")
    sources = [
        SourceFile(
            survey=survey,
            name=tidy(upload.name or "") or "layer",
            content=upload.read(LARGEST_RECORD + 1),
            uploaded_by=user,
        )
        for upload in filter(None, (file, filler))
    ]
    crs = positions.crs_code(options.crs) if options.crs else None
    layer = Layer(
        survey=survey,
        name=tidy(options.name) or sources[0].name[:200],
        kind=options.kind,
        control=options.points,
    )
    if options.kind == Layer.Kind.POINTS:
        corners = _mark(layer, sources[0], crs)
    else:
        crs = crs or (survey.crs if layer.control else None)
        raster = _read(layer.kind, sources, crs, layer.control)
        if raster.crs:
            longitude, latitude = raster.places(raster.size / 2, positions.WGS84).tolist()
            _settled(survey, {layer.name: Position(latitude, longitude, crs=raster.grid)})
        corners, layer.notes = raster.outline(survey.crs), list(raster.notes)
    if not (abs(corners) < 1e8).all():
        raise InputError(f"{sources[0].name} lies too far from the survey.")
    layer.box = [corners.min(axis=0).round(2).tolist(), corners.max(axis=0).round(2).tolist()]
    layer.crs, layer.digest = crs or "", hashlib.sha256(sources[0].content).hexdigest()
    for source in sources:
        source.save()
    layer.source, layer.filler = sources[0], sources[1] if filler else None
    layer.save()
    survey.record(user, f"added the layer {layer}", layer.get_absolute_url())
    return layer


def _settled(survey: Survey, named: Mapping[str, Position]) -> list[Position]:
    """Return places in the survey's system, which the first on the globe choose."""
    settled = places.adopt(
        survey, {(Station, f"of {name}"): position for name, position in named.items()}
    )
    return list(settled.values())


def _mark(layer: Layer, source: SourceFile, crs: str | None) -> np.ndarray:
    if len(source.content) > LARGEST_FILE:
        raise InputError(f"{source.name}: it is above the limit of {LARGEST_FILE // MEGABYTE} MB.")
    points, layer.notes = read_points(source.name, bytes(source.content), crs)
    settled = _settled(
        layer.survey, {f"row {n}": point.position for n, point in enumerate(points, 1)}
    )
    layer.marks = [
        [
            place.easting,
            place.northing,
            point.size,
            ", ".join(filter(None, (point.name, point.depth and f"{point.depth} deep"))),
        ]
        for place, point in zip(settled, points, strict=True)
    ]
    return np.array([mark[:2] for mark in layer.marks])


@transaction.atomic
def save(layer: Layer, user: User, values: Mapping[str, Any]) -> Layer:
    watch = Watch(layer)
    for name, value in values.items():
        setattr(layer, name, value)
    layer.save()
    watch.store(layer.survey.record(user, f"edited the layer {layer}", layer.get_absolute_url()))
    return layer


def _read(kind: str, sources: list[SourceFile], crs: str | None, control: list) -> Raster:
    image, points = kind == Layer.Kind.IMAGE, np.array(control, float) if control else None
    own, *others = (
        rasters.read_raster(
            source.name, bytes(source.content), image, crs, None if index else points
        )
        for index, source in enumerate(sources)
    )
    return own if image else voids.fill_voids(own, *others)


@lru_cache(maxsize=2)
def _kept(kind: str, ids: tuple[int, ...], digest: str, crs: str, control: str) -> Raster:
    return _read(kind, [SourceFile.objects.get(pk=pk) for pk in ids], crs, json.loads(control))


def raster_of(layer: Layer) -> Raster:
    """The last two are kept in memory, since a page asks for several views of each."""
    if layer.kind == Layer.Kind.POINTS:
        raise InputError(f"{layer} is neither a grid nor an image.")
    ids = tuple(filter(None, (layer.source_id, layer.filler_id)))
    return _kept(layer.kind, ids, layer.digest, layer.crs, json.dumps(layer.control))


def picture(layer: Layer, box: str = "") -> bytes:
    """Return a PNG in the survey's system, of the layer or of "west,south,east,north"."""
    try:
        window = np.array(box.split(",") if box else layer.box, float).reshape(2, 2)
    except ValueError:
        window = np.zeros((2, 2))
    if not ((abs(window) < 1e8).all() and (window[1] - window[0] > 1e-3).all()):
        raise InputError("A box is west, south, east and north, parted by commas.")
    colours = hillshade.render_raster(raster_of(layer), layer.survey.crs, window)
    return rasters.written(np.moveaxis(colours, -1, 0), "PNG", zlevel=3)
