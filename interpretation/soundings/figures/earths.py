"""Several earths, or bands of them, against depth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.earth import LayeredEarth
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure

Named = Sequence[tuple[str, LayeredEarth]]


@dataclass(frozen=True)
class Depths:
    """The depths that a figure shows, in m. A top above zero makes the axis logarithmic."""

    top: float
    base: float

    @classmethod
    def down_to(cls, deepest: float, earths: Sequence[LayeredEarth]) -> "Depths":
        """Return a linear range, or for deep soundings one from the shallowest boundary on."""
        first = min(
            (earth.thickness[0] for earth in earths if len(earth.thickness)), default=deepest
        )
        return cls(max(first, deepest / 1e4) if deepest > max(1000, 30 * first) else 0.0, deepest)

    def axis(self, **options: Any) -> Document:
        if self.top:
            return base.log_axis("Depth (m)", np.log10([self.base, self.top]).tolist(), **options)
        return base.axis("Depth (m)", range=[self.base, 0], **options)

    def samples(self) -> Floats:
        return (np.geomspace if self.top else np.linspace)(
            self.top or self.base / 100, self.base, 100
        )

    def steps(self, earth: LayeredEarth) -> tuple[list[float], list[float]]:
        """Return the resistivities and depths of a model's outline."""
        edges = np.clip(np.append(earth.tops, np.inf), self.top, self.base)
        shown = np.diff(edges) > 0
        depth = np.column_stack([edges[:-1], edges[1:]])[shown].ravel()
        return earth.resistivity[shown].repeat(2).round(4).tolist(), depth.round(3).tolist()


def line(name: str, x: Sequence[Any], y: Sequence[Any], unit: str, **style: Any) -> Document:
    """Return the trace of values `x`, in `unit`, against depths `y` in m."""
    hover = f"%{{x:.3~r}} {unit} at %{{y:.3~r}} m"
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": x,
        "y": y,
        "line": style,
        "hovertemplate": hover,
    }


def style_of(index: int) -> Document:
    """Return the line of the series with this index."""
    return {"color": base.SERIES[index % len(base.SERIES)], "width": 2}


def models_figure(name: str, title: str, earths: Named, depths: Depths) -> Figure:
    """Draw the resistivity of each labelled earth as steps against depth."""
    traces = [
        line(label, *depths.steps(earth), "Ωm", **style_of(index))
        for index, (label, earth) in enumerate(earths)
    ]
    limits = base.log_range(np.concatenate([trace["x"] for trace in traces]), 1.0)
    layout = {
        "xaxis": base.log_axis("Resistivity (Ωm)", limits, most=6),
        "yaxis": depths.axis(),
        "showlegend": True,
    }

    def table() -> Iterator[Sequence[Any]]:
        yield ["Model", "Top (m)", "Resistivity (Ωm)"]
        for label, earth in earths:
            yield from (
                [label, *layer] for layer in zip(earth.tops, earth.resistivity, strict=True)
            )

    return Figure(name, title, traces, layout, table)


def conductance_figure(earths: Named, depths: Depths, behind: Sequence[Document] = ()) -> Figure:
    """Draw the conductance in S of each model from the surface down, over the traces `behind`."""
    depth = depths.samples()
    values = {label: earth.conductance(depth).tolist() for label, earth in earths}
    traces = [
        line(label, conductance, depth.tolist(), "S", **style_of(index))
        for index, (label, conductance) in enumerate(values.items())
    ]
    title = "Conductance from the surface (S)"
    limits = base.log_range(np.concatenate(list(values.values())))
    axis = (
        base.log_axis(title, limits, most=6) if depths.top else base.axis(title, rangemode="tozero")
    )
    layout = {"xaxis": axis, "yaxis": depths.axis(), "showlegend": True}
    rows = [
        ["Depth (m)", *(f"{label} (S)" for label in values)],
        *zip(depth, *values.values(), strict=True),
    ]
    return Figure("conductance", "Cumulative conductance", [*behind, *traces], layout, lambda: rows)
