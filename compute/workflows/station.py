"""One station made ready under some settings, and the searches for its model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from compute.data.earth import LayeredEarth
from compute.data.masking import POLARISED, with_reversed_gates
from compute.data.soundings import Sounding
from compute.diagnostics.screening import screen
from compute.errors import InputError
from compute.inversion.engine.occam import Goal
from compute.inversion.one_d.family import Family, Fit
from compute.inversion.one_d.few_layers import block_earth, invert_layered, layer_counts
from compute.inversion.one_d.observations import Observations, Treatment
from compute.inversion.one_d.polarised import invert_polarised
from compute.inversion.one_d.priors import Known
from compute.inversion.one_d.smooth_earth import SmoothModels, TopLayer, invert_smooth, layering
from compute.methods.capabilities import GALVANIC, IMPEDANCES, LOOP_TRANSIENTS
from compute.methods.masking import default_masks
from compute.parts import Progress, ignore_progress
from compute.results.trust import Finding
from compute.settings.invert_1d import InversionSettings
from compute.settings.station import StationSettings
from compute.workflows.examination import Examined, examine

SMOOTH_LAYERS = 30
_MAX_POLARISED_LAYERS = 4
_CLEARLY_BETTER = 0.9  # Our own choice: the share of the RMS that anisotropy must get below.
_PLAIN = InversionSettings()


class Station:
    """A station's data, masked and given their error floors, ready to be fitted.

    Parameters
    ----------
    settings : StationSettings
        How the data are treated, and what is known of the model.
    soundings : sequence of Sounding
        All of one station. Those without masks or a floor get the defaults.

    Attributes
    ----------
    screened : Screened
        The data with the masks and floors that their curves alone call for.
    target : float
        The RMS that counts as a fit.
    polarised : bool
        Whether a layered model gets a Cole-Cole layer.

    Raises
    ------
    InputError
        If the data cannot give a model.
    """

    def __init__(self, settings: StationSettings, soundings: Sequence[Sounding]) -> None:
        self.settings, self.name, self.position = (
            settings,
            soundings[0].station,
            soundings[0].position,
        )
        self.target = settings.target_rms or 1.0
        weights = settings.weights
        weighted = [
            _towards(
                replace(sounding, masks=sounding.masks or default_masks(sounding)), settings.azimuth
            )
            for sounding in soundings
            if weights[sounding.method]
        ]
        if not weighted:
            raise InputError("Each of its methods has the weight 0.")
        self.screened = screen(weighted, settings, settings.error_floor)
        masked = self.screened.soundings
        self._reversed_gates = sum(map(_reversed_gates, masked))
        self.polarised = settings.layered and _is_polarised(settings, masked, self._reversed_gates)
        self._treatment = Treatment(
            settings.component,
            weights,
            _adjusted(settings, masked),
            settings.robust,
            known=[
                Known(prior.top, prior.base, prior.resistivity, prior.factor)
                for prior in settings.priors
                if prior.station in (None, self.name)
            ],
        )
        used = list(map(with_reversed_gates, masked)) if self.polarised else masked
        self._unexamined = Observations(used, replace(self._treatment, polarised=self.polarised))
        if settings.layered:
            self._counts(settings.layer_count, self._unexamined)

    @cached_property
    def examined(self) -> Examined:
        """The data after the treatment of their troubles. It costs a smooth inversion."""
        return examine(self.screened, self._treatment, self.settings, self._invert_smooth)

    @property
    def observations(self) -> Observations:
        """The data as the minimisers see them."""
        return self._unexamined if self.polarised else self.examined.observations

    @property
    def smooth(self) -> SmoothModels:
        """The smooth models along the L-curve, of which one is chosen."""
        return self.examined.smooth

    @cached_property
    def findings(self) -> list[Finding]:
        """The troubles of the data. Those of a model are added to its result."""
        return list(self.screened.findings if self.polarised else self.examined.findings)

    @cached_property
    def notes(self) -> list[str]:
        """What had to be assumed."""
        notes = list(dict.fromkeys(self.observations.notes))
        if self._reversed_gates and not self.polarised:
            notes.append(
                f"{self._reversed_gates} late gates are left out, since they reverse as over "
                "polarisable ground. A layered model can fit them."
            )
        return notes

    def _invert_smooth(self, observations: Observations) -> SmoothModels:
        settings = self.settings
        own = settings if isinstance(settings, InversionSettings) else _PLAIN
        return invert_smooth(
            observations,
            layers=(not settings.layered and settings.layers) or SMOOTH_LAYERS,
            deepest=own.max_depth,
            top=TopLayer(settings.top_resistivity, settings.top_thickness),
            order=2 if own.roughness == "second" else 1,
            sharp=own.roughness == "sharp" and not settings.layered,
            goal=Goal(own.trade_off, self.target),
        )

    @cached_property
    def grid(self) -> LayeredEarth:
        """Thin layers down to beyond the data's reach."""
        thickness = layering(self.observations.depth, SMOOTH_LAYERS, None, 0.0)
        return LayeredEarth(np.ones(SMOOTH_LAYERS), thickness)

    def family(self, layers: int) -> Family:
        """Return the models of so many layers, within the bounds of the settings."""
        start = self.settings.start.thickness if self.settings.start else []
        thickness = [self.grid.thickness.min() / 5, self.grid.thickness.sum() * 2, *start]
        return Family(
            self.observations, layers, (min(thickness), max(thickness)), self.settings.bounds()
        )

    def layered(self, layers: int | None = None, progress: Progress = ignore_progress) -> Fit:
        """Return the best model of so many layers, of those set, or of as few as the data need."""
        settings = self.settings
        counts = self._counts(layers or settings.layer_count, self.observations)
        families = [self.family(count) for count in counts]
        start = settings.start.earth if settings.start else None
        if self.polarised:
            fit = self._polarised(families, start, progress)
        elif start:
            fit = families[0].descend(families[0].start(start))
        else:
            fit = invert_layered(families, self.smooth, self.target)
        methods = self.observations.methods
        galvanic = any(method in methods for method in GALVANIC.methods())
        if settings.anisotropy and galvanic and len(methods) > 1 and fit.rms > self.target:
            return self._anisotropic(fit, families)
        return fit

    def _counts(self, layers: int | None, observations: Observations) -> range:
        least = {("resistivity", (self.settings.polarisable_layer or 1) - 1): (None, None)}
        return layer_counts(observations, layers, least | dict(self.settings.bounds()))

    def _polarised(
        self, families: list[Family], start: LayeredEarth | None, progress: Progress
    ) -> Fit:
        if start and (own := start.polarisation):
            layer = int(np.argmax(own.chargeability))
            family = replace(families[0], polarisable=layer)
            values = tuple(
                parameter[layer] for parameter in (own.chargeability, own.tau, own.exponent)
            )
            return family.descend(family.start(start, values))
        few = [family for family in families if family.layers <= _MAX_POLARISED_LAYERS] or families[
            :1
        ]
        choices = [
            (family, start or block_earth(self.smooth.rougher(0), family.layers)) for family in few
        ]
        chosen = self.settings.polarisable_layer
        return invert_polarised(choices, chosen and chosen - 1, self.target, progress)

    def _anisotropic(self, plain: Fit, families: list[Family]) -> Fit:
        """Return an anisotropic model that fits clearly better, or else `plain`."""
        if self.polarised:
            return plain
        best = plain
        for isotropic in families:
            family = replace(isotropic, anisotropic=True)
            own = (
                plain
                if isotropic is plain.family
                else invert_layered([isotropic], self.smooth, self.target)
            )
            fit = family.descend(family.start(own.earth))
            best = fit if fit.rms < _CLEARLY_BETTER * best.rms else best
            if best.rms <= self.target:
                break
        return best


def _towards(sounding: Sounding, azimuth: float | None) -> Sounding:
    if azimuth is None or not IMPEDANCES.held_by(sounding):
        return sounding
    inside = sounding.towards(azimuth)
    masks = {
        channel: np.where(inside & sounding.unmasked(channel), "", "left out").tolist()
        for channel in sounding.channels
    }
    return replace(sounding, masks=masks)


def _reversed_gates(sounding: Sounding) -> int:
    return list((sounding.masks or {}).get("voltage", ())).count(POLARISED)


def _is_polarised(
    settings: StationSettings, soundings: Sequence[Sounding], reversed_gates: int
) -> bool:
    loops = LOOP_TRANSIENTS.among(soundings)
    if settings.polarisation != "automatic":
        return settings.polarisation == "on" and bool(loops)
    asked = settings.polarisable_layer or (settings.start and settings.start.earth.polarisation)
    unmasked = sum(
        np.sum(sounding.columns["voltage"][sounding.usable] < 0)
        for sounding in loops
        if not sounding.changes_sign
    )
    return bool(loops and (asked or reversed_gates or unmasked >= 3))


def _adjusted(settings: StationSettings, soundings: Sequence[Sounding]) -> set[str]:
    """Return what to solve for beside the earth. A shift needs another method to fix the level."""
    methods = {
        sounding.method
        for sounding in soundings
        if any(sounding.unmasked(name).any() for name in sounding.channels)
    }
    impedances, galvanic = set(IMPEDANCES.methods()), set(GALVANIC.methods())
    radio = all(sounding.label == "RMT" for sounding in IMPEDANCES.among(soundings))
    shifted = {"automatic": not radio, "none": False}.get(settings.static_shift, True)
    wanted = {
        "mt": shifted and bool(methods & impedances) and len(methods) > 1,
        "dc": settings.static_shift == "mt-and-dc" and bool(methods - impedances - galvanic),
        "segments": settings.segment_shifts == "solve",
        "calibration": settings.calibration,
    }
    return {name for name in wanted if wanted[name]}
