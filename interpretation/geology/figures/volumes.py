"""A 3D model: its slices, and its bodies as blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from compute.constants import Document, Floats
from compute.forward.mesh.discretisation import volume_conductivity
from compute.forward.mesh.draped import midpoints
from compute.settings.section_model import VolumeModel
from compute.wording import length
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.figures.subplots import axis_suffix

_SLICES = np.array([0.08, 0.25, 0.5, 0.85])  # Of the depth that is shown.
_CELLS = 90


@dataclass(frozen=True)
class Block:
    """The part of a model that is shown: around its `stations`, which are x and y."""

    model: VolumeModel
    stations: Floats
    scale: ColourScale

    @property
    def box(self) -> Floats:
        """The least and the greatest x, y and depth."""
        model = self.model
        depths = [depth for body in model.bodies for _, depth in body.polygon]
        depths += [prism.base for prism in model.prisms]
        span = max(np.ptp(self.stations, axis=0).max(), 1500.0)
        deepest = max((depth for depth in depths if depth < span), default=span / 4)
        near = np.array([self.stations.min(axis=0) - span, self.stations.max(axis=0) + span])
        corners = np.vstack([self.stations, *(prism.outline for prism in model.prisms)])
        corners = corners[((corners >= near[0]) & (corners <= near[1])).all(axis=1)]
        span = max(np.ptp(corners, axis=0).max(), 4 * deepest)
        margin = 0.1 * span + np.maximum(0.4 * span - np.ptp(corners, axis=0), 0) / 2
        sides = np.array([corners.min(axis=0) - margin, corners.max(axis=0) + margin]).T
        return np.vstack([sides, [0, 1.15 * max(deepest, 1.0)]])

    def slices(self) -> Figure:
        """Draw maps of the resistivity at four depths."""
        x, y = (np.linspace(low, high, _CELLS + 1) for low, high in self.box[:2])
        depths, volume = _SLICES * self.box[2, 1], self.model.volume
        values = [
            1 / volume_conductivity(volume, x, y, z * np.array([1, 1.001]))[..., 0] for z in depths
        ]
        traces: list[Document] = []
        layout: Document = {"coloraxis": self.scale.axis(), "annotations": []}
        for number, (depth, cells) in enumerate(zip(depths, values, strict=True)):
            (row, column), suffix = divmod(number, 2), axis_suffix(number)
            left, top = 0.51 * column, 1 - 0.54 * row
            on = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
            level = np.log10(cells.T).round(3).tolist()
            dots = {"x": self.stations[:, 0].tolist(), "y": self.stations[:, 1].tolist()}
            traces += [
                on
                | {
                    "type": "heatmap",
                    "x": x.tolist(),
                    "y": y.tolist(),
                    "z": level,
                    "coloraxis": "coloraxis",
                    "hoverinfo": "x+y",
                },
                on
                | dots
                | {
                    "type": "scatter",
                    "mode": "markers",
                    "hoverinfo": "skip",
                    "marker": {"size": 3, "color": base.INK},
                },
            ]
            fixed = {"showgrid": False, "constrain": "domain"}
            layout[f"xaxis{suffix}"] = base.axis(
                "x (m)" if row else "",
                domain=[left, left + 0.49],
                anchor=on["yaxis"],
                range=[x[0], x[-1]],
                showticklabels=bool(row),
                **fixed,
            )
            # y lies to the right of x, so it grows downwards on a map.
            layout[f"yaxis{suffix}"] = base.axis(
                "" if column else "y (m)",
                domain=[max(top - 0.46, 0), top],
                anchor=on["xaxis"],
                range=[y[-1], y[0]],
                showticklabels=not column,
                scaleanchor=on["xaxis"],
                **fixed,
            )
            inside = {
                "xref": f"x{suffix} domain",
                "yref": f"y{suffix} domain",
                "xanchor": "left",
                "yanchor": "bottom",
            }
            layout["annotations"].append(
                base.label(f"At a depth of {length(depth)}", 0, 1, **inside)
            )

        def table() -> Iterator[Sequence[Any]]:
            yield ["Depth (m)", "x (m)", "y (m)", "Resistivity (Ωm)"]
            for depth, cells in zip(depths, values, strict=True):
                for (i, j), value in np.ndenumerate(cells):
                    yield [depth, midpoints(x)[i], midpoints(y)[j], value]

        return Figure("slices", "Slices", traces, layout, table)

    def _solids(self) -> Iterator[tuple[str, float, Floats, np.ndarray]]:
        """Yield each body's name, resistivity, corners and triangles, within the box."""
        box, model = self.box, self.model
        listed = [
            (prism.name, prism.resistivity, prism.outline, (prism.top, prism.base), 2)
            for prism in model.prisms
        ]
        listed += [
            (
                body.name,
                float(np.exp(np.log(body.resistivity).mean())),
                body.polygon,
                body.strike or tuple(box[1]),
                1,
            )
            for body in model.bodies
        ]
        for name, resistivity, outline, ends, axis in listed:
            low, high = np.clip(ends, *box[axis])
            region = shapely.Polygon(outline).intersection(
                shapely.box(*np.delete(box, axis, 0).T.ravel())
            )
            pieces = [
                polygon for polygon in shapely.get_parts(region) if polygon.area > 0 and high > low
            ]
            for piece in pieces:
                caps = shapely.get_coordinates(
                    shapely.constrained_delaunay_triangles(piece)
                ).reshape(-1, 4, 2)[:, :3]
                ring = np.array(piece.exterior.coords)
                lower, upper = (np.insert(ring, axis, end, axis=1) for end in (low, high))
                faces = [np.insert(caps, axis, end, axis=2) for end in (low, high)]
                faces += [
                    np.stack([lower[:-1], lower[1:], upper[1:]], 1),
                    np.stack([lower[:-1], upper[1:], upper[:-1]], 1),
                ]
                corners = np.concatenate(faces).reshape(-1, 3).round(2)
                yield name, resistivity, corners, np.arange(len(corners)).reshape(-1, 3)

    def blocks(self) -> Figure:
        """Draw the bodies and prisms as solids, under the stations."""
        box, solids, traces = self.box, list(self._solids()), list[Document]()
        for name, resistivity, corners, triangles in solids:
            # What fills the whole width would hide the rest.
            wide = np.ptp(corners[:, 1]) > 0.99 * np.ptp(box[1])
            traces.append(
                {
                    "type": "mesh3d",
                    "flatshading": True,
                    "opacity": 0.25 if wide else 1,
                    "hoverinfo": "text",
                }
                | dict(zip("xyzijk", [*corners.T.tolist(), *triangles.T.tolist()], strict=True))
                | {
                    "intensity": [float(np.log10(resistivity))] * len(corners),
                    "coloraxis": "coloraxis",
                }
                | {
                    "text": f"{base.plain(name)} {resistivity:.3g} Ωm",
                    "lighting": {"ambient": 0.6, "diffuse": 0.6, "specular": 0},
                }
            )
        x, y = self.stations.T.tolist()
        marker = {"size": 2.5, "color": base.INK}
        traces.append(
            {
                "type": "scatter3d",
                "mode": "markers",
                "x": x,
                "y": y,
                "z": [0] * len(x),
                "marker": marker,
                "hoverinfo": "x+y",
            }
        )
        sizes = np.ptp(box, axis=1) / np.ptp(box[:2], axis=1).max()
        exaggeration = float(f"{np.clip(0.25 / sizes[2], 1, 100):.1g}")
        scene: Document = {
            f"{axis}axis": {
                "title": {"text": title},
                "range": limits.tolist(),
                "nticks": 5,
                "showspikes": False,
                "tickfont": {"size": 10},
            }
            for axis, title, limits in zip(
                "xyz",
                ("x (m)", "y (m)", "Depth (m)"),
                (box[0], box[1, ::-1], box[2, ::-1]),
                strict=True,
            )
        }
        sides = 1.9 * sizes * [1, 1, exaggeration] / np.hypot(*sizes[:2])
        ratio = dict(zip("xyz", sides.tolist(), strict=True))
        scene |= {
            "aspectmode": "manual",
            "aspectratio": ratio,
            "camera": {"eye": {"x": -0.8, "y": -1.9, "z": 1.1}, "center": {"z": -0.15}},
        }
        layout = {
            "scene": scene,
            "coloraxis": self.scale.axis(len=0.7),
            "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
            "annotations": [
                base.label(f"Vertical exaggeration {exaggeration:g}×", 0, 0, xanchor="left")
            ],
        }
        rows = [
            [name, value, *corner]
            for name, value, corners, _ in solids
            for corner in np.unique(corners, axis=0).tolist()
        ]
        headings = ["Body", "Resistivity (Ωm)", "x (m)", "y (m)", "Depth (m)"]
        return Figure("blocks", "Block view", traces, layout, lambda: [headings, *rows])
