"""What a station's result says beside its model, in words and rows."""

from dataclasses import dataclass
from typing import Literal

from compute.constants import Document
from compute.methods import sounding_methods
from compute.results.one_d import (
    FittedAdjustment,
    InvertedStation,
    ModelFit,
    ParameterValues,
    TriedModel,
)
from compute.settings.invert_1d import InversionSettings
from compute.wording import duration, rounded, with_prefix
from interpretation.models import Run
from interpretation.soundings import ranges

METHOD_LABELS = {key: method.label for key, method in sounding_methods().items()}
_LATERAL_WORDS = {
    "constrained": "tied to neighbours",
    "walk": "by a walk",
    "posterior": "with passed posteriors",
}
# The other adjustments treat troubles, and their findings describe them.
_OF_THE_SETUP = ("static_shift", "segment_shift", "calibration", "tilt")
# Our own limits: of the importance that counts as good and as fair, and of a prior worth showing.
_GOOD_IMPORTANCE, _FAIR_IMPORTANCE, _MIN_PRIOR_SHARE = 0.75, 0.3, 0.05


@dataclass(frozen=True)
class LayerParameter:
    """A layer's thickness in m or resistivity in ohm m, and how well it is known."""

    value: float
    importance: float | None  # None if it was fixed.
    prior_share: float | None
    lower: float | None
    upper: float | None

    @property
    def grade(self) -> Literal["good", "fair", "poor"]:
        """How far the data determine it."""
        importance = self.importance or 0.0
        if importance >= _GOOD_IMPORTANCE:
            return "good"
        return "fair" if importance >= _FAIR_IMPORTANCE else "poor"

    @property
    def leans_on_prior(self) -> bool:
        return (self.prior_share or 0.0) >= _MIN_PRIOR_SHARE


def describe_settings(run: Run) -> str:
    """Say in a few words what sets a 1D inversion apart from others."""
    # They were validated when the run was started, and their priors may be many.
    settings = InversionSettings.model_construct(**run.settings)
    sharp = settings.roughness == "sharp" and settings.style == "smooth"
    words = [
        f"{'sharp' if sharp else settings.style} model",
        _LATERAL_WORDS.get(settings.along, ""),
        "with priors" if settings.priors else "",
        "" if settings.robust else "least squares",
        "troubles untreated" if settings.untreated or not settings.treat_troubles else "",
        "" if settings.azimuth is None else f"azimuth {settings.azimuth:g}°",
    ]
    return ", ".join(filter(None, words))


def misfits(fit: ModelFit) -> list[str]:
    """Return each method's RMS, if there are several."""
    if len(fit.misfits) < 2:
        return []
    return [f"{METHOD_LABELS[method]} {rms:.2f}" for method, rms in fit.misfits.items()]


def setup_adjustments(fit: ModelFit) -> list[FittedAdjustment]:
    """Return the shifts, calibrations and tilts that were solved for."""
    return [adjustment for adjustment in fit.adjustments if adjustment.name in _OF_THE_SETUP]


def adjustment_name(adjustment: FittedAdjustment) -> str:
    """Return words such as "MT static shift"."""
    what = "receiver tilt" if adjustment.name == "tilt" else adjustment.name.replace("_", " ")
    return f"{METHOD_LABELS[adjustment.method]} {what}"


def adjustments(fit: InvertedStation | TriedModel) -> list[str]:
    """Return a sentence for each kind of shift, calibration or tilt that was solved for."""
    starts = {curve.dataset: min(curve.axis) for curve in fit.data if curve.quantity == "voltage"}
    groups: dict[str, list[str]] = {}
    for adjustment in setup_adjustments(fit):
        value = f"{adjustment.value:.2f}"
        value = f"{value}°" if adjustment.name == "tilt" else f"×{value}"
        where = "" if adjustment.mn2 is None else f" at MN/2 {adjustment.mn2:g} m"
        if adjustment.name == "calibration" and adjustment.dataset in starts:
            where = f" for the segment from {duration(starts[adjustment.dataset])}"
        groups.setdefault(adjustment_name(adjustment), []).append(value + where)
    return [f"{name} {', '.join(values)}." for name, values in groups.items()]


def well_determined(result: InvertedStation) -> int:
    """Count the resistivities and thicknesses whose importance is graded as good."""
    importance = result.importance
    values = [*importance.resistivity, *(importance.thickness or ())] if importance else []
    return sum((value or 0.0) >= _GOOD_IMPORTANCE for value in values)


def layers(result: InvertedStation) -> Document:
    """Return the rows of a layered model, and a line for each further property that it has."""
    model = result.model

    def parameter(name: str, layer: int) -> LayerParameter | None:
        def among(values: ParameterValues | None) -> float | None:
            return getattr(values, name)[layer] if values else None

        if layer >= len(getattr(model, name)):
            return None
        return LayerParameter(
            getattr(model, name)[layer],
            importance=among(result.importance),
            prior_share=among(result.prior_share),
            lower=among(result.lower),
            upper=among(result.upper),
        )

    rows = [
        {"top": top} | {name: parameter(name, layer) for name in ("thickness", "resistivity")}
        for layer, top in enumerate(model.isotropic_earth().tops.tolist())
    ]
    cole_cole = zip(model.chargeability or (), model.tau or (), model.c or (), strict=True)
    lines = [
        f"Layer {layer} is polarisable: m {rounded(chargeability, 2)}, "
        f"τ {with_prefix(tau, 's')}, c {rounded(exponent, 2)}."
        for layer, (chargeability, tau, exponent) in enumerate(cole_cole, 1)
        if chargeability
    ]
    if model.anisotropy:
        coefficients = ", ".join(f"{value:.2f}" for value in model.anisotropy)
        lines.append(f"Anisotropy from the top down: {coefficients}.")
    return {"layers": rows, "other_parameters": lines, "ranges": ranges.rows(result.ranges)}
