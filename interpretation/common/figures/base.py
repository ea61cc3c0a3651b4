"""The look that all figures share."""

import html
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.utils.safestring import mark_safe
from pydantic_core import to_json

from compute.constants import Document
from compute.wording import rounded

INK, MUTED, GRID, ACCENT = "#1d2b33", "#66767f", "#e9edef", "#0b6e7f"
SERIES = ("#1f6fb2", "#d1701c", "#3d8f5f", "#8a5bb0", "#b0455e", "#7a7f2c")
VEIL = "rgba(255,255,255,0.72)"  # Over what the data do not resolve.


@dataclass(frozen=True)
class Figure:
    """Plotly traces and layout. `table` yields the headings and rows of the CSV download.

    A trace's `meta` tells the page what a click does: `link` and `view` follow the first item
    of `customdata`; `dataset` and `channel` mask the point with that index.
    """

    name: str
    title: str
    traces: list[Document]
    layout: Document
    table: Callable[[], Iterable[Sequence[Any]]]

    @property
    def plot(self) -> Document:
        return {"data": self.traces, "layout": _LAYOUT | self.layout}

    @property
    def script(self) -> str:
        """The plot as an element of a page. pydantic writes numbers far faster than `json`."""
        text = to_json(self.plot, inf_nan_mode="null").decode().replace("<", "\\u003c")
        return mark_safe(f'<script type="application/json">{text}</script>')


_LAYOUT = {
    "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": INK},
    "margin": {"l": 64, "r": 16, "t": 30, "b": 46},
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "separators": ".\u202f",
    "hovermode": "closest",
    "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK}},
    "showlegend": False,
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
    "modebar": {"orientation": "v", "bgcolor": "rgba(255,255,255,0.8)", "activecolor": ACCENT},
}


def plain(text: str) -> str:
    """Keep a user's text from being read as Plotly's markup."""
    return html.escape(text, quote=False)


def axis(title: str, **options: Any) -> Document:
    """Return a linear Plotly axis in the house style. `options` are Plotly's own."""
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 12, "color": MUTED}},
        "tickfont": {"size": 11, "color": MUTED},
        "ticklabelstandoff": 3,
        "gridcolor": GRID,
        "linecolor": "#c5ced3",
        "showline": True,
        "mirror": True,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "none",
    } | options


def round_values(low: float, high: float, most: int = 8) -> list[float]:
    """Return round values between two positive limits, evenly spread on a logarithmic axis."""
    first, last = int(np.floor(np.log10(low))), int(np.ceil(np.log10(high)))
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        values = [step * 10.0**power for power in range(first, last + 1) for step in steps]
        values = [value for value in values if 0.999 * low <= value <= 1.001 * high]
        if len(values) <= most:
            break
    return values[:: -(-len(values) // most)] if values else []


def log_range(values: Any, least_decades: float = 0.5) -> list[float]:
    """Return padded base-10 limits around the positive values."""
    values = np.asarray(values, float)
    values = np.log10(values[np.isfinite(values) & (values > 0)])
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    padding = max(0.05 * (high - low), (least_decades - (high - low)) / 2)
    return [float(low - padding), float(high + padding)]


def log_axis(
    title: str,
    limits: Sequence[float],
    write: Callable[[float], str] = rounded,
    *,
    of_logarithms: bool = False,
    most: int = 8,
    **options: Any,
) -> Document:
    """Return an axis between base-10 limits, with ticks that are written out.

    With `of_logarithms` the traces hold logarithms, as bars and heat maps need.
    """
    ticks = round_values(10 ** min(limits), 10 ** max(limits), most)
    return axis(
        title,
        type="linear" if of_logarithms else "log",
        range=list(limits),
        tickvals=np.log10(ticks).tolist() if of_logarithms else ticks,
        ticktext=[write(tick) for tick in ticks],
        **options,
    )


def power_of_ten(value: float) -> str:
    """Write a number such as 2×10⁻⁵ in Plotly's markup."""
    mantissa, exponent = f"{value:.1e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
    return f"{factor}10<sup>{int(exponent)}</sup>".replace("-", "−")


def rose_layout(bars: str) -> Document:
    """Return polar axes with north at the top. The bars "stack" or "overlay"."""
    ticks = {"tickfont": {"size": 11, "color": MUTED}, "gridcolor": GRID, "showline": False}
    polar = {
        "angularaxis": ticks | {"direction": "clockwise", "rotation": 90, "dtick": 30},
        "radialaxis": ticks | {"nticks": 4, "ticks": ""},
        "barmode": bars,
    }
    return {"polar": polar, "showlegend": True, "margin": {"l": 36, "r": 36, "t": 40, "b": 24}}


def level_line(value: float, reference: str, **line: Any) -> Document:
    """Return a dashed line across a panel, at a value of the y axis `reference`."""
    return {
        "type": "line",
        "xref": "paper",
        "yref": reference,
        **{"x0": 0, "x1": 1, "y0": value, "y1": value},
        "line": {"color": MUTED, "width": 1, "dash": "dot"} | line,
    }


def label(text: str, x: float, y: float, **options: Any) -> Document:
    """Return an annotation, placed in fractions of the figure unless references are given."""
    font = {"size": 11, "color": MUTED}
    placed = {"x": x, "y": y, "xref": "paper", "yref": "paper"}
    return {"text": text, "showarrow": False, "font": font} | placed | options
