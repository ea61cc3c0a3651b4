"""What the analysis of a rock says: its place in the granite diagrams, and its age."""

from collections.abc import Mapping, Sequence
from typing import Any

from compute.kinds.base import Kind
from compute.lab.dating import Dating
from compute.lab.geochemistry import DIAGRAMS, Analysis, normalised
from compute.parts import Progress
from compute.results import AgeResult, GeochemistryResult
from compute.results.base import dumping
from compute.schema import Schema, setting


class GeochemistrySettings(Schema):
    analysis: Analysis = setting(
        ..., "Analysis", "Oxides such as `SiO2` in %, and elements such as `Rb` in ppm."
    )


def classify(analysis: Mapping[str, float]) -> GeochemistryResult:
    """Place a rock in the granite diagrams, and normalise it for spider diagrams.

    Parameters
    ----------
    analysis : mapping
        Oxides such as "SiO2" in %, and elements such as "Rb" in ppm.
    """
    return GeochemistryResult(
        fields={name: diagram.field_of(analysis) for name, diagram in DIAGRAMS.items()},
        mantle=normalised(analysis, "mantle"),
        chondrite=normalised(analysis, "chondrite"),
    )


def _compute_geochemistry(
    settings: GeochemistrySettings, _: Sequence[Any], progress: Progress
) -> GeochemistryResult:
    return classify(settings.analysis)


def _compute_age(settings: Dating, _: Sequence[Any], progress: Progress) -> AgeResult:
    age, error = settings.dated
    return AgeResult(age=age, error=error)


GEOCHEMISTRY = Kind(
    name="geochemistry",
    title="Geochemistry",
    description="A whole-rock analysis in the granite diagrams, and normalised for spider "
    "diagrams.",
    methods=(),
    settings=GeochemistrySettings,
    result=GeochemistryResult,
    compute=dumping(_compute_geochemistry),
)

K_AR_AGE = Kind(
    name="k-ar-age",
    title="K-Ar age",
    description="The age of a mineral from its potassium and its radiogenic argon.",
    methods=(),
    settings=Dating,
    result=AgeResult,
    compute=dumping(_compute_age),
)
