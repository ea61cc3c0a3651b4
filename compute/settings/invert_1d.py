"""The settings of a 1D inversion."""

from typing import Literal, Self

from pydantic import model_validator

from compute.constants import Document
from compute.schema import setting
from compute.settings.station import MODEL, StationSettings

_LATERAL = "Along the profile"

# For data that are computed, or treated already. Their 2D effects must not be taken for troubles.
AS_THEY_ARE: Document = {"treat_troubles": False, "robust": False, "polarisation": "off"}


class InversionSettings(StationSettings):
    style: Literal["smooth", "layered"] = setting(
        "smooth",
        "Model",
        "Many thin layers that change gradually (Occam), or a few with sharp boundaries "
        "(Marquardt).",
        labels={"smooth": "Smooth", "layered": "Layered"},
        prominent=True,
    )
    along: Literal["alone", "constrained", "walk", "posterior"] = setting(
        "alone",
        "Stations",
        "Tied: all at once, laterally constrained. The other two take layered models outward from "
        "a control station, each the start or the prior of the next.",
        labels={
            "alone": "Each alone",
            "constrained": "Tied to neighbours",
            "walk": "Walk",
            "posterior": "Pass the posterior",
        },
        prominent=True,
        method="profile",
    )
    trade_off: Literal["target", "corner"] = setting(
        "target",
        "Choose the model at",
        "Where on the L-curve to stop.",
        labels={"target": "Target RMS", "corner": "Corner of the L-curve"},
        style="smooth",
        group=MODEL,
    )
    roughness: Literal["first", "second", "sharp"] = setting(
        "first",
        "Roughness",
        "Penalise changes of resistivity with depth, changes of its trend, or the number of steps.",
        labels={
            "first": "First differences",
            "second": "Second differences",
            "sharp": "Sharp boundaries",
        },
        style="smooth",
        group=MODEL,
    )
    max_depth: float | None = setting(
        None,
        "Depth of the half-space",
        "If empty, 1.5 times the greatest skin depth, diffusion depth or AB/4.",
        unit="m",
        ge=0.1,
        le=3e6,
        style="smooth",
        group=MODEL,
    )
    lateral_change: float = setting(
        0.1,
        "Lateral change",
        "By how much a resistivity or a depth may differ between neighbours at the usual spacing. "
        "For smooth models, 30 % weighs as much as vertical roughness.",
        unit="fraction",
        ge=1e-3,
        le=10,
        method="profile",
        group=_LATERAL,
    )
    tie: Literal["elevation", "depth"] = setting(
        "elevation",
        "Tie layers by",
        "Whether they lie level, or follow the ground.",
        labels={"elevation": "Elevation", "depth": "Depth"},
        method="profile",
        group=_LATERAL,
    )
    control_station: str | None = setting(
        None,
        "Control station",
        "Its name. If empty, a typical one that fits well.",
        max_length=100,
        style="layered",
        method="profile",
        group=_LATERAL,
    )

    @property
    def layered(self) -> bool:
        return self.style == "layered"

    @model_validator(mode="after")
    def _check_smooth(self) -> Self:
        if self.layered:
            return self
        for wanted, what in (
            (self.constraints, "constraints need"),
            (self.start, "a start needs"),
            (self.polarisable_layer, "a single polarisable layer needs"),
            (self.anisotropy, "anisotropy needs"),
            (self.along in ("walk", "posterior"), "going from station to station needs"),
            (self.along != "alone" and self.bounds(), "a known top with lateral ties needs"),
        ):
            if wanted:
                raise ValueError(f'{what} the style "layered"')
        if self.layers is not None and self.layers < 3:
            raise ValueError("a smooth model needs 3 layers or more")
        if self.max_depth and self.max_depth <= (self.top_thickness or 0):
            raise ValueError("the half-space must start below the known top layer")
        return self
