"""Cross-sections for gridding programs (XYZ), CAD (DXF) and 3D viewers (VTK)."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.names import printable

_TRUST_NUMBERS = {"good": 2, "caution": 1, "poor": 0, None: -1}  # VTK's fields hold numbers.
_HATCH_PATTERNS = {"caution": "ANSI31", "poor": "ANSI37"}


@dataclass(frozen=True)
class Cell:
    """A layer under a station. It is `resolved` above the depth of investigation.

    `trust` is its model's verdict, if it has one, and `findings` are the codes behind that.
    """

    station: str
    distance: float
    left: float
    right: float
    top: float
    base: float
    resistivity: float
    colour: str
    resolved: bool
    trust: str | None = None
    findings: str = ""


@dataclass(frozen=True)
class Line:
    """A line of [distance, elevation] points in m, on a layer named after what it shows."""

    layer: str
    name: str
    points: Sequence[Sequence[float]]
    colour: str = "#1d2b33"
    closed: bool = False


@dataclass(frozen=True)
class CrossSection:
    """`locate` gives the eastings and northings of distances. `bends` are where the line turns."""

    title: str
    cells: Sequence[Cell]
    lines: Sequence[Line]
    labels: Sequence[tuple[str, float, float]]
    locate: Callable[[Floats], Floats]
    bends: Floats

    def in_space(self, points: Sequence[Sequence[float]] | Floats) -> Floats:
        distance, elevation = np.array(points, float).reshape(-1, 2).T
        return np.column_stack([self.locate(distance), elevation])

    def traced(self, line: Line) -> Floats:
        """Return a line's points, with one more wherever it passes a bend of the profile."""
        corners = np.array([*line.points, *line.points[: line.closed]], float)
        points = [corners[:1]]
        for start, stop in pairwise(corners):
            shares = (self.bends - start[0]) / (stop[0] - start[0] or np.inf)
            shares = np.append(np.sort(shares[(shares > 1e-9) & (shares < 1 - 1e-9)]), 1.0)
            points.append(start + shares[:, None] * (stop - start))
        return np.vstack(points)


def resistivity_points(section: CrossSection) -> Iterator[Sequence[Any]]:
    """Yield the headings, and the middle of each cell under its station."""
    yield [
        *("X", "Y", "Z", "Resistivity", "Distance", "Top", "Base", "Resolved", "Station"),
        *("Verdict", "Findings"),
    ]
    middles = section.in_space(
        [(cell.distance, (cell.top + cell.base) / 2) for cell in section.cells]
    )
    for cell, point in zip(section.cells, middles.round(3).tolist(), strict=True):
        extent = [round(length, 3) for length in (cell.distance, cell.top, cell.base)]
        about = [int(cell.resolved), cell.station, cell.trust or "no verdict", cell.findings]
        yield [*point, float(f"{cell.resistivity:.5g}"), *extent, *about]


def line_points(section: CrossSection) -> Iterator[Sequence[Any]]:
    """Yield the headings, and the points of each line."""
    yield ["X", "Y", "Z", "Distance", "Line", "Name", "Layer"]
    for number, line in enumerate(section.lines, 1):
        points = section.traced(line)
        for point in np.column_stack([section.in_space(points), points[:, 0]]).round(3).tolist():
            yield [*point, number, line.name, line.layer]


def vtk(section: CrossSection) -> str:
    """Return an unstructured grid in map coordinates: a quad for each cell, then the lines."""
    shapes = [
        [(c.left, c.base), (c.right, c.base), (c.right, c.top), (c.left, c.top)]
        for c in section.cells
    ]
    kinds = [9] * len(shapes)
    numbers = [0] * len(shapes)
    for number, line in enumerate(section.lines, 1):
        segments = list(pairwise(map(tuple, section.traced(line))))
        shapes += map(list, segments)
        kinds, numbers = kinds + [3] * len(segments), numbers + [number] * len(segments)
    points = section.in_space([point for shape in shapes for point in shape])
    ends = np.cumsum([0, *map(len, shapes)]).tolist()
    blank = [0.0] * (len(shapes) - len(section.cells))
    fields = {
        "resistivity": [cell.resistivity for cell in section.cells] + blank,
        "log10_resistivity": [np.log10(cell.resistivity) for cell in section.cells] + blank,
        "resolved": [float(cell.resolved) for cell in section.cells] + blank,
        "line": numbers,
        "trust": [_TRUST_NUMBERS[cell.trust] for cell in section.cells]
        + [_TRUST_NUMBERS[None]] * len(blank),
    }
    lines = ["# vtk DataFile Version 3.0", printable(section.title)[:100], "ASCII"]
    lines += ["DATASET UNSTRUCTURED_GRID", f"POINTS {len(points)} double"]
    lines += ["{:.3f} {:.3f} {:.3f}".format(*point) for point in points]
    lines += [f"CELLS {len(shapes)} {len(shapes) + len(points)}"]
    lines += [
        " ".join(map(str, [stop - start, *range(start, stop)])) for start, stop in pairwise(ends)
    ]
    lines += [f"CELL_TYPES {len(shapes)}", *map(str, kinds), f"CELL_DATA {len(shapes)}"]
    lines += [f"FIELD values {len(fields)}"]
    for name, values in fields.items():
        lines += [f"{name} 1 {len(shapes)} double", *(f"{value:.6g}" for value in values)]
    return "\n".join([*lines, ""])


def dxf(section: CrossSection) -> str:
    """Return a drawing in metres, with distance as x and elevation as y."""
    from ezdxf import colors, filemanagement, units, zoom  # Few requests need it.

    drawing = filemanagement.new("R2010", units=units.M)
    space = drawing.modelspace()

    def style(layer: str, colour: str) -> dict[str, Any]:
        name = re.sub(r'[<>/\\":;?*|=,`]', "_", printable(layer))[:200].strip() or "Unnamed"
        if name not in drawing.layers:
            drawing.layers.add(name)
        return {"layer": name, "true_color": colors.rgb2int(colors.RGB.from_hex(colour))}

    for cell in section.cells:
        corners = [(x, y) for y in (cell.base, cell.top) for x in (cell.left, cell.right)]
        layer = "Resistivity" if cell.resolved else "Resistivity not resolved"
        space.add_solid(corners, dxfattribs=style(layer, cell.colour))
    width = np.ptp([edge for cell in section.cells for edge in (cell.left, cell.right)] or [0.0])
    for (left, right, trust), column in groupby(
        section.cells, attrgetter("left", "right", "trust")
    ):
        if trust in _HATCH_PATTERNS:
            levels = [level for cell in column for level in (cell.top, cell.base)]
            top, base = max(levels), min(levels)
            hatch = space.add_hatch(dxfattribs=style(f"Verdict {trust}", Line.colour))
            hatch.set_pattern_fill(_HATCH_PATTERNS[trust], scale=width / 400 or 1.0)
            hatch.paths.add_polyline_path([(left, top), (right, top), (right, base), (left, base)])
    for line in section.lines:
        space.add_lwpolyline(
            line.points, close=line.closed, dxfattribs=style(line.layer, line.colour)
        )
    height = (
        np.ptp([0.0, *(label[1] - section.labels[0][1] for label in section.labels)]) / 120 or 1.0
    )
    for text, distance, elevation in section.labels:
        # A percent sign or a backslash would start one of CAD's codes.
        plain = printable(text).replace("%%", "% %").replace("\\", "/")
        label = space.add_text(
            plain, height=height, rotation=90, dxfattribs=style("Labels", "#66767f")
        )
        label.set_placement((distance + height / 2, elevation + height))
    zoom.extents(space)
    stream = io.StringIO()
    drawing.write(stream)
    return stream.getvalue()
