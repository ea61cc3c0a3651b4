"""The dipping-layer study: apparent against true dip, and the stitched section of one case."""

from typing import Any

import numpy as np

from compute.constants import Document
from compute.data.earth import LayeredEarth
from compute.forward.mesh.draped import midpoints
from compute.geology.dips import MAX_DIP
from compute.results.modelling import DippingCase, DippingLayerResult
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.figures.grids import cell_figure
from interpretation.geology.dips import correction_in


def _title(case: DippingCase) -> str:
    return f"{case.upper:g} over {case.lower:g} Ωm, dipping at {case.dip:g}°"


def dips_figure(study: DippingLayerResult, address: str) -> Figure:
    """Draw each case's apparent dip. A click opens its section, on the page at `address`."""
    traces = list[Document]()
    for name, sign, colour in (("Resistor on top", 1, 0), ("Conductor on top", -1, 1)):
        cases = {
            number: case
            for number, case in enumerate(study.cases)
            if case.apparent and sign * (case.upper - case.lower) > 0
        }
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": name,
                "meta": {"view": True},
                "x": [case.dip for case in cases.values()],
                "y": [case.apparent for case in cases.values()],
                "marker": {"size": 8, "color": base.SERIES[colour], "opacity": 0.7},
                "text": [_title(case) for case in cases.values()],
                "hovertemplate": "%{text}: %{y:.1f}°<extra></extra>",
                "customdata": [[f"{address}?case={number}"] for number in cases],
            }
        )
    line = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    traces.append(
        line
        | {
            "name": "No bias",
            "x": [0, 45],
            "y": [0, 45],
            "line": {"color": base.MUTED, "dash": "dot", "width": 1},
        }
    )
    if correction := correction_in(study):
        true = np.linspace(0, MAX_DIP, 31)
        fitted = correction.apparent(true)
        traces.append(
            line
            | {
                "name": "Cubic",
                "x": true.tolist(),
                "y": fitted.tolist(),
                "line": {"color": base.INK, "width": 1.5},
            }
        )
    layout = {
        "xaxis": base.axis("True dip (°)", range=[0, 93], dtick=15),
        "yaxis": base.axis("Dip of the first 1D interface (°)", rangemode="tozero"),
        "showlegend": True,
    }
    rows: list[list[Any]] = [
        ["Dip (°)", "Above (Ωm)", "Below (Ωm)", "Apparent dip (°)"],
        *([case.dip, case.upper, case.lower, case.apparent] for case in study.cases),
    ]
    return Figure("dips", "Apparent against true dip: click a point", traces, layout, lambda: rows)


def case_figure(study: DippingLayerResult, number: int | None) -> Figure:
    """Draw the stitched section of a case, or of the middle one, with both interfaces."""
    cases = study.cases
    case = cases[number if number is not None and number < len(cases) else len(cases) // 2]
    places = np.array([station.distance for station in case.stations])
    depth = np.linspace(0, 0.7 * np.ptp(places), 161)
    earths = (
        LayeredEarth(np.array(station.resistivity), np.array(station.thickness))
        for station in case.stations
    )
    values = np.array([earth.resistivity_at(midpoints(depth)) for earth in earths])
    edges = midpoints(np.pad(places, 1, "reflect", reflect_type="odd")), depth
    low, high = sorted([case.upper, case.lower])
    colours = ColourScale(low / 1.5, high * 1.5).axis()
    figure = cell_figure("case", _title(case), edges, values, colours, places.tolist(), depth[-1])
    for name, dip, dash in (
        ("True interface", case.dip, "solid"),
        ("Apparent", case.apparent, "dash"),
    ):
        if dip:
            end = 2 * np.ptp(places) * np.exp(1j * np.radians(dip))
            look = {
                "line": {"color": base.INK, "dash": dash, "width": 1.5},
                "name": f"{name}, {dip:.0f}°",
            }
            figure.traces.append(
                {"type": "scatter", "mode": "lines", "x": [0, end.real], "y": [0, end.imag]} | look
            )
    figure.traces[1]["showlegend"], figure.layout["showlegend"] = False, True
    return figure
