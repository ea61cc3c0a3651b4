"""Verdicts on maps."""

from collections.abc import Mapping

from compute.constants import Document, Floats
from compute.results.trust import Trust
from interpretation.common.trust import TRUST_COLOURS

_SHAPES: dict[Trust, str] = {"caution": "diamond-open", "poor": "x-thin-open"}


def doubt_marks(
    places: Mapping[Trust, Floats], size: float = 11, colour: str = ""
) -> list[Document]:
    """Return traces that mark the eastings and northings of doubtful models, by their verdict.

    Over a coloured map, give one `colour` that stands out from it.
    """
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "name": trust.capitalize(),
            "x": places[trust][:, 0].round(2).tolist(),
            "y": places[trust][:, 1].round(2).tolist(),
            "marker": {"symbol": shape, "size": size, "color": colour or TRUST_COLOURS[trust]}
            | {"line": {"width": 2 if trust == "poor" else 1.5}},
            "showlegend": True,
            "hoverinfo": "skip",
        }
        for trust, shape in _SHAPES.items()
        if len(places.get(trust, ()))
    ]
