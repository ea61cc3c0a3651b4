"""The results of runs as typed, frozen models. Importing them loads no solver.

Results are stored and sent as JSON, and `load` reads that:

>>> AgeResult.load({"age": 290.0, "error": 4.0}).age
290.0

A `Kind` names the model of its run's result, and that of a part's result and outline.
"""

from compute.results.appraisal import AppraisalResult, AppraisedStation
from compute.results.base import Result, ResultMismatch, RunResult
from compute.results.feasibility import FeasibilityResult
from compute.results.geomagnetic import (
    SqResult,
    TidalChannelResult,
    TidalFieldResult,
    TidalStation,
    VerticalGradientResult,
)
from compute.results.laboratory import (
    AgeResult,
    ArchieResult,
    ColeColeResult,
    ColeColeSample,
    DebyeResult,
    DebyeSample,
    GeochemistryResult,
    PulseDecayResult,
    SeriesResult,
    SeriesSample,
    SpectrumFit,
)
from compute.results.modelling import (
    DippingLayerResult,
    DippingPart,
    Forward2dResult,
    Forward3dPart,
    Forward3dResult,
)
from compute.results.one_d import (
    AnisotropicResult,
    Forward1dResult,
    InversionResult,
    InvertedStation,
    LCurvePoint,
)
from compute.results.processing import (
    CalibrationResult,
    MergedStation,
    MtProcessResult,
    ProcessedMtStation,
    ProcessedTemStation,
    TemMergeResult,
    TemProcessResult,
)
from compute.results.sections import (
    ComparedStation,
    InvertedSection,
    ModelTestResult,
    PlacedStation,
    SectionDraft,
    SectionFitResult,
    SectionInversionResult,
)
from compute.results.tensors import AnalysedStation, SeparationResult, StrikeResult
from compute.results.terrain import TerrainResult

__all__ = [
    "AgeResult",
    "AnalysedStation",
    "AnisotropicResult",
    "AppraisalResult",
    "AppraisedStation",
    "ArchieResult",
    "CalibrationResult",
    "ColeColeResult",
    "ColeColeSample",
    "ComparedStation",
    "DebyeResult",
    "DebyeSample",
    "DippingLayerResult",
    "DippingPart",
    "FeasibilityResult",
    "Forward1dResult",
    "Forward2dResult",
    "Forward3dPart",
    "Forward3dResult",
    "GeochemistryResult",
    "InversionResult",
    "InvertedSection",
    "InvertedStation",
    "LCurvePoint",
    "MergedStation",
    "ModelTestResult",
    "MtProcessResult",
    "PlacedStation",
    "ProcessedMtStation",
    "ProcessedTemStation",
    "PulseDecayResult",
    "Result",
    "ResultMismatch",
    "RunResult",
    "SectionDraft",
    "SectionFitResult",
    "SectionInversionResult",
    "SeparationResult",
    "SeriesResult",
    "SeriesSample",
    "SpectrumFit",
    "SqResult",
    "StrikeResult",
    "TemMergeResult",
    "TemProcessResult",
    "TerrainResult",
    "TidalChannelResult",
    "TidalFieldResult",
    "TidalStation",
    "VerticalGradientResult",
]
