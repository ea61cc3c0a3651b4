"""Contour maps, and the fence view of all sections and boreholes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import numbers
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale, colour_bar
from interpretation.common.figures.verdicts import doubt_marks
from interpretation.common.trust import TRUST_COLOURS
from interpretation.datasets.selection import Method
from interpretation.geology import sections
from interpretation.geology.maps import Map
from interpretation.models import Borehole, SectionRevision, Survey
from interpretation.soundings import stitching
from interpretation.soundings.doubts import doubt_of
from interpretation.soundings.stitching import Stitched
from interpretation.surveys.stratigraphy import Stratigraphy
from interpretation.surveys.tracks import Track, tracks_on_map

_ROWS = 40
_CAUTION_OPACITY = 0.55
_MAX_NAMES = 12


def contour_figure(found: Map, scale: ColourScale | None) -> Figure:
    """Draw a map. With `scale` its grid holds logarithms of resistivity."""
    grid = found.grid
    contours = {"showlabels": not scale, "labelfont": {"size": 10, "color": base.INK}}
    surface = {
        "type": "contour",
        "x": grid.easting.round(1).tolist(),
        "y": grid.northing.round(1).tolist(),
        "z": [numbers(row) for row in grid.values.round(3)],
        "coloraxis": "coloraxis",
        "contours": contours | ({"coloring": "heatmap"} if scale else {}),
        "line": {"color": "rgba(29,43,51,0.45)", "width": 0 if scale else 0.7},
        "hoverinfo": "skip",
    }
    picks = {
        "type": "scatter",
        "mode": "markers",
        "x": found.points[:, 0].tolist(),
        "y": found.points[:, 1].tolist(),
        "customdata": found.values.tolist(),
        "marker": {"size": 4, "color": base.INK},
        "showlegend": False,
        "hovertemplate": f"{found.quantity}: %{{customdata:.4~r}}<extra></extra>",
    }
    ramp = [[0, "#f7f4ea"], [0.5, "#9ccfc3"], [1, "#3a86a8"]]
    layout = {
        "xaxis": base.axis("Easting (m)", tickformat="d", nticks=8),
        "yaxis": base.axis("Northing (m)", tickformat="d", nticks=7, scaleanchor="x"),
        "coloraxis": scale.axis()
        if scale
        else {"colorscale": ramp, "colorbar": colour_bar(found.quantity)},
        "dragmode": "pan",
        "showlegend": True,
    }
    rows = [
        ["Easting (m)", "Northing (m)", found.quantity],
        *np.column_stack([found.points, found.values]).tolist(),
    ]
    return Figure(
        "contours",
        found.title,
        [surface, picks, *doubt_marks(found.doubts, colour=base.INK)],
        layout,
        lambda: rows,
    )


def fence_figure(survey: Survey, method: Method | None) -> Figure | None:
    """Hang each profile's models and leading drawing along its line, among the boreholes."""
    stratigraphy = Stratigraphy(survey)
    tracks = {track.profile.pk: track for track in tracks_on_map(list(survey.profiles.alive()))}
    stitched = stitching.of_survey(survey, method) if method else {}
    panels = [
        (tracks[pk], section) for pk, section in stitched.items() if pk in tracks and section.usable
    ]
    depth = max((section.natural_depth for _, section in panels), default=0.0)
    traces = [curtain for track, section in panels for curtain in _curtains(track, section, depth)]
    for pk, revision in sections.leading_revisions(survey).items():
        if pk in tracks:
            traces += _drawn(revision, tracks[pk], stratigraphy)
    holes = list(survey.boreholes.alive().filter(easting__isnull=False).defer("logs"))
    traces += _holes(holes, stratigraphy)
    if not traces:
        return None

    def span(name: str) -> float:
        values = np.concatenate([np.array(trace[name], float).ravel() for trace in traces])
        return float(np.nanmax(values) - np.nanmin(values))

    east, north, height = (max(span(name), 1.0) for name in "xyz")
    longest = max(east, north)
    exaggeration = float(f"{0.3 * longest / height:.1g}")
    scene: Document = {
        name: {
            "title": {"text": title},
            "tickformat": "d",
            "nticks": 4,
            "tickfont": {"size": 10},
            "showspikes": False,
        }
        for name, title in (
            ("xaxis", "Easting (m)"),
            ("yaxis", "Northing (m)"),
            ("zaxis", "Elevation (m)"),
        )
    }
    sizes = 2 * np.maximum([east, north, exaggeration * height], longest / 20) / longest
    scene |= {"aspectmode": "manual", "aspectratio": dict(zip("xyz", sizes.tolist(), strict=True))}
    scene["annotations"] = [
        {
            **{"x": hole.easting, "y": hole.northing, "z": hole.elevation or 0},
            **{"text": base.plain(hole.name), "ax": 0, "ay": -28, "arrowhead": 0, "arrowwidth": 1},
        }
        for hole in holes[:_MAX_NAMES]
    ]
    scene["camera"] = {"eye": {"x": 0.75, "y": -1.3, "z": 1.05}, "center": {"z": -0.15}}
    layout = {
        "scene": scene,
        "coloraxis": ColourScale.of(survey).axis(len=0.7),
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "annotations": [
            base.label(f"Vertical exaggeration {exaggeration:g}×", 0, 0, xanchor="left")
        ],
    }
    return Figure("fence", "Fence view", traces, layout, lambda: _table(traces))


def _curtains(track: Track, stitched: Stitched, depth: float) -> Iterator[Document]:
    """Yield the sound models, and paler those that need caution. Poor ones leave a gap."""
    for doubt, opacity in ((None, 1.0), ("caution", _CAUTION_OPACITY)):
        shown = [doubt_of(model) == doubt for _, model in stitched.solved]
        if any(shown):
            yield _curtain(track, stitched, depth, shown) | {"opacity": opacity}


def _curtain(track: Track, stitched: Stitched, depth: float, shown: list[bool]) -> Document:
    """Return the models as a surface that ends at their depth of investigation."""
    edges, heights, levels = [], [], []
    for (column, solution), visible in zip(stitched.solved, shown, strict=True):
        down = np.linspace(0, 1, _ROWS) ** 1.5 * min(solution.depth, depth)
        edges += [column.left, column.right]
        heights += [column.elevation - down if visible else np.full(_ROWS, np.nan)] * 2
        levels += [np.log10(solution.earth.resistivity_at(down))] * 2
    east, north = track.point_at(np.array(edges)).T.round(1)
    return {
        "type": "surface",
        "x": np.tile(east[:, None], _ROWS).tolist(),
        "y": np.tile(north[:, None], _ROWS).tolist(),
        "z": [numbers(row) for row in np.round(heights, 2)],
        "surfacecolor": np.round(levels, 2).tolist(),
        "coloraxis": "coloraxis",
        "lighting": {"ambient": 1, "diffuse": 0, "specular": 0, "fresnel": 0},
        "hoverinfo": "skip",
    }


def _line(points: Floats, name: str, colour: str, width: float) -> Document:
    east, north, elevation = (numbers(coordinates) for coordinates in points.T.round(2))
    line = {"color": colour, "width": width}
    return {
        "type": "scatter3d",
        "mode": "lines",
        "x": east,
        "y": north,
        "z": elevation,
        "line": line,
        "meta": {"name": name},
        "hovertext": base.plain(name),
        "hoverinfo": "text",
    }


def _drawn(
    revision: SectionRevision, track: Track, stratigraphy: Stratigraphy
) -> Iterator[Document]:
    for feature in sections.drawing_of(revision).features:
        corners = np.array(feature.points + (feature.points[:1] if feature.kind == "body" else []))
        # Further points let a straight stroke follow a bent line.
        points = np.vstack([np.linspace(start, stop, 4) for start, stop in pairwise(corners)])
        placed = np.column_stack([track.point_at(points[:, 0]), points[:, 1]])
        colour = TRUST_COLOURS["poor"] if feature.kind == "fault" else base.INK
        yield _line(placed, f"{track.profile}: {sections.title(feature, stratigraphy)}", colour, 3)


def _holes(holes: Sequence[Borehole], stratigraphy: Stratigraphy) -> Iterator[Document]:
    for hole in holes:
        by_colour: dict[str, list[list[Any]]] = {}
        for interval in hole.intervals or [{"top": 0, "base": hole.depth, "description": ""}]:
            unit = stratigraphy.unit_of(interval["description"])
            ends = [
                [hole.easting, hole.northing, (hole.elevation or 0) - interval[side]]
                for side in ("top", "base")
            ]
            by_colour.setdefault(unit.colour if unit else base.MUTED, []).extend(
                [*ends, [None] * 3]
            )
        for colour, points in by_colour.items():
            yield _line(np.array(points, float), hole.name, colour, 14)


def _table(traces: Sequence[Document]) -> Iterator[Sequence[Any]]:
    yield ["Line", "Easting (m)", "Northing (m)", "Elevation (m)"]
    for trace in traces:
        if trace["type"] == "scatter3d":
            points = zip(trace["x"], trace["y"], trace["z"], strict=True)
            yield from ([trace["meta"]["name"], *point] for point in points if point[0] is not None)
