"""The recipe for sampled transients."""

from typing import Literal, Self

import pywt
from pydantic import field_validator, model_validator

from compute.processing.stacking import Method
from compute.schema import Schema, setting

_MAINS, _STACKING, _WAVELETS, _SEGMENTS = (
    "Notch and lock-in",
    "Gates and stacking",
    "Wavelets",
    "Segments",
)


class Rejected(Schema):
    record: str = setting("", "Record", "Empty for all.", max_length=1000)
    first: int = setting(..., "From transient", "", ge=1, le=10**7)
    last: int = setting(..., "To", "", ge=1, le=10**7)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.last < self.first:
            raise ValueError("a range must end at or after its start")
        return self


class Joining(Schema):
    """How the segments of a station become soundings."""

    rescale: bool = setting(
        True,
        "Rescale on the overlap",
        "Onto the segment that reaches latest, among those of one ramp.",
        group=_SEGMENTS,
    )
    deconvolve: bool = setting(
        False,
        "Deconvolve the ramps and merge",
        "Not needed for inversion, which models the ramps.",
        group=_SEGMENTS,
    )
    dropped_gates: int = setting(
        2,
        "Gates to drop after that",
        "At the start of the longer ramps.",
        ge=0,
        le=20,
        group=_SEGMENTS,
    )


class Filtering(Schema):
    harmonics: Literal["prediction", "lock-in", "notch", "none"] = setting(
        "prediction",
        "Periodic noise",
        "Prediction finds the frequencies itself, and leaves a record alone if it would not gain.",
        labels={"prediction": "Predict", "lock-in": "Lock in", "notch": "Notch", "none": "Leave"},
        prominent=True,
    )
    stacking: Method = setting(
        "trimmed",
        "Stacking",
        "",
        labels={
            "trimmed": "Trimmed mean",
            "mean": "Mean",
            "two-sigma": "Mean within 2σ",
            "median": "Median",
            "flattest": "Flattest stretch",
            "histogram": "Most probable part",
        },
        group=_STACKING,
    )
    kept: float = setting(
        0.6, "Share kept", "By selective stacking.", unit="fraction", ge=0.1, le=1, group=_STACKING
    )
    by_sample: bool = setting(
        False, "Stack each sample before gating", "Better against short spikes.", group=_STACKING
    )
    per_decade: float = setting(10, "Gates per decade", "", ge=2, le=60, group=_STACKING)
    drift: bool = setting(True, "Remove drift", "", group=_STACKING)
    smoothing: float = setting(
        0.0,
        "Time-variable low-pass",
        "Its time constant as a share of the time. 2 % is mild.",
        unit="fraction",
        ge=0,
        le=0.2,
        group=_STACKING,
    )
    rejected: tuple[Rejected, ...] = setting(
        (),
        "Rejected transients",
        "Drag over the noise energy to add a range.",
        max_length=200,
        group=_STACKING,
    )
    mains: float = setting(50.0, "Frequency", "", unit="Hz", gt=0, le=1e7, group=_MAINS)
    multiples: int = setting(
        5, "Odd multiples", "How many, from the frequency itself.", ge=1, le=30, group=_MAINS
    )
    width: float = setting(4.0, "Width of a notch", "", unit="Hz", gt=0, le=1e6, group=_MAINS)
    wavelet: str = setting(
        "sym8", "Wavelet", "Such as sym8, db4 or bior3.1.", max_length=12, group=_WAVELETS
    )
    basic_filter: bool = setting(
        False,
        "Keep the signal bands only",
        "It smooths the samples, but hardly changes the gates.",
        group=_WAVELETS,
    )
    resolution: float | None = setting(
        None,
        "Resolution",
        "Where the signal ends. Empty takes it from the noise.",
        unit="V/(A·m²)",
        gt=0,
        le=1,
        group=_WAVELETS,
    )
    rank: bool = setting(
        False, "Rank wavelets by compression", "Takes some seconds.", group=_WAVELETS
    )

    @field_validator("wavelet")
    @classmethod
    def _known_wavelet(cls, value: str) -> str:
        if value not in pywt.wavelist(kind="discrete"):
            raise ValueError(f'"{value}" is not a wavelet such as sym8, db4, coif2 or bior3.1')
        return value


class TransientSettings(Joining, Filtering):
    pass
