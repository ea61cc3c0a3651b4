"""One record of transients through a recipe, step by step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pywt

from compute.constants import Flags, Floats
from compute.data.earth import LayeredEarth
from compute.data.lotem import LotemSounding, LotemSystem
from compute.data.records import Record
from compute.data.soundings import Decay
from compute.data.tem import TemSounding
from compute.errors import InputError
from compute.forward.layered.controlled_source import LotemForward
from compute.forward.layered.tem import TemForward
from compute.processing import filters, spikes
from compute.processing.prediction import NoisePredictor, Prediction
from compute.processing.stacking import Gates, stack_transients
from compute.processing.transient_recipe import Filtering
from compute.processing.wavelets import SignalBands, random_transients

_MAD_TO_SIGMA = 1.48  # For Gaussian noise.
_MAX_MISSING = 0.01  # Of a transient's samples, that are bridged.
_MIN_LEVELS, _MAX_SAMPLES = 4, 2**15


@dataclass(frozen=True)
class Step:
    """The transients after a step, all turned to the same sign."""

    name: str
    samples: Floats


class TransientProcessor:
    """The processing of one record of transients: filtering, gating and stacking.

    Parameters
    ----------
    record : Record
        The samples, with a row for each transient.
    recipe : Filtering
        The settings.

    Attributes
    ----------
    time : ndarray, shape (samples,)
        In s, from after the ramp and any clipping.
    raw : ndarray, shape (transients, samples)
        In V/(A m²), with short gaps bridged.
    used : ndarray of bool, shape (transients,)
        False for those with gaps, clipped or rejected.
    notes : list of str
        What the user should be told. It grows as the steps run.
    """

    def __init__(self, record: Record, recipe: Filtering) -> None:
        self.record, self.recipe, self.notes = record, recipe, list(record.assumed)
        acquisition = record.acquisition
        self.rate, self.alternating = acquisition.rate, acquisition.polarity == "alternating"
        time = (acquisition.first_time or 0) + np.arange(record.samples.shape[1]) / self.rate
        absent = np.isnan(record.samples)
        early, clipped_later = self._clipping(record.samples)
        start = max(int(time.searchsorted(0.4 / self.rate)), early)
        if len(time) - start < 8:
            raise InputError(
                f"{record.name} has fewer than 8 samples after its ramp and its clipping."
            )
        self.time, self.raw = time[start:], record.samples[:, start:] * acquisition.scale
        absent = absent[:, start:]
        for row in np.flatnonzero(absent.any(axis=1)):
            spikes.interpolate_gaps(self.raw[row], absent[row])
        self.raw = np.nan_to_num(self.raw)
        self.used = self._chosen(absent, clipped_later)
        self.gates = Gates.over(self.time, recipe.per_decade)
        self.signs = (-1.0) ** (np.arange(len(self.raw)) * self.alternating)
        self.predictions: list[Prediction] = []
        self._turn_upright()

    def _clipping(self, samples: Floats) -> tuple[int, Flags]:
        """Return how many early samples are saturated, and which transients are so later on."""
        limit = self.record.acquisition.saturation
        saturated = abs(samples) >= limit if limit else np.zeros(samples.shape, bool)
        for extreme in () if limit else (np.nanmin(samples), np.nanmax(samples)):
            at_extreme = samples == extreme
            # Whole numbers repeat by chance, but not in a row in most transients.
            typical = np.nanmedian(abs(samples[:, -8:]))
            saturated |= at_extreme & (
                (at_extreme[:, 1:] & at_extreme[:, :-1]).sum() >= 2 and abs(extreme) > 3 * typical
            )
        often = np.flatnonzero(saturated.mean(axis=0) > 0.1)
        early = int(often[-1]) + 2 if len(often) else 0
        if early:
            self.notes.append(f"The first {early} samples are saturated, and are cut.")
        return early, np.asarray(saturated[:, early:].any(axis=1))

    def _chosen(self, absent: Flags, clipped: Flags) -> Flags:
        gappy, number = absent.mean(axis=1) > _MAX_MISSING, np.arange(1, len(absent) + 1)
        used = ~(gappy | clipped)
        for count, words in (
            (absent[used].sum(), "missing samples are bridged"),
            (gappy.sum(), "transients have gaps, and are left out"),
            (clipped.sum(), "transients are clipped later on, and are left out"),
        ):
            if count:
                self.notes.append(f"{count} {words}.")
        for rejected in self.recipe.rejected:
            if rejected.record in ("", self.record.name):
                used &= (number < rejected.first) | (number > rejected.last)
        if self.alternating:
            if len(used) % 2:
                self.notes.append("The number of half-cycles is odd, so the last has no partner.")
            used = np.pad(np.repeat(used[:-1:2] & used[1::2], 2), (0, len(used) % 2))
        if not used.any():
            raise InputError(
                f"No {'pair of transients' if self.alternating else 'transient'} of "
                f"{self.record.name} is left."
            )
        return used

    def _turn_upright(self) -> None:
        """Inside a loop the decay is positive. Elsewhere the sign is the user's to know."""
        acquisition = self.record.acquisition
        inside = (
            isinstance(getattr(acquisition.system, "receiver", None), str)
            and not acquisition.transmitter_off
        )
        if inside and (self.signs[self.used] @ self.raw[self.used, :4]).sum() < 0:
            self.signs = -self.signs
            self.notes.append("The first transient is negative, so the sign is turned.")

    @cached_property
    def earths(self) -> Floats:
        """The transients of random earths under this system."""
        system = self.record.acquisition.system
        model = LotemForward if isinstance(system, LotemSystem) else TemForward

        def respond(time: Floats, earth: LayeredEarth) -> Floats:
            return model([(system, time)]).linearise(earth, False)[0]  # type: ignore[list-item]

        return random_transients(respond, self.time)

    @cached_property
    def resolution(self) -> float:
        """The noise that stacking leaves in a sample, unless it is given."""
        fine = pywt.dwt(self.raw[self.used][:16, len(self.time) // 2 :], "sym8")[1]
        noise = _MAD_TO_SIGMA * np.median(abs(fine)) / np.sqrt(self.used.sum())
        return self.recipe.resolution or max(float(noise), 1e-9 * float(abs(self.raw).max()), 1e-30)

    @cached_property
    def bands(self) -> SignalBands | None:
        """The wavelet bands of the signal, or None if the record's length does not suit."""
        levels = pywt.dwt_max_level(len(self.time), self.recipe.wavelet)
        if levels >= _MIN_LEVELS and len(self.time) <= _MAX_SAMPLES:
            return SignalBands.of(self.earths, self.recipe.wavelet, self.resolution)
        least = (pywt.Wavelet(self.recipe.wavelet).dec_len - 1) * 2**_MIN_LEVELS
        how = "short" if levels < _MIN_LEVELS else "long"
        self.notes.append(
            f"The record is too {how} for the wavelet filters, which take {least} to "
            f"{_MAX_SAMPLES} samples."
        )
        return None

    def steps(self, progress: Callable[[float], None]) -> Iterator[Step]:
        """Yield the used transients as recorded, and then after each filter that applies."""
        recipe, acquisition, order = self.recipe, self.record.acquisition, np.flatnonzero(self.used)
        signs = self.signs[self.used, None]
        yield Step("As recorded", samples := self.raw[self.used] * signs)
        if step := self._without_harmonics(samples, progress):
            yield step
            samples = step.samples
        if recipe.drift and len(samples) >= 8:
            duty = min(2 * (acquisition.base_frequency or 0) * len(self.time) / self.rate, 1)
            drift = filters.drift(samples * signs, order.astype(float), self.alternating, duty)
            if drift is not None:
                yield Step("Drift removed", samples := samples - drift * signs)
        if self.alternating:
            samples = filters.paired(samples * (-1.0) ** np.arange(len(samples))[:, None])
            yield Step("Paired", samples)
        if recipe.basic_filter and self.bands:
            yield Step("Signal bands only", samples := self.bands.filtered(samples))
        if recipe.smoothing:
            yield Step(
                "Low-pass", filters.smoothed(samples, recipe.smoothing, self.time[0] * self.rate)
            )

    def _without_harmonics(self, samples: Floats, progress: Callable[[float], None]) -> Step | None:
        recipe = self.recipe
        multiples = [
            n
            for n in range(1, 2 * recipe.multiples, 2)
            if n == 1 or n * recipe.mains < 0.49 * self.rate
        ]
        if recipe.harmonics == "notch":
            frequencies = [multiple * recipe.mains for multiple in multiples]
            if np.ptp(self.time) * recipe.width < 2:
                self.notes.append(
                    f"The record is too short for a notch of {recipe.width:g} Hz to settle."
                )
            return Step("Notched", filters.notched(samples, frequencies, recipe.width, self.rate))
        if recipe.harmonics == "lock-in":
            cleaned, frequency = filters.locked_in(samples, recipe.mains, multiples, self.rate)
            self.notes.append(f"The lock-in filter found {frequency:.5g} Hz.")
            return Step("Locked in", cleaned)
        if recipe.harmonics == "none" or not self.bands:
            return None
        predictor = NoisePredictor(self.bands)
        for index, transient in enumerate(samples):
            self.predictions.append(predictor(transient))
            progress(index / len(samples))
        if not any(len(prediction.cycles) for prediction in self.predictions):
            self.notes.append("The prediction filter found no periodic noise to take out.")
            return None
        return Step(
            "Noise predicted", samples - [prediction.noise for prediction in self.predictions]
        )

    def gated(self, samples: Floats, final: bool = False) -> tuple[Floats, Floats]:
        """Return the stacked gates and their errors. Until they are paired, pairs are stacked."""
        if self.alternating and len(samples) == self.used.sum():
            samples = (samples[::2] + samples[1::2]) / 2
        if self.recipe.by_sample and final:
            return stack_transients(
                samples, self.recipe.stacking, self.recipe.kept, self.gates.means
            )
        return stack_transients(self.gates.means(samples), self.recipe.stacking, self.recipe.kept)

    def sounding(self, voltage: Floats, error: Floats) -> Decay:
        """Return stacked gates and their errors as a sounding, with the gates' widths."""
        system = self.record.acquisition.system.model_copy(
            update={"gate_width": tuple(self.gates.width.tolist())}
        )
        columns = {"time": self.gates.time, "voltage": voltage, "error": error}
        if isinstance(system, LotemSystem):
            return LotemSounding(station=self.record.station, columns=columns, system=system)
        return TemSounding(station=self.record.station, columns=columns, system=system)
