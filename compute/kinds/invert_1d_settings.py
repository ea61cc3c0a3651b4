"""The settings of a 1D inversion."""

from typing import Literal, Self

from pydantic import model_validator

from compute.inversion.few_layers import Bounds
from compute.schema import Schema, setting

SMOOTH_LAYERS = 30
_MOST_FREE_LAYERS = 12


class Constraint(Schema):
    """Fixes or bounds one parameter of a layered inversion."""

    layer: int = setting(..., "Layer", "Counted from 1 at the top.", ge=1, le=_MOST_FREE_LAYERS)
    parameter: Literal["resistivity", "thickness"] = setting(
        ...,
        "Parameter",
        "Resistivity in Ωm or thickness in m.",
        labels={"resistivity": "Resistivity (Ωm)", "thickness": "Thickness (m)"},
    )
    value: float | None = setting(None, "Fixed at", "In place of bounds.", ge=1e-3, le=1e8)
    minimum: float | None = setting(None, "At least", "The lower bound.", ge=1e-3, le=1e8)
    maximum: float | None = setting(None, "At most", "The upper bound.", ge=1e-3, le=1e8)

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if bool(self.value) == bool(self.minimum or self.maximum):
            raise ValueError("give either a fixed value or bounds")
        if self.minimum and self.maximum and self.minimum > self.maximum:
            raise ValueError(f"the minimum {self.minimum:g} is above the maximum {self.maximum:g}")
        return self


class InversionSettings(Schema):
    style: Literal["smooth", "layered"] = setting(
        "smooth",
        "Model",
        "Many thin layers that change gradually (Occam), or a few with sharp boundaries "
        "(Marquardt).",
        labels={"smooth": "Smooth", "layered": "Layered"},
        prominent=True,
    )
    component: Literal["determinant", "xy", "yx"] = setting(
        "determinant",
        "Impedance",
        "The MT curve to fit. Data with a single component use that one for the determinant.",
        labels={"determinant": "Determinant", "xy": "xy", "yx": "yx"},
        method="mt",
    )
    layers: int | None = setting(
        None,
        "Layers",
        f"Half-space included. If empty: {SMOOTH_LAYERS} when smooth, and as few as the data "
        "need when layered.",
        ge=1,
        le=200,
    )
    error_floor: float | None = setting(
        None,
        "Error floor",
        "The least relative error of a voltage or an apparent resistivity; phases get half of "
        "it, in radians. If empty, each dataset's own.",
        unit="fraction",
        ge=1e-4,
        le=1,
    )
    target_rms: float | None = setting(
        None,
        "Target RMS",
        "If empty 1, a fit to within the errors. With automatic floors a smooth model goes "
        "lower where the files' errors plainly exceed the scatter.",
        ge=0.01,
        le=100,
    )
    trade_off: Literal["target", "corner"] = setting(
        "target",
        "Choose the model at",
        "Where on the L-curve to stop.",
        labels={"target": "Target RMS", "corner": "Corner of the L-curve"},
        style="smooth",
    )
    roughness: Literal["first", "second"] = setting(
        "first",
        "Roughness",
        "Penalise changes of resistivity with depth, or changes of its trend.",
        labels={"first": "First differences", "second": "Second differences"},
        style="smooth",
    )
    max_depth: float | None = setting(
        None,
        "Depth of the half-space",
        "If empty, 1.5 times the greatest skin depth, diffusion depth or AB/4.",
        unit="m",
        ge=0.1,
        le=3e6,
        style="smooth",
    )
    top_resistivity: float | None = setting(
        None,
        "Known top resistivity",
        "Fixes the top layer, such as the water of a lake.",
        unit="Ωm",
        ge=0.01,
        le=1e6,
    )
    top_thickness: float | None = setting(
        None,
        "Known top thickness",
        "Fixes the base of the top layer, and lets the resistivity jump there.",
        unit="m",
        ge=0.01,
        le=1e5,
    )
    constraints: tuple[Constraint, ...] = setting(
        (),
        "Constraints",
        "Fix or bound any resistivity or thickness.",
        max_length=2 * _MOST_FREE_LAYERS,
        style="layered",
    )

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if self.style == "smooth":
            if self.constraints:
                raise ValueError('constraints need the style "layered"')
            if self.layers is not None and self.layers < 3:
                raise ValueError("a smooth model needs 3 layers or more")
            if self.max_depth and self.max_depth <= (self.top_thickness or 0):
                raise ValueError("the half-space must start below the known top layer")
            return self
        if self.layers and self.layers > _MOST_FREE_LAYERS:
            raise ValueError(f"a layered model has at most {_MOST_FREE_LAYERS} layers")
        for name, layer in self.bounds():
            if self.layers and layer + (name == "thickness") >= self.layers:
                raise ValueError(f"a model of {self.layers} layers has no {name} {layer + 1}")
        return self

    def bounds(self) -> Bounds:
        """Return the constraints and the known top layer as limits on the parameters."""
        known = (("resistivity", self.top_resistivity), ("thickness", self.top_thickness))
        limits: dict[tuple[str, int], tuple[float | None, float | None]] = {
            (name, 0): (value, value) for name, value in known if value
        }
        for each in self.constraints:
            key = (each.parameter, each.layer - 1)
            if key in limits:
                raise ValueError(f"the {each.parameter} of layer {each.layer} is constrained twice")
            limits[key] = (each.value or each.minimum, each.value or each.maximum)
        return limits
