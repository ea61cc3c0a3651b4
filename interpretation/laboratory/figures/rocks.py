"""Geochemical diagrams, and ages. Samples are coloured by their unit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely

from compute.constants import Document, Floats
from compute.lab.dating import Dating
from compute.lab.geochemistry import DIAGRAMS, NORMS, OXIDES, Diagram, amount, normalised
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import Line, chart, spanning
from interpretation.models import Sample

Groups = Mapping[str, Sequence[Sample]]

_NORMS = {"mantle": "primitive mantle", "chondrite": "C1 chondrite"}
_LOWERED = str.maketrans("2345", "₂₃₄₅")
_MAX_SPIDERS = 200


def _title(name: str) -> str:
    if name == "Ga/Al":
        return "10 000 Ga/Al"
    return (
        f"{name.translate(_LOWERED)} (%)" if name in OXIDES else f"{name.replace('+', ' + ')} (ppm)"
    )


def _points(groups: Groups, across: str, upright: str) -> list[Line]:
    lines = []
    for number, (name, samples) in enumerate(groups.items()):
        x, y = (
            np.array([amount(sample.analysis, own) for sample in samples])
            for own in (across, upright)
        )
        if (known := np.isfinite(x + y)).any():
            names = np.array([sample.name for sample in samples])[known].tolist()
            lines.append(Line(name, x[known], y[known], number, "points", text=names))
    return lines


def harker_figures(groups: Groups) -> Iterator[Figure]:
    """Yield a Harker diagram, an oxide against silica, for each oxide that was analysed."""
    for oxide in OXIDES[1:-1]:
        if lines := _points(groups, "SiO2", oxide):
            title, panels = oxide.translate(_LOWERED), [(base.axis(_title(oxide)), lines)]
            yield chart(f"harker-{oxide}", title, base.axis(_title("SiO2")), panels, height=260)


def spider_figures(groups: Groups) -> Iterator[Figure]:
    """Yield the elements over the primitive mantle and over chondrite, if enough are analysed."""
    for norm, title in _NORMS.items():
        lines = [
            Line(
                name,
                list(found),
                list(found.values()),
                number,
                "both",
                text=[sample.name] * len(found),
            )
            for number, (name, samples) in enumerate(groups.items())
            for sample in samples[: _MAX_SPIDERS // len(groups) + 1]
            if len(found := normalised(sample.analysis, norm)) > 3
        ]
        if lines:
            order = [element for element in NORMS[norm] if any(element in line.x for line in lines)]
            across = base.axis(
                "Element", type="category", categoryorder="array", categoryarray=order
            )
            yield chart(
                f"spider-{norm}",
                f"Over {title}",
                across,
                [(spanning(f"Rock over {title}", lines), lines)],
                height=360,
            )


def _discriminating(name: str, diagram: Diagram, lines: list[Line]) -> Figure:
    fields = [np.array(corners) for corners in diagram.fields.values()]
    corners = np.log10(np.vstack(fields))
    limits = np.array([corners.min(axis=0), corners.max(axis=0)]).T.tolist()
    across, upright = (
        base.log_axis(_title(own), span, most=5, showgrid=False)
        for own, span in zip((diagram.across, diagram.upright), limits, strict=True)
    )
    labels = [_label(text, np.log10(corners)) for text, corners in diagram.fields.items()]
    title = f"{diagram.upright} against {diagram.across.replace('+', ' + ')}"
    figure = chart(
        f"granite-{name}", title, across, [(upright, lines)], annotations=labels, height=380
    )
    look = {
        "type": "scatter",
        "mode": "lines",
        "hoverinfo": "skip",
        "showlegend": False,
        "line": {"color": base.MUTED, "width": 1},
    }
    figure.traces[:0] = [
        look | dict(zip("xy", np.vstack([corners, corners[:1]]).T.tolist(), strict=True))
        for corners in fields
    ]
    return figure


def _label(name: str, corners: Floats) -> Document:
    """Write a field's name where it is widest, or along it if it is a narrow band."""
    field = shapely.Polygon(corners)
    widest = shapely.maximum_inscribed_circle(field)
    narrow = widest.length < 0.25
    spot = shapely.get_coordinates(field.centroid if narrow else widest)[0].tolist()
    return base.label(name, *spot, xref="x", yref="y", textangle=-33 if narrow else 0)


def granite_figures(groups: Groups) -> Iterator[tuple[Figure, str]]:
    """Yield each diagram that has a sample, with the source of its fields."""
    for name, diagram in DIAGRAMS.items():
        if lines := _points(groups, diagram.across, diagram.upright):
            yield _discriminating(name, diagram, lines), diagram.source


def ages_figure(groups: Groups) -> Figure | None:
    """Draw each age in Ma with its error, or return None if there is none."""
    lines = []
    for number, (name, samples) in enumerate(groups.items()):
        dated = [
            (base.plain(f"{sample.name} {dating.mineral}".strip()), *dating.dated)
            for sample in samples
            for dating in map(Dating.model_validate, sample.ages)
        ]
        labels, ages, errors = zip(*dated, strict=True)
        lines.append(Line(name, labels, ages, number, "points", errors))
    upright = base.axis("Age (Ma)", autorange="reversed")
    return (
        chart(
            "ages",
            "K-Ar ages, with 1σ",
            base.axis("Sample", type="category"),
            [(upright, lines)],
            height=340,
        )
        if lines
        else None
    )
