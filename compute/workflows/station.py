"""One station made ready under some settings, and the searches for its model."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding
from compute.diagnostics.points import marked
from compute.diagnostics.screening import screen
from compute.diagnostics.tem.polarisation import POLARISATION, Evidence
from compute.diagnostics.tem.reversed_gates import reversed_gates
from compute.errors import InputError
from compute.inversion.engine.occam import Goal, LCurve
from compute.inversion.one_d.family import Family, Fit
from compute.inversion.one_d.few_layers import invert_layered, layer_counts
from compute.inversion.one_d.observations import Observations, Treatment
from compute.inversion.one_d.polarised import invert_polarised
from compute.inversion.one_d.priors import Known
from compute.inversion.one_d.smooth_earth import SmoothModels, TopLayer, invert_smooth, layering
from compute.inversion.one_d.smooth_polarised import PolarisedGrid, trace_l_curve
from compute.methods.capabilities import GALVANIC, IMPEDANCES, LOOP_TRANSIENTS
from compute.methods.masking import default_masks
from compute.parts import Progress, ignore_progress
from compute.results.trust import Finding, MarkedPoints
from compute.settings.invert_1d import InversionSettings
from compute.settings.station import StationSettings
from compute.workflows.examination import Examined, examine
from compute.workflows.polarisation import (
    Weighed,
    instead_of_conductor,
    is_suspect,
    unexamined_rival,
    weigh,
)

SMOOTH_LAYERS = 30
_MAX_POLARISED_LAYERS = 5
_FEWEST_GATES = 3  # For a plain model.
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
    has_loop : bool
        Whether any of its data can feel polarisation.
    is_alternative : bool
        Whether its model is only offered beside the chosen one.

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
        self.is_alternative = False
        self.has_loop = bool(LOOP_TRANSIENTS.among(masked))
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
        self._top = TopLayer(settings.top_resistivity, settings.top_thickness)
        self._unexamined = unexamined_rival(self.screened, self._treatment, self._top)
        self._asked = _asked_for(settings) if self.has_loop else False
        # Data that cannot give a model are refused here, before any inversion.
        observations = (
            Observations(masked, self._treatment)
            if self._asked is False
            else self._unexamined.observations
        )
        if settings.layered:
            self._counts(settings.layer_count, observations)

    def taken_as(self, polarised: bool) -> Self:
        """Return the same station with or without polarisation. What it has found is shared."""
        other = copy(self)
        for name in ("observations", "findings", "notes", "grid"):
            other.__dict__.pop(name, None)
        other.polarised = polarised
        return other

    def alternative(self) -> Self:
        """Return the station with the kind of model that was not chosen."""
        other = self.taken_as(not self.polarised)
        other.is_alternative = True
        return other

    def for_trying(self, polarised: bool) -> Self:
        """Return the station for comparing a given earth with its data, without a polarised fit."""
        other = self.taken_as(polarised or not self.has_plain_model)
        if other.polarised:
            other.observations = self._unexamined.observations
            other.findings = list(self.screened.findings)
        return other

    @cached_property
    def examined(self) -> Examined:
        """The data after the treatment of their troubles. It costs a smooth inversion."""
        return examine(
            self.screened, self._treatment, self.settings, self._invert_smooth, self.target
        )

    @cached_property
    def has_plain_model(self) -> bool:
        """Whether enough is left for one without the reversed gates."""
        soundings = self.screened.soundings
        loops = LOOP_TRANSIENTS.among(soundings)
        gates = sum(sounding.usable.sum() for sounding in loops)
        return gates >= _FEWEST_GATES or not any(reversed_gates(own).any() for own in loops)

    @cached_property
    def reversed_gates(self) -> list[MarkedPoints]:
        """Those around and after a change of sign, which a plain model does without."""
        soundings = (self.examined if self.has_plain_model else self.screened).soundings
        flagged = [(sounding, reversed_gates(sounding)) for sounding in soundings]
        return [marked(sounding, "voltage", gates) for sounding, gates in flagged if gates.any()]

    @property
    def reverses(self) -> bool:
        """Whether a decay inside a loop changes sign, be those gates masked or in use."""
        return any(
            reversed_gates(own).any() or (own.columns["voltage"][own.usable] < 0).any()
            for own in LOOP_TRANSIENTS.among(self.screened.soundings)
            if not own.changes_sign
        )

    @cached_property
    def weighed(self) -> Weighed:
        """The polarisable rival of the plain fit. It costs several smooth inversions."""
        if not self.has_plain_model:
            return Weighed(self._unexamined, Evidence.DECISIVE, self.screened.findings)
        if not is_suspect(self.screened, self.examined) and self._instead_of_conductor:
            return self._instead_of_conductor
        found = weigh(self._unexamined, self.screened, self.examined)
        return found if found.evidence >= Evidence.LIKELY else self._instead_of_conductor or found

    @cached_property
    def _instead_of_conductor(self) -> Weighed | None:
        return instead_of_conductor(self.examined, self._top)

    @cached_property
    def evidence(self) -> Evidence:
        """How much speaks for polarisation. Unless that is asked for, only suspects are weighed."""
        if self._asked is False:
            return Evidence.NONE
        suspect = (
            self._asked or not self.has_plain_model or is_suspect(self.screened, self.examined)
        )
        return self.weighed.evidence if suspect or self._instead_of_conductor else Evidence.NONE

    @cached_property
    def polarised(self) -> bool:
        """Whether its model is polarisable."""
        if self._asked is not None:
            return self._asked
        # A layered model has always fitted reversed gates, whatever else is treated.
        allowed = self.settings.treats(POLARISATION) or (
            self.settings.layered and self.reversed_gates
        )
        return not self.has_plain_model or (bool(allowed) and self.evidence >= Evidence.LIKELY)

    @cached_property
    def observations(self) -> Observations:
        """The data as the minimisers see them."""
        return self.weighed.rival.limited if self.polarised else self.examined.observations

    @property
    def smooth(self) -> SmoothModels:
        """The smooth models without polarisation along the L-curve, of which one is chosen."""
        return self.examined.smooth

    @cached_property
    def findings(self) -> list[Finding]:
        """The troubles of the data. Those of a model are added to its result."""
        return list((self.weighed if self.polarised else self.examined).findings)

    @cached_property
    def notes(self) -> list[str]:
        """What had to be assumed."""
        return list(dict.fromkeys(self.observations.notes))

    def _invert_smooth(self, observations: Observations) -> SmoothModels:
        layers, deepest = self._layering
        return invert_smooth(
            observations, layers=layers, deepest=deepest, top=self._top, **self._style
        )

    def smooth_polarised(self) -> tuple[PolarisedGrid, LCurve]:
        """Return thin polarisable layers, and their models along the L-curve."""
        rival = self.weighed.rival
        grid = rival.grid(*self._layering)
        return grid, trace_l_curve(grid, rival.earth, **self._style)

    @property
    def _smooth_settings(self) -> InversionSettings:
        return self.settings if isinstance(self.settings, InversionSettings) else _PLAIN

    @property
    def _layering(self) -> tuple[int, float | None]:
        layers = (not self.settings.layered and self.settings.layers) or SMOOTH_LAYERS
        return layers, self._smooth_settings.max_depth

    @property
    def _style(self) -> dict[str, Any]:
        own = self._smooth_settings
        return {
            "order": 2 if own.roughness == "second" else 1,
            "sharp": own.roughness == "sharp" and not self.settings.layered,
            "goal": Goal(own.trade_off, self.target),
        }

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

    def layered(
        self,
        layers: int | None = None,
        progress: Progress = ignore_progress,
        polarisable: tuple[int, ...] = (),
    ) -> Fit:
        """Return the best model of so many layers, of those set, or of as few as the data need.

        If the station is polarised, `polarisable` may say in which layers, counted from 0.
        """
        settings = self.settings
        counts = self._counts(layers or settings.layer_count, self.observations)
        families = [self.family(count) for count in counts]
        start = settings.start.earth if settings.start else None
        if self.polarised:
            fit = self._polarised(families, start, polarisable, progress)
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
        self,
        families: list[Family],
        start: LayeredEarth | None,
        polarisable: tuple[int, ...],
        progress: Progress,
    ) -> Fit:
        if start and (own := start.polarisation):
            layers = polarisable or tuple(np.flatnonzero(own.chargeability).tolist())
            family = replace(families[0], polarisable=layers)
            return family.descend(family.start(start))
        rival, chosen = self.weighed.rival, self.settings.polarisable_layer
        few = [family for family in families if family.layers <= _MAX_POLARISED_LAYERS]
        return invert_polarised(
            few or families[:1],
            rival.earth,
            start,
            polarisable=(chosen - 1,) if chosen else polarisable,
            least_squares=rival.least_squares,
            target=self.target,
            progress=progress,
        )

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


def _asked_for(settings: StationSettings) -> bool | None:
    """Tell whether the settings want polarisation. None leaves it to the data."""
    if settings.polarisation != "automatic":
        return settings.polarisation == "on"
    implied = settings.polarisable_layer or (settings.start and settings.start.earth.polarisation)
    return True if implied else None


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
