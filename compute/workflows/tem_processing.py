"""A station's sampled transients, from filtering and stacking to one joined sounding."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pywt

from compute.constants import Document, Floats
from compute.data.documents import rounded
from compute.data.records import Record
from compute.data.soundings import Decay
from compute.errors import InputError
from compute.methods.documents import to_document
from compute.parts import Progress
from compute.processing import filters, segments, wavelets
from compute.processing.chain import Step, TransientProcessor
from compute.processing.downsampling import min_max_indices
from compute.processing.prediction import amplitude_spectrum
from compute.processing.transient_recipe import Joining, TransientSettings
from compute.results.base import ComputedDataset
from compute.results.processing import (
    GatedSegment,
    MergedStation,
    NoiseLine,
    NoiseSpectrum,
    ProcessedRecord,
    ProcessedTemStation,
    ProcessingStep,
    SampledTrace,
    SortedGate,
)

_MAPPED = 60  # Coefficients of each level.
_MIN_CYCLES = 6  # Slower noise lies within the signal bands.


def _describe_segment(name: str, segment: Decay) -> GatedSegment:
    good, calibration = (
        segment.usable & (segment.column("quality") != 0),
        segment.system.calibration,
    )
    return GatedSegment(
        name=name,
        time=rounded(segment.time, 6),
        used=good.tolist(),
        voltage=rounded(segment.column("voltage") * calibration, 5),
        error=rounded(segment.column("error") * calibration, 5),
    )


def join_segments(settings: Joining, named: Sequence[tuple[str, Decay]]) -> MergedStation:
    """Splice a station's gated segments, each given with its name, into one sounding a system.

    Raises `InputError` if no gate stands above the noise.
    """
    names, parts = [name for name, _ in named], [segment for _, segment in named]
    shown = [_describe_segment(name, segment) for name, segment in named]
    good = [index for index, segment in enumerate(shown) if any(segment.used)]
    notes = [
        f"No gate of {segment.name} stands above the noise."
        for segment in shown
        if not any(segment.used)
    ]
    whole = []
    for group in segments.group_by_system([parts[index] for index in good]):
        members = sorted(
            (good[index] for index in group),
            key=lambda index: -parts[index].time[shown[index].used].max(),
        )
        for before, index in enumerate(members[1:] if settings.rescale else (), 1):
            factor = segments.overlap_factor(
                parts[index], segments.splice([parts[earlier] for earlier in members[:before]])
            )
            parts[index] = segments.scaled(parts[index], factor or 1)
            notes.append(
                f"{names[index]} is rescaled by {factor:.3f}."
                if factor
                else f"{names[index]} overlaps too little to be rescaled."
            )
        whole.append(segments.splice([parts[index] for index in members]))
    if not whole:
        raise InputError("No gate stands above the noise.")
    if settings.deconvolve:
        shortest, steps = min(segment.system.ramp for segment in whole), []
        for segment in whole:
            step = segments.deconvolve_ramp(segment)
            dropped = settings.dropped_gates if segment.system.ramp > shortest else 0
            kept = np.arange(len(step)) >= dropped
            steps.append(replace(step, columns={**step.columns, "quality": kept.astype(float)}))
        slowest = min(steps, key=lambda segment: segment.system.base_frequency or 0).system
        if len({segment.system.base_frequency for segment in steps}) > 1:
            notes.append(
                "The segments differ in base frequency; the merged sounding has the lowest."
            )
        repeated = slowest.model_dump(include={"base_frequency", "on_time"})
        steps = [segments.with_system(segment, repeated) for segment in steps]
        whole = [
            segments.splice([steps[index] for index in group])
            for group in segments.group_by_system(steps)
        ]
        if len(whole) > 1:
            notes.append("Segments of different loops or filters stay apart.")
    datasets = [ComputedDataset(**to_document(sounding)) for sounding in whole]
    return MergedStation(station=parts[0].station, datasets=datasets, segments=shown, notes=notes)


def _trace(chain: TransientProcessor, samples: Floats) -> SampledTrace:
    """Thin out the late samples only, since the early ones are few on a logarithmic axis."""
    shown = np.concatenate(
        [np.arange(len(samples))[:100], 100 + min_max_indices(samples[100:], 700)]
    )
    return SampledTrace(time=rounded(chain.time[shown], 6), voltage=rounded(samples[shown], 4))


def _wavelets(chain: TransientProcessor, steps: Sequence[Step]) -> Document:
    """Return the fields of a `ProcessedRecord` that only wavelets give."""
    if (bands := chain.bands) is None:
        return {}
    levels = [
        abs(level[:_MAPPED]) for level in wavelets.decompose(steps[0].samples[0], bands.wavelet)
    ]
    unpaired = [step for step in steps if len(step.samples) == len(steps[0].samples)]
    power = [
        np.sqrt((amplitude_spectrum(bands.noise(step.samples[:64])) ** 2).mean(axis=0))[1:]
        for step in (steps[0], unpaired[-1])
    ]
    shown, hertz = (
        np.union1d(*(min_max_indices(curve, 500) for curve in power)),
        chain.rate / len(chain.time),
    )
    shown = shown[shown >= _MIN_CYCLES]
    lines = np.concatenate([[], *(prediction.cycles for prediction in chain.predictions)])
    picks, counts = np.unique(lines.round(), return_counts=True)
    found: Document = {
        "bands": [[start + 1, stop] for start, stop in bands.limits],
        "needed_by": [level[:_MAPPED].tolist() for level in bands.counts],
        "coefficients": [rounded(level, 3) for level in levels],
        "energy": rounded(bands.energy(chain.raw[:: 1 + len(chain.raw) // 2048]), 3),
        "energy_step": 1 + len(chain.raw) // 2048,
        "spectrum": NoiseSpectrum(
            frequency=rounded((shown + 1) * hertz, 6),
            before=rounded(power[0][shown], 3),
            after=rounded(power[1][shown], 3),
        ),
        "lines": [
            NoiseLine(
                frequency=float(lines[lines.round() == cycles].mean() * hertz),
                transients=int(count),
            )
            for cycles, count in zip(picks, counts, strict=True)
            if count >= 0.05 * len(chain.predictions)
        ],
    }
    if chain.recipe.rank:
        fitting = [
            wavelet
            for wavelet in wavelets.FAMILIES
            if pywt.dwt_max_level(len(chain.time), wavelet) > 1
        ]
        ratios = {
            wavelet: wavelets.SignalBands.of(
                chain.earths[:18], wavelet, chain.resolution
            ).compression
            for wavelet in fitting
        }
        found["compression"] = dict(sorted(ratios.items(), key=lambda pair: -pair[1]))
    return found


def _processed(
    record: Record, settings: TransientSettings, progress: Callable[[float], None]
) -> tuple[Decay, ProcessedRecord]:
    chain = TransientProcessor(record, settings)
    steps, listed = list(chain.steps(progress)), []
    for step in steps:
        voltage, error = chain.gated(step.samples, step is steps[-1])
        listed.append(
            ProcessingStep(
                name=step.name,
                first=_trace(chain, step.samples[0]),
                voltage=rounded(voltage, 5),
                error=rounded(error, 3),
            )
        )
    last = chain.gates.means(steps[-1].samples)
    gate = max(int((abs(voltage) > 3 * np.nan_to_num(error)).sum()) - 1, 0)
    pitch = chain.gates.means(
        np.append(0, filters.instantaneous_frequency(steps[-1].samples.mean(axis=0), chain.rate))
    )
    wavelet_fields, sounding = _wavelets(chain, steps), chain.sounding(voltage, error)
    return sounding, ProcessedRecord(
        name=record.name,
        transients=len(chain.raw),
        used=int(chain.used.sum()),
        time=rounded(chain.gates.time, 6),
        steps=listed,
        sorted=SortedGate(
            time=float(chain.gates.time[gate]),
            stack=float(voltage[gate]),
            voltage=rounded(np.sort(last[:, gate])[:: 1 + len(last) // 2000], 4),
        ),
        instantaneous_frequency=rounded(pitch, 4),
        notes=chain.notes,
        **wavelet_fields,
    )


def process_transients(
    settings: TransientSettings, records: Sequence[Record], progress: Progress
) -> ProcessedTemStation:
    """Filter, gate and stack each of a station's records, and join them.

    A record with the transmitter off gives the noise at which those of its gain are cut.
    """
    if all(record.acquisition.transmitter_off for record in records):
        raise InputError("All its records are of noise, with the transmitter off.")

    def report(finished: int, share: float) -> None:
        progress((finished + share) / len(records))

    done = [
        _processed(record, settings, partial(report, index)) for index, record in enumerate(records)
    ]
    quiet = {
        record.acquisition.gain: segment
        for record, (segment, _) in zip(records, done, strict=True)
        if record.acquisition.transmitter_off
    }
    named = []
    for record, (segment, _) in zip(records, done, strict=True):
        if not record.acquisition.transmitter_off:
            noise = np.nan_to_num(segment.columns["error"])
            if curve := quiet.get(record.acquisition.gain):
                level = np.hypot(curve.columns["voltage"], np.nan_to_num(curve.columns["error"]))
                noise = np.fmax(noise, np.interp(segment.time, curve.time, level))
            named.append((record.name, segments.cut_at_noise(segment, noise)))
    return ProcessedTemStation(
        **dict(join_segments(settings, named)),
        records=[details for _, details in done],
        noise=[
            _describe_segment(f"Noise at a gain of {gain or 1:g}", segment)
            for gain, segment in quiet.items()
        ],
    )
