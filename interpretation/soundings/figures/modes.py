"""The separated modes: along a line as curves, and over an area as maps and arrows."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import numbers
from compute.mt_analysis.station_grid import StationGrid
from compute.results.base import Columns
from compute.results.tensors import SeparatedPeriod, SeparationResult
from compute.wording import with_prefix
from interpretation.common.figures import base, panels
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import Line, chart, spanning
from interpretation.common.figures.colours import ColourScale
from interpretation.common.figures.subplots import axis_suffix
from interpretation.soundings.figures.glyphs import ARROW, path_of

ARROWS = {
    "wiese": "Induction arrows",
    "schmucker": "Over the normal field",
    "p q": "Magnetic perturbation",
    "galvanic": "Galvanic arrows",
    "u v": "Electric perturbation",
}
_MODES = {
    "vlf": "From the tipper",
    "te": "Inductive (TE)",
    "tm": "Galvanic (TM)",
    "full": "Measured",
}
_ARROWS_ACROSS = 24


def _modes(period: SeparatedPeriod) -> list[str]:
    return ["te", "tm", "full"] if "tm" in period.rho else ["vlf"]


def _by_mode(period: SeparatedPeriod, quantity: str) -> Columns:
    return period.rho if quantity == "rho" else period.phase


def _places(result: SeparationResult, period: SeparatedPeriod) -> Floats:
    return np.column_stack([result.x, result.y])[period.stations]


def profile_figure(result: SeparationResult, period: SeparatedPeriod) -> Figure:
    """Draw the tipper, the apparent resistivity and the phase along a line, at one period."""
    at = _places(result, period)[:, 1]
    order = np.argsort(at)

    def line(name: str, values: Any, colour: int | str) -> Line:
        return Line(name, at[order], np.array(values, float)[order], colour)

    levels, phases = (
        [
            line(_MODES[mode], by_mode[mode], colour)
            for colour, mode in enumerate(dict.fromkeys(["vlf", *_modes(period)]))
        ]
        for by_mode in (period.rho, period.phase)
    )
    real, imaginary = np.array(period.arrows["wiese"], float)[..., 1]
    tipper = [line("Real tipper", real, "#c8483c"), line("Imaginary tipper", imaginary, base.MUTED)]
    stacked = [
        (base.axis("Tipper"), tipper),
        (spanning("Apparent resistivity (Ωm)", levels, most=6), levels),
        (base.axis("Phase (°)"), phases),
    ]
    title = f"Along the line, at {with_prefix(1 / period.period, 'Hz')}"
    return chart("along", title, base.axis("Distance along the profile (m)"), stacked, height=620)


def maps_figure(result: SeparationResult, quantity: str) -> Figure:
    """Draw "rho" or "phase" on one scale, with a row for each period and a column for each mode."""
    periods, traces = result.periods, list[Document]()
    every = np.hstack(
        [
            np.array(_by_mode(period, quantity)[mode], float)
            for period in periods
            for mode in _modes(period)
        ]
    )
    low, high = np.nanpercentile(every, [0.5, 99.5])
    reach = max(high - 45, 45 - low, 2)
    colours = (
        ColourScale(low / 1.1, high * 1.1).axis("ρa (Ωm)")
        if quantity == "rho"
        else panels.phase_colours(45 - reach, 45 + reach)
    )
    columns = max(len(_modes(period)) for period in periods)
    grid = {
        "rows": len(periods),
        "columns": columns,
        "pattern": "independent",
        "xgap": 0.06,
        "ygap": 0.2,
    }
    layout: Document = {
        "grid": grid,
        "coloraxis": colours,
        "annotations": [],
        "height": 120 + (380 if columns == 1 else 280) * len(periods),
    }
    for row, period in enumerate(periods):
        lattice = StationGrid(_places(result, period))
        for column, mode in enumerate(_modes(period)):
            values = np.array(_by_mode(period, quantity)[mode], float)
            cells = np.where(
                lattice.inside,
                lattice.spread(np.log10(values) if quantity == "rho" else values),
                np.nan,
            )
            suffix = axis_suffix(row * columns + column)
            traces.append(
                {
                    "type": "heatmap",
                    "xaxis": f"x{suffix}",
                    "yaxis": f"y{suffix}",
                    "coloraxis": "coloraxis",
                    "zsmooth": "best",
                }
                | {
                    "x": lattice.y.tolist(),
                    "y": lattice.x.tolist(),
                    "z": numbers(cells.round(3)),
                    "hoverinfo": "x+y",
                }
            )
            fixed = {"showgrid": False, "constrain": "domain", "tickformat": "d", "nticks": 4}
            layout[f"xaxis{suffix}"] = base.axis(
                "Easting (m)" if period is periods[-1] else "", **fixed
            )
            layout[f"yaxis{suffix}"] = base.axis(
                "" if column else "Northing (m)",
                scaleanchor=f"x{suffix}",
                showticklabels=not column,
                **fixed,
            )
            inside = {
                "xref": f"x{suffix} domain",
                "yref": f"y{suffix} domain",
                "xanchor": "left",
                "yanchor": "bottom",
            }
            layout["annotations"].append(
                base.label(
                    f"{_MODES[mode]}, {with_prefix(1 / period.period, 'Hz')}", 0, 1, **inside
                )
            )

    def table() -> Iterator[Sequence[Any]]:
        yield [
            "Station",
            "Northing (m)",
            "Easting (m)",
            "Period (s)",
            "Mode",
            "Resistivity (Ωm)",
            "Phase (°)",
        ]
        for period in periods:
            for mode in period.rho:
                for index, *values in zip(
                    period.stations, period.rho[mode], period.phase[mode], strict=True
                ):
                    yield [
                        result.stations[index],
                        result.x[index],
                        result.y[index],
                        period.period,
                        _MODES[mode],
                        *values,
                    ]

    return Figure(
        f"mode-{quantity}",
        "Apparent resistivity" if quantity == "rho" else "Phase",
        traces,
        layout,
        table,
    )


def arrows_figure(result: SeparationResult, period: SeparatedPeriod, key: str) -> Figure:
    """Draw the arrows of one period on the map. `key` is one of `ARROWS`."""
    places = _places(result, period) @ np.array([1j, 1])
    span = max(np.ptp(places.real), np.ptp(places.imag))
    spacing = StationGrid(_places(result, period)).spacing
    step = spacing * np.ceil(span / spacing / _ARROWS_ACROSS)
    shown = np.unique(np.round((places - places[0]) / step + 0.1 + 0.1j), True)[1]
    vectors = {
        name: np.array(period.arrows[name], float) @ np.array([1j, 1]) for name in key.split()
    }
    longest = max(abs(vector).max() for vector in vectors.values()) or 1.0
    traces, colours = list[Document](), iter(("#c8483c", base.SERIES[0], *base.SERIES[2:]))
    for name, parts in vectors.items():
        for part, values in zip(("Real", "Imaginary"), parts, strict=True):
            look: Document = {
                "name": f"{part} {name}".strip() if " " in key else part,
                "line": {"color": next(colours), "width": 1.3},
            }
            look |= {"visible": "legendonly" if " " in key and part != "Real" else True}
            shapes = places[shown, None] + 1.5 * step / longest * values[shown, None] * ARROW
            traces.append(
                path_of(shapes) | look | {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
            )
    layout = {
        "xaxis": base.axis("Easting (m)", tickformat="d"),
        "yaxis": base.axis("Northing (m)", tickformat="d", scaleanchor="x"),
        "annotations": [
            base.label(f"The longest is {longest:.2g}", 1, 1, xanchor="right", yanchor="bottom")
        ],
        "showlegend": True,
        "height": 640,
    }
    headings = [
        f"{name} {part} {axis}"
        for name in vectors
        for part in ("real", "imaginary")
        for axis in ("north", "east")
    ]
    lists = [
        values for parts in vectors.values() for part in parts for values in (part.imag, part.real)
    ]
    rows = [
        ["Station", *headings],
        *zip((result.stations[index] for index in period.stations), *lists, strict=True),
    ]
    return Figure(
        "arrows",
        f"{ARROWS[key]}, at {with_prefix(1 / period.period, 'Hz')}",
        traces,
        layout,
        lambda: rows,
    )
