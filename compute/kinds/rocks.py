"""What the analysis of a rock says: its place in the granite diagrams, and its age."""

from collections.abc import Mapping, Sequence
from typing import Any

from compute.constants import Document
from compute.kinds.base import Kind
from compute.lab.dating import Dating
from compute.lab.geochemistry import DIAGRAMS, NORMS, Analysis, normalised
from compute.parts import Progress
from compute.schema import Schema, setting


class GeochemistrySettings(Schema):
    analysis: Analysis = setting(
        ..., "Analysis", "Oxides such as `SiO2` in %, and elements such as `Rb` in ppm."
    )


def classified(analysis: Mapping[str, float]) -> Document:
    fields = {name: each.field_of(analysis) for name, each in DIAGRAMS.items()}
    return {"fields": fields} | {each: normalised(analysis, each) for each in NORMS}


def _classify(settings: GeochemistrySettings, _: Sequence[Any], progress: Progress) -> Document:
    return classified(settings.analysis)


def _date(settings: Dating, _: Sequence[Any], progress: Progress) -> Document:
    return dict(zip(("age", "error"), settings.dated, strict=True))


GEOCHEMISTRY = Kind(
    name="geochemistry",
    title="Geochemistry",
    description="A whole-rock analysis in the granite diagrams, and normalised for spider "
    "diagrams.",
    methods=(),
    settings=GeochemistrySettings,
    result={
        "fields": "By diagram: `rubidium`, `niobium` and `gallium`. Null under 56 % SiO2, or "
        "outside it.",
        "mantle, chondrite": "Each element over its amount in those.",
    },
    compute=_classify,
)

K_AR_AGE = Kind(
    name="k-ar-age",
    title="K-Ar age",
    description="The age of a mineral from its potassium and its radiogenic argon.",
    methods=(),
    settings=Dating,
    result={"age, error": "In Ma, the error as 1σ."},
    compute=_date,
)
