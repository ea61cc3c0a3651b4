"""The settings of a 2D inversion."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from compute.schema import Schema, setting
from compute.settings.layered_model import Resistivity
from compute.settings.section_model import GridModel, Point
from compute.settings.shared import Band
from compute.settings.troubles import TroubleSettings


def _floor(default: float | None, title: str, description: str) -> Any:
    return setting(
        default, title, description, unit="fraction", ge=1e-4, le=10, group="Errors", only="mt"
    )


class Azimuth(Schema):
    azimuth: float = setting(..., "Azimuth", "Of the electric field.", unit="°", ge=-360, le=360)
    mode: Literal["te", "tm", "none"] = setting(
        ..., "Mode", "", labels={"te": "TE", "tm": "TM", "none": "Leave out"}
    )


class Region(Schema):
    left: float = setting(..., "From", "Along the profile.", unit="m", ge=-1e8, le=1e8)
    right: float = setting(..., "To", "Along the profile.", unit="m", ge=-1e8, le=1e8)
    top: float = setting(0.0, "Top", "Below the ground.", unit="m", ge=0, le=1e8)
    bottom: float = setting(1e8, "Base", "Below the ground.", unit="m", ge=0, le=1e8)
    resistivity: Resistivity | None = setting(
        None, "Resistivity", "Empty keeps the start's.", unit="Ωm"
    )

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.left >= self.right or self.top >= self.bottom:
            raise ValueError("a region runs from left to right, and from its top to its base")
        return self


class SectionSettings(Band, TroubleSettings):
    modes: Literal["both", "te", "tm", "tipper"] = setting(
        "both",
        "Modes",
        "Where the ground is partly 3D, TM is the safer one.",
        labels={"both": "TE and TM", "te": "TE", "tm": "TM", "tipper": "Tipper alone"},
        only="mt",
        prominent=True,
    )
    strike: float | None = setting(
        None,
        "Strike",
        "East of north. Empty takes it from the tensors.",
        unit="°",
        ge=-360,
        le=360,
        only="mt",
        prominent=True,
    )
    error_floor: float | None = setting(
        None,
        "Error floor",
        "Of the apparent resistivity, or of a TEM voltage. Empty takes each station's, as in 1D.",
        unit="fraction",
        ge=1e-4,
        le=1,
        prominent=True,
    )
    l_curve: int = setting(
        1,
        "L-curve points",
        "From 3 up, one inversion for each.",
        ge=1,
        le=15,
        prominent=True,
    )
    tipper: Literal["use", "ignore"] = setting(
        "use",
        "Tipper",
        "Beside the modes, where it was measured.",
        labels={"use": "Use it", "ignore": "Leave it out"},
        only="mt",
        group="Data",
    )
    per_decade: float = setting(
        6,
        "Frequencies per decade",
        "Applies beyond 20 in all.",
        ge=1,
        le=100,
        group="Data",
        only="mt",
    )
    leave_out: list[Annotated[str, Field(max_length=200)]] = setting(
        [], "Stations to leave out", "By name.", max_length=5000, method="job"
    )
    azimuths: tuple[Azimuth, ...] = setting(
        (),
        "Mode by azimuth",
        "For scalar readings. Others count for the nearer mode.",
        max_length=36,
        method="azimuth",
        group="Data",
    )
    te_floor: float | None = _floor(None, "TE resistivity floor", "Empty for the error floor.")
    tm_floor: float | None = _floor(None, "TM resistivity floor", "Empty for the error floor.")
    phase_floor: float | None = setting(
        None,
        "Phase floor",
        "Empty to match the error floor.",
        unit="°",
        gt=0,
        le=90,
        only="mt",
        group="Errors",
    )
    tipper_floor: float = setting(
        0.02, "Tipper floor", "Absolute.", ge=1e-4, le=1, group="Errors", only="mt"
    )
    misfit: Literal["robust", "squares"] = setting(
        "robust",
        "Misfit",
        "The robust one gives outliers less weight.",
        labels={"robust": "Robust", "squares": "Least squares"},
        group="Errors",
    )
    static_shift: Literal["auto", "solve", "none"] = setting(
        "auto",
        "Static shift",
        "A factor on each station's TE and TM resistivities.",
        labels={"auto": "Solve, given two decades", "solve": "Solve", "none": "None"},
        only="mt",
        group="Errors",
    )
    half_space: Resistivity | None = setting(
        None,
        "Half-space",
        "To start from. Empty for the data's mean, or the tied 1D models of TEM.",
        unit="Ωm",
        group="Model",
    )
    start: GridModel | None = setting(None, "Start", "In place of the half-space.", method="job")
    stay_near: bool = setting(
        False, "Stay near the start", "Take it as a prior, edges and all.", group="Model"
    )
    lateral: float = setting(
        1.0, "Lateral smoothing", "Over 1 favours layers.", ge=0.01, le=100, group="Model"
    )
    columns: int | None = setting(
        None, "Columns between stations", "Of the mesh.", ge=2, le=10, group="Model"
    )
    tears: list[Annotated[list[Point], Field(min_length=2, max_length=2001)]] = setting(
        [],
        "Tears",
        "Lines of [distance, elevation] that smoothing does not cross.",
        max_length=500,
        method="job",
    )
    locked: tuple[Region, ...] = setting(
        (),
        "Locked regions",
        "To test a feature: lock another resistivity in its place, and compare the misfits.",
        max_length=50,
        group="Model",
    )
    algorithm: Literal["auto", "gauss-newton", "nlcg"] = setting(
        "auto",
        "Algorithm",
        "NLCG stores no Jacobian.",
        labels={"auto": "By size", "gauss-newton": "Gauss-Newton", "nlcg": "NLCG"},
        group="Search",
    )
    target_rms: float = setting(1.0, "Target RMS", "Where to stop.", ge=0.1, le=100, group="Search")
    iterations: int = setting(20, "Iterations", "At most.", ge=1, le=100, group="Search")
    trade_off: float | None = setting(
        None,
        "Trade-off",
        "A fixed one, or the middle of the L-curve.",
        ge=0.01,
        le=1e6,
        group="Search",
    )

    @model_validator(mode="after")
    def _check_curve(self) -> Self:
        if self.l_curve == 2:
            raise ValueError("an L-curve needs three points or more")
        return self
