"""The look and the label of each feature of a drawing, for pictures and for the editor alike."""

from dataclasses import dataclass

import numpy as np
from django.template.loader import render_to_string

from compute.data.drawings import Drawing, Feature
from interpretation.common.figures.colours import ColourScale
from interpretation.geology import sections
from interpretation.geology.figures.frame import Frame
from interpretation.surveys.stratigraphy import Stratigraphy

EDITOR_KEY = "section"  # What the ids in the editor's picture start with.

_NO_UNIT_COLOUR = "#e3e7e9"
# The share of a feature's width at which it is labelled. Our own rule: bodies towards their left
# and lines towards their right, so that the two do not meet.
_BODY_LABEL_SHARE, _LINE_LABEL_SHARE = 0.2, 0.75


@dataclass(frozen=True)
class StyledFeature:
    """`label_place` is distance and elevation in m. `path` and `label_pixel` need a frame."""

    id: str
    kind: str
    colour: str
    pattern: str
    label: str
    label_place: tuple[float, float]
    path: str
    label_pixel: tuple[float, float]


def style_features(
    drawing: Drawing, stratigraphy: Stratigraphy, scale: ColourScale, frame: Frame | None
) -> list[StyledFeature]:
    """Return the features from the back to the front. Without a frame they are left unplaced."""
    styled = []
    for feature in drawing.features:
        unit = stratigraphy.by_id.get(feature.unit or 0)
        distance, elevation = _label_place(feature)
        styled.append(
            StyledFeature(
                id=feature.id,
                kind=feature.kind,
                colour=unit.colour if unit else _resistivity_colour(feature, scale),
                pattern=(unit.pattern if unit else "") or "plain",
                label=sections.title(feature, stratigraphy) if unit or feature.name else "",
                label_place=(round(distance, 3), round(elevation, 3)),
                path=frame.path(feature.points) if frame else "",
                label_pixel=(frame.x(distance), frame.y(elevation)) if frame else (0, 0),
            )
        )
    return styled


def editor_markup(drawing: Drawing, stratigraphy: Stratigraphy, scale: ColourScale) -> str:
    """Return an SVG of the features and their labels alone, which the editor puts in place."""
    features = style_features(drawing, stratigraphy, scale, frame=None)
    return render_to_string(
        "geology/sections/features.svg", {"features": features, "key": EDITOR_KEY, "editing": True}
    )


def _resistivity_colour(feature: Feature, scale: ColourScale) -> str:
    """Return the colour of the geometric mean of the feature's own resistivities."""
    if feature.resistivity is None:
        return _NO_UNIT_COLOUR
    return scale.colours([float(np.exp(np.log(feature.resistivity).mean()))])[0]


def _label_place(feature: Feature) -> tuple[float, float]:
    distances = np.array(feature.points)[:, 0]
    share = _BODY_LABEL_SHARE if feature.kind == "body" else _LINE_LABEL_SHARE
    distance = np.array([distances.min() + share * np.ptp(distances)])
    middle = (feature.elevations(distance, "top") + feature.elevations(distance, "base"))[0] / 2
    return (float(distance[0]), float(middle)) if np.isfinite(middle) else feature.points[0]
