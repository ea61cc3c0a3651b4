"""Plain charts: lines and points in panels over one axis."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.constants import Document
from compute.data.documents import numbers
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure

GREY = "#b4bec4"
_MARKERS = dict.fromkeys(("points", "line", "dashed", "both"), "circle") | {"hollow": "circle-open"}
_FRAME = {
    "type": "rect",
    "xref": "paper",
    "yref": "paper",
    "line": {"color": "#cfd6da", "width": 1},
}


@dataclass(frozen=True)
class Line:
    """`colour` is an index into the usual series, or a colour. `text` names each point.

    The `style` is "points", "hollow", "line", "dashed", "both", or the name of a marker.
    """

    name: str
    x: Any
    y: Any
    colour: int | str = 0
    style: str = "line"
    error: Any = None
    text: Sequence[str] = ()

    @property
    def trace(self) -> Document:
        colour = (
            base.SERIES[self.colour % len(base.SERIES)]
            if isinstance(self.colour, int)
            else self.colour
        )
        trace: Document = {
            "type": "scatter",
            "name": base.plain(self.name),
            "legendgroup": self.name,
            "x": _listed(self.x),
            "y": _listed(self.y),
            "mode": {"line": "lines", "dashed": "lines", "both": "lines+markers"}.get(
                self.style, "markers"
            ),
            "line": {
                "color": colour,
                "width": 1.3,
                "dash": "dash" if self.style == "dashed" else "solid",
            },
            "marker": {
                "color": colour,
                "size": 6,
                "symbol": _MARKERS.get(self.style, self.style),
            },
            "hovertemplate": ("%{text}<br>" if self.text else "")
            + "%{x}: %{y:.4~g}<extra></extra>",
            "text": [base.plain(label) for label in self.text],
        }
        if self.error is not None:
            trace["error_y"] = {
                "array": _listed(self.error),
                "color": colour,
                "thickness": 1,
                "width": 0,
            }
        return trace


def _listed(values: Any) -> list:
    return (
        list(values)
        if len(values) and isinstance(values[0], str)
        else numbers(np.array(values, float))
    )


def spanning(
    title: str, lines: Sequence[Line], side: str = "y", least: float = 0.5, **options: Any
) -> Document:
    """Return a logarithmic axis that holds the lines' "x" or "y", over at least `least` decades.

    The `options` go to `base.log_axis`.
    """
    values = np.concatenate([np.array(getattr(line, side), float) for line in lines])
    limits = base.log_range(values, least)
    if "write" not in options and not -3.5 < limits[0] <= limits[1] < 6:
        options["write"] = base.power_of_ten
    return base.log_axis(title, limits, **options)


def chart(
    name: str,
    title: str,
    across: Document,
    panels: Sequence[tuple[Document, Sequence[Line]]],
    **more: Any,
) -> Figure:
    """Stack panels, each an axis with its lines, from the top down over the axis `across`.

    `name` is the figure's key on its page, and `more` goes into Plotly's layout.
    """
    traces: list[Document] = []
    layout: Document = {"xaxis": across | {"anchor": f"y{len(panels)}".removesuffix("y1") or "y"}}
    size = (1 - 0.04 * (len(panels) - 1)) / len(panels)
    for index, (axis, lines) in enumerate(panels):
        suffix, top = str(index + 1) if index else "", 1 - index * (size + 0.04)
        layout[f"yaxis{suffix}"] = axis | {"domain": [max(top - size, 0), top]}
        frame = {"x0": 0, "x1": 1, "y0": max(top - size, 0), "y1": top}
        layout.setdefault("shapes", []).append(_FRAME | frame)
        for line in lines:
            new = bool(line.name) and all(trace["legendgroup"] != line.name for trace in traces)
            traces.append(line.trace | {"yaxis": f"y{suffix}", "showlegend": new})
    layout["showlegend"] = sum(trace["showlegend"] for trace in traces) > 1

    def table() -> Iterator[Sequence[Any]]:
        yield ["Quantity", "Series", across["title"]["text"], "Value", "Error"]
        for axis, lines in panels:
            for line in lines:
                errors = [None] * len(line.x) if line.error is None else _listed(line.error)
                for index, row in enumerate(
                    zip(_listed(line.x), _listed(line.y), errors, strict=True)
                ):
                    yield [
                        axis["title"]["text"],
                        line.text[index] if line.text else line.name,
                        *row,
                    ]

    return Figure(name, title, traces, layout | more, table)
