"""A geological section as SVG: models, boreholes and crossings, with the drawing on top.

It is not a Plotly figure, so that it opens at once, prints as it is, and can be drawn on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from django.template.loader import render_to_string

from compute.constants import Document
from compute.data.drawings import Drawing
from compute.wording import rounded
from interpretation.common.figures.base import INK, round_values
from interpretation.common.figures.colours import ColourScale
from interpretation.common.trust import TRUST_COLOURS
from interpretation.geology import section_tests, sections
from interpretation.geology.figures.features import EDITOR_KEY, style_features
from interpretation.geology.figures.frame import Frame, ticks
from interpretation.models import Dataset, Outline, Profile, Unit
from interpretation.soundings import doubts
from interpretation.soundings.figures.hatching import HATCHINGS, doubtful_ground, svg_patterns
from interpretation.soundings.figures.section import veil_outline
from interpretation.soundings.stitching import Stitched
from interpretation.surveys import stratigraphy as surveys_stratigraphy
from interpretation.surveys.stratigraphy import Range, Stratigraphy
from interpretation.surveys.tracks import Projected, Track

WIDE, HALF = (1200, 520), (760, 500)  # Width and height in pixels.
_STRIP_HEIGHT = 62  # Pixels for the misfits above a section.
_FULL_BAR_RMS = 30.0
_SHADE_COUNT = 64
_LEGEND_STEP = 84  # Pixels.

# Left, right, bottom and top, in m.
Window = tuple[float, float, float, float]


@dataclass(frozen=True)
class Scene:
    """All that lies under and around a drawing."""

    stitched: Stitched
    stratigraphy: Stratigraphy
    ranges: dict[int, Range]
    scale: ColourScale
    holes: list[Projected]
    crossings: list[tuple[Profile, float]]
    structures: list[tuple[Outline, float]]

    @classmethod
    def of(cls, profile: Profile, backdrop: sections.Backdrop) -> "Scene":
        survey, track = profile.survey, Track(profile)
        stratigraphy = Stratigraphy(survey)
        return cls(
            backdrop.stitched(profile),
            stratigraphy,
            surveys_stratigraphy.ranges(survey, stratigraphy),
            ColourScale.of(survey),
            track.project(list(survey.boreholes.alive().defer("logs"))),
            list(track.crossings(list(survey.profiles.alive()))),
            track.structures(),
        )

    def window(self, drawings: Sequence[Drawing] = (), depth: float | None = None) -> Window:
        """Return the whole line, down to `depth` or to a little below what there is to see."""
        columns = self.stitched.columns
        left, right = self.stitched.span if columns else (0.0, 100.0)
        levels = [column.elevation for column in columns] + [hole.elevation for hole in self.holes]
        highest = max(levels, default=0.0)
        drawn = [
            point[1]
            for drawing in drawings
            for feature in drawing.features
            for point in feature.points
        ]
        if depth is None and drawn:
            depth = max(
                1.15 * (highest - min(drawn)),
                self.stitched.natural_depth / 2 if self.stitched.solved else 1.0,
            )
        elif depth is None:
            drilled = max((hole.borehole.depth for hole in self.holes), default=0.0)
            depth = (
                self.stitched.natural_depth
                if self.stitched.solved
                else 1.1 * drilled or (right - left) / 4
            )
        lowest = self.stitched.lowest(depth) if columns else -depth
        return left, right, lowest, highest + 0.04 * (highest - lowest)


def wide_frame(window: Window, tested: bool) -> Frame:
    """Return the frame of a page's own section, with room for the misfits if it is `tested`."""
    width, height = WIDE
    strip = _STRIP_HEIGHT if tested else 0
    return Frame(window, width, height + strip, top=Frame.top + strip)


def picture(
    scene: Scene,
    frame: Frame,
    drawing: Drawing | None = None,
    pins: Sequence[Document] = (),
    key: str = EDITOR_KEY,
    tested: section_tests.Tested | None = None,
    *,
    editing: bool = False,
) -> str:
    """Return a section as SVG.

    `pins` mark comments, each with its `thread`, `number` and place `at` (distance and elevation
    in m). `key` keeps the ids of several pictures on one page apart. `tested` is the test whose
    misfits stand above the section. With `editing`, the picture also holds what the editor needs:
    the ids of the features, and the places to snap to.
    """
    stitched, (left, right, bottom, top) = scene.stitched, frame.window
    ground = [(column.distance, column.elevation) for column in stitched.columns]
    snaps = [*ground, *_boundaries(scene)] if editing else []
    veil = veil_outline(stitched, bottom)
    return render_to_string(
        "geology/sections/picture.svg",
        {
            "key": key,
            "editing": editing,
            "frame": frame,
            "axis_title_y": round(0.52 * frame.height, 1),
            "misfits": tested and _misfits(tested, stitched.profile, frame),
            "by_order": stitched.profile.by_order,
            "compass": stitched.compass_ends,
            "cells": _cells(scene, frame),
            "hatch_patterns": svg_patterns(f"{key}-doubt-"),
            "doubts": list(_doubts(stitched, frame)),
            "veil_line": frame.path(veil),
            "veil": veil and frame.path([*veil, (veil[-1][0], bottom), (veil[0][0], bottom)]),
            "ground": frame.path(ground),
            "station_names": list(_station_names(stitched, frame)),
            "markers": _markers(stitched, frame),
            "x_ticks": [
                (frame.x(tick), rounded(tick, 7)) for tick in ticks(left, right, frame.width // 110)
            ],
            "y_ticks": [(frame.y(tick), rounded(tick, 7)) for tick in ticks(bottom, top, 8)],
            "holes": list(_holes(scene, frame)),
            "beds": _beds(scene, frame),
            "crossings": [
                (frame.x(at), profile) for profile, at in scene.crossings if frame.holds(at)
            ],
            "structures": [(frame.x(at), line) for line, at in scene.structures if frame.holds(at)],
            "features": style_features(
                drawing or Drawing(), scene.stratigraphy, scene.scale, frame
            ),
            "pins": [
                pin | {"x": frame.x(pin["at"][0]), "y": frame.y(pin["at"][1])} for pin in pins
            ],
            "snaps": " ".join(f"{x},{z}" for x, z in snaps),
            **_colour_bar(scene, frame),
        },
    )


def drawing_table(drawing: Drawing, stratigraphy: Stratigraphy) -> Iterator[Sequence[Any]]:
    """Yield a heading and a row for each vertex, with resistivities if any feature has its own."""
    has_resistivity = any(feature.resistivity for feature in drawing.features)
    heading = ["Feature", "Kind", "Vertex", "Distance (m)", "Elevation (m)"]
    yield [*heading, "Resistivity (Ωm)"] if has_resistivity else heading
    for feature in drawing.features:
        title, resistivity = sections.title(feature, stratigraphy), feature.resistivity
        for index, point in enumerate(feature.points):
            row = [title, feature.kind, index + 1, *point]
            at_vertex = resistivity[index] if isinstance(resistivity, list) else resistivity
            yield [*row, at_vertex] if has_resistivity else row


def _misfits(tested: section_tests.Tested, profile: Profile, frame: Frame) -> Document:
    """Lay out a bar for each station's RMS, on a logarithmic scale."""

    def height(rms: float) -> float:
        return round(
            float(np.clip(np.log(2 * rms + 1e-9) / np.log(2 * _FULL_BAR_RMS), 0.03, 1))
            * (_STRIP_HEIGHT - 14),
            1,
        )

    stations, base = tested.result.stations, _STRIP_HEIGHT + 10
    datasets = Dataset.objects.filter(pk__in=[station.dataset for station in stations])
    owners = dict(datasets.values_list("pk", "station"))
    places = dict(profile.stops.values_list("station", "distance"))
    placed = [(places.get(owners.get(station.dataset or 0) or 0), station) for station in stations]
    shown = [(frame.x(at), station) for at, station in placed if at is not None and frame.holds(at)]
    gaps = np.diff(np.unique([x for x, _ in shown]))
    width = round(float(np.clip(0.7 * np.median(gaps) if len(gaps) else 16, 2, 16)), 1)
    bars = [
        {
            "station": station.station,
            "rms": station.rms,
            "x": round(x - width / 2, 1),
            "y": round(base - height(station.rms), 1),
            "height": height(station.rms),
            "colour": TRUST_COLOURS[station.trust],
        }
        for x, station in shown
    ]
    levels = [(round(base - height(rms), 1), rms) for rms in (1, 3, 10)]
    return {"bars": bars, "width": width, "levels": levels, "tested": tested}


def _cells(scene: Scene, frame: Frame) -> list[tuple[str, str]]:
    """Return one path for each shade, which keeps a long section light."""
    low, high = scene.scale.low, scene.scale.high
    shades: dict[int, list[str]] = {}
    for column, _ in scene.stitched.painted:
        left, right = round(frame.x(column.left)), round(frame.x(column.right))
        cells = column.cells(frame.window[2])
        levels = np.clip(np.log(cells[:, 2] / low) / np.log(high / low), 0, 1) * _SHADE_COUNT
        layers = zip(levels.round().astype(int).tolist(), cells.tolist(), strict=True)
        for shade, alike in groupby(layers, key=itemgetter(0)):
            stack = [cell for _, cell in alike]
            top, base = round(frame.y(stack[0][0])), round(frame.y(stack[-1][1]))
            shades.setdefault(shade, []).append(f"M{left} {top}H{right}V{base}H{left}z")
    colours = scene.scale.colours(
        [low * (high / low) ** (shade / _SHADE_COUNT) for shade in shades]
    )
    return [
        (colour, "".join(paths)) for colour, paths in zip(colours, shades.values(), strict=True)
    ]


def _doubts(stitched: Stitched, frame: Frame) -> Iterator[Document]:
    """Yield each degree of doubt: its entry in the legend, and its columns with their reasons."""
    for index, (trust, columns) in enumerate(doubtful_ground(stitched, frame.window[2])):
        paths: dict[str, str] = {}
        for column, model, base in columns:
            left, right = round(frame.x(column.left)), round(frame.x(column.right))
            path = f"M{left} {round(frame.y(column.elevation))}H{right}V{frame.y(base)}H{left}z"
            reason = f"{column.station.name}: " + "\n".join(doubts.in_full(model))
            paths[reason] = paths.get(reason, "") + path
        yield {
            "trust": trust,
            "label": HATCHINGS[trust].label,
            "x": frame.left + _LEGEND_STEP * index,
            "veil": HATCHINGS[trust].veil,
            "columns": paths.items(),
            "outline": "".join(paths.values()),
        }


def _station_names(stitched: Stitched, frame: Frame) -> Iterator[tuple[float, str]]:
    """Yield as many names as there is room for."""
    free_from = 0.0
    for column in stitched.columns:
        x, name = frame.x(column.distance), column.station.name[:14]
        if frame.holds(column.distance) and x - 3.2 * len(name) >= free_from:
            free_from = x + 3.2 * len(name) + 10
            yield x, name


def _markers(stitched: Stitched, frame: Frame) -> dict[str, str]:
    """Return the paths of the stations' triangles by colour: that of a doubt, or else black."""
    paths: dict[str, str] = {}
    for column in stitched.columns:
        doubt = doubts.doubt_of(column.solution) if column.solution else None
        colour = TRUST_COLOURS[doubt] if doubt else INK
        triangle = f"M{frame.x(column.distance)} {frame.y(column.elevation)}l-3.5-7h7z"
        paths[colour] = paths.get(colour, "") + triangle
    return paths


def _holes(scene: Scene, frame: Frame) -> Iterator[Document]:
    free_from = 0.0
    for hole in scene.holes:
        if not frame.holds(hole.distance):
            continue
        x, borehole = frame.x(hole.distance), hole.borehole
        half = 3.3 * max(len(borehole.name[:18]), len(hole.aside))
        named = x - half >= free_from
        free_from = x + half + 6 if named else free_from
        top = frame.y(hole.elevation)
        height = round(frame.y(hole.elevation - borehole.depth) - top, 1)
        yield {
            "borehole": borehole,
            "x": x,
            "y": top,
            "height": height,
            "aside": hole.aside,
            "named": named,
        }


def _beds(scene: Scene, frame: Frame) -> list[tuple[Unit | None, str]]:
    """Return one path for each unit, through all boreholes."""
    paths: dict[Unit | None, list[str]] = {}
    for hole in scene.holes:
        left = round(frame.x(hole.distance) - 5, 1)
        for interval in hole.borehole.intervals:
            top, base = (frame.y(hole.elevation - interval[side]) for side in ("top", "base"))
            unit = scene.stratigraphy.unit_of(interval["description"])
            paths.setdefault(unit, []).append(f"M{left} {top}h10V{base}h-10z")
    return [(unit, "".join(pieces)) for unit, pieces in paths.items()]


def _boundaries(scene: Scene) -> Iterator[tuple[float, float]]:
    for hole in scene.holes:
        for depth in {
            interval[side] for interval in hole.borehole.intervals for side in ("top", "base")
        }:
            yield round(hole.distance, 3), round(hole.elevation - depth, 3)


def _colour_bar(scene: Scene, frame: Frame) -> Document:
    """Lay out the colour bar, with each unit's range as a strip beside it."""
    low, high = scene.scale.low, scene.scale.high

    def y(resistivity: float) -> float:
        share = np.clip(np.log(resistivity / low) / np.log(high / low), 0, 1)
        return round(float(frame.bottom - share * frame.size[1]), 1)

    ranged = [unit for unit in scene.stratigraphy.units if unit.pk in scene.ranges]
    width = min(7.0, 54 / max(len(ranged), 1))
    strips = []
    for index, unit in enumerate(ranged):
        span = scene.ranges[unit.pk]
        height = max(y(span.low) - y(span.high), 4)
        strips.append(
            {
                "unit": unit,
                "span": span,
                "x": round(index * width, 1),
                "y": min(y(span.high), frame.bottom - 4),
                "height": round(height, 1),
            }
        )
    shares = np.linspace(0, 1, 17)
    return {
        "gradient": list(
            zip(
                shares.tolist(),
                scene.scale.colours((low * (high / low) ** shares).tolist()),
                strict=True,
            )
        ),
        "bar_ticks": [(y(tick), rounded(tick)) for tick in round_values(low, high)],
        "strips": strips,
        "strip_width": round(width - 1, 1),
        "bar_x": round(len(ranged) * width + 2, 1),
    }
