"""How doubtful ground is drawn, alike in Plotly and in SVG."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from compute.constants import Document
from compute.results.trust import Trust
from interpretation.common.figures import base
from interpretation.common.trust import TRUST_PATTERNS
from interpretation.soundings import doubts
from interpretation.soundings.stitching import Column, ColumnModel, Stitched

SPACING = 9  # Of the lines, in pixels.


class Hatching(NamedTuple):
    """A white veil of some opacity, under dark lines that may cross."""

    label: str
    veil: float
    lines: float  # Their opacity.
    crossed: bool


HATCHINGS: dict[Trust, Hatching] = {
    "caution": Hatching("Caution", 0.2, 0.5, crossed=False),
    "poor": Hatching("Poor: do not use", 0.68, 0.5, crossed=True),
}


def doubtful_ground(
    section: Stitched, lowest: float
) -> Iterator[tuple[Trust, list[tuple[Column, ColumnModel, float]]]]:
    """Yield each degree of doubt with its columns, and the elevation in m where each ends.

    Caution ends where the ground is faded anyway. A poor model's reach is not known.
    """
    graded = [(doubts.doubt_of(model), column, model) for column, model in section.painted]
    for trust in HATCHINGS:
        columns = [
            (
                column,
                model,
                lowest if trust == "poor" else max(column.elevation - model.depth, lowest),
            )
            for doubt, column, model in graded
            if doubt == trust
        ]
        if columns:
            yield trust, columns


def hatched_marker(trust: Trust) -> Document:
    """Return the marker of a Plotly bar that lies over doubtful ground."""
    hatching = HATCHINGS[trust]
    return {
        "color": f"rgba(255,255,255,{hatching.veil})",
        "line": {"width": 0},
        "pattern": {
            "shape": TRUST_PATTERNS[trust],
            "fillmode": "overlay",
            "fgcolor": base.INK,
            "fgopacity": hatching.lines,
            "size": SPACING,
            "solidity": 0.16 if hatching.crossed else 0.1,
        },
    }


def svg_patterns(prefix: str = "") -> SafeString:
    """Return the lines of each degree of doubt as SVG patterns, with ids after `prefix`."""
    return format_html_join(
        "",
        '<pattern id="{0}" width="{1}" height="{1}" patternUnits="userSpaceOnUse" '
        'patternTransform="rotate(45)" shape-rendering="geometricPrecision">'
        '<path d="{2}" stroke="{3}" stroke-opacity="{4}" stroke-width="0.8"/></pattern>',
        (
            (
                prefix + trust,
                SPACING,
                f"M1 0v{SPACING}" + (f"M0 1h{SPACING}" if hatching.crossed else ""),
                base.INK,
                hatching.lines,
            )
            for trust, hatching in HATCHINGS.items()
        ),
    )
