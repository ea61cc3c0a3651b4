"""Settings that every kind shares which fits a layered earth to a station's data."""

from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import create_model, model_validator

from compute.inversion.one_d.family import Bounds
from compute.methods import sounding_methods
from compute.schema import Schema, setting
from compute.settings.layered_model import LayeredModel
from compute.settings.troubles import TroubleSettings

MAX_FREE_LAYERS = 12
MODEL, DATA, JOINT, KNOWN = "Model", "Data", "Joint inversion", "What is known"


class Constraint(Schema):
    """Fixes or bounds one parameter of a layered inversion."""

    layer: int = setting(..., "Layer", "Counted from 1 at the top.", ge=1, le=MAX_FREE_LAYERS)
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


class Prior(Schema):
    """The resistivity that is expected between two depths."""

    station: str | None = setting(None, "Station", "If empty, every station.", max_length=100)
    top: float = setting(..., "Top", "Below the ground.", unit="m", ge=0, le=1e7)
    base: float = setting(..., "Base", "Below the ground.", unit="m", ge=0, le=1e7)
    resistivity: float = setting(..., "Resistivity", "Its mean.", unit="Ωm", ge=1e-3, le=1e8)
    factor: float = setting(1.5, "Within a factor of", "One standard deviation.", ge=1.01, le=1e3)

    @model_validator(mode="after")
    def _check_depths(self) -> Self:
        if self.base < self.top + 1e-3:
            raise ValueError("the base must lie below the top")
        return self


def _weight(method: str, label: str) -> Any:
    about = "Multiplies its residuals. 0 leaves it out."
    return setting(
        1.0, f"Weight of {label}", about, ge=0, le=100, method=f"{method}+joint", group=JOINT
    )


class _ModelAndData(TroubleSettings):
    layers: int | None = setting(
        None,
        "Layers",
        "Half-space included. If empty: 30 when smooth, and as few as the data need when layered.",
        ge=1,
        le=200,
        group=MODEL,
    )
    polarisation: Literal["automatic", "on", "off"] = setting(
        "automatic",
        "Polarisation",
        "Cole-Cole layers, as in clay, graphite, sulphides or frozen ground. They explain negative "
        "gates and very steep decays.",
        labels={"automatic": "If the data need it", "on": "Yes", "off": "No"},
        method="tem",
        group=MODEL,
    )
    polarisable_layer: int | None = setting(
        None,
        "Polarisable layer",
        "Counted from 1. If empty, those that the data need.",
        ge=1,
        le=MAX_FREE_LAYERS,
        style="layered",
        method="tem",
        group=MODEL,
    )
    anisotropy: bool = setting(
        False,
        "Allow anisotropy",
        "Between DC and the other methods. It is kept only if the fit needs it.",
        style="layered",
        method="dc+joint",
        group=MODEL,
    )
    start: LayeredModel | None = setting(
        None,
        "Start",
        "Descend from this model instead of searching.",
        style="layered",
        method="job",
    )
    error_floor: float | None = setting(
        None,
        "Error floor",
        "The least relative error of a voltage or an apparent resistivity; phases get half of "
        "it, in radians. If empty, each dataset's own.",
        unit="fraction",
        ge=1e-4,
        le=1,
        group=DATA,
    )
    target_rms: float | None = setting(
        None,
        "Target RMS",
        "If empty 1, a fit to within the errors.",
        ge=0.01,
        le=100,
        group=DATA,
    )
    component: Literal["ssq", "determinant", "xy", "yx"] = setting(
        "ssq",
        "Impedance",
        "The MT curve to fit. The ssq average of the tensor survives distortion. Data with a "
        "single component use that one for either average.",
        labels={"ssq": "Average (ssq)", "determinant": "Determinant", "xy": "xy", "yx": "yx"},
        method="mt",
        group=DATA,
    )
    azimuth: float | None = setting(
        None,
        "Transmitter azimuth",
        "Only the readings within 5° of it. If empty, all are pooled.",
        unit="°",
        ge=-360,
        le=360,
        method="azimuth",
        group=DATA,
    )
    segment_shifts: Literal["solve", "none"] = setting(
        "solve",
        "DC segments",
        "The curve may jump where MN changes.",
        labels={"solve": "Solve for their shifts", "none": "Take as measured"},
        method="dc",
        group=DATA,
    )
    calibration: bool = setting(
        False,
        "Solve for calibration factors",
        "One for each transient but the longest. A lone one is scaled to the other methods, "
        "if no static shift is solved for.",
        group=DATA,
        method="transients",
    )
    robust: bool = setting(True, "Robust misfit", "Wild points lose their pull.", group=DATA)
    static_shift: Literal["automatic", "none", "mt", "mt-and-dc"] = setting(
        "automatic",
        "Static shift",
        "Factors on apparent resistivity, where another method fixes the level.",
        labels={
            "automatic": "MT, but not RMT",
            "none": "None",
            "mt": "MT and RMT",
            "mt-and-dc": "MT, RMT and DC",
        },
        method="joint",
        group=JOINT,
    )


# One `weight_<key>` for each method. Inheritance keeps them in their place among the fields.
if TYPE_CHECKING:
    _Weighted = _ModelAndData
else:
    _Weighted = create_model(
        "_Weighted",
        __base__=_ModelAndData,
        **{
            f"weight_{key}": (float, _weight(key, method.label))
            for key, method in sounding_methods().items()
        },
    )


class StationSettings(_Weighted):
    top_resistivity: float | None = setting(
        None,
        "Known top resistivity",
        "Fixes the top layer, such as the water of a lake.",
        unit="Ωm",
        ge=0.01,
        le=1e6,
        group=KNOWN,
    )
    top_thickness: float | None = setting(
        None,
        "Known top thickness",
        "Fixes the base of the top layer, and lets the resistivity jump there.",
        unit="m",
        ge=0.01,
        le=1e5,
        group=KNOWN,
    )
    constraints: tuple[Constraint, ...] = setting(
        (),
        "Constraints",
        "Fix or bound any resistivity or thickness.",
        max_length=2 * MAX_FREE_LAYERS,
        style="layered",
        group=KNOWN,
    )
    borehole_priors: bool = setting(
        False,
        "Use boreholes and units",
        "On a server, fills the priors from the nearest borehole's intervals, with their logged "
        "resistivities or else their units' ranges. They loosen with distance.",
        group=KNOWN,
    )
    priors: tuple[Prior, ...] = setting(
        (), "Priors", "Expected resistivities by depth.", max_length=50_000, method="job"
    )

    @property
    def layered(self) -> bool:
        return True

    @property
    def weights(self) -> dict[str, float]:
        """The factor on each method's residuals, by its key."""
        return {key: getattr(self, f"weight_{key}") for key in sounding_methods()}

    @property
    def layer_count(self) -> int | None:
        return len(self.start.resistivity) if self.start else self.layers

    @model_validator(mode="after")
    def _check_layers(self) -> Self:
        if not self.layered:
            return self
        layers = self.layer_count
        if layers and layers > MAX_FREE_LAYERS:
            raise ValueError(f"a layered model has at most {MAX_FREE_LAYERS} layers")
        if self.layers not in (None, layers):
            raise ValueError(f"the start has {layers} layers, not {self.layers}")
        for name, layer in [*self.bounds(), ("resistivity", (self.polarisable_layer or 1) - 1)]:
            if layers and layer + (name == "thickness") >= layers:
                raise ValueError(f"a model of {layers} layers has no {name} {layer + 1}")
        return self

    def bounds(self) -> Bounds:
        """Return the constraints and the known top layer as limits on the parameters."""
        known = (("resistivity", self.top_resistivity), ("thickness", self.top_thickness))
        limits: dict[tuple[str, int], tuple[float | None, float | None]] = {
            (name, 0): (value, value) for name, value in known if value
        }
        for constraint in self.constraints:
            key = (constraint.parameter, constraint.layer - 1)
            if key in limits:
                raise ValueError(f"the {key[0]} of layer {constraint.layer} is constrained twice")
            limits[key] = (
                constraint.value or constraint.minimum,
                constraint.value or constraint.maximum,
            )
        return limits
