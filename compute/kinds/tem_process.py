"""Soundings from sampled transients, and one sounding from a station's gated segments."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pywt

from compute.constants import Document, Floats
from compute.data.documents import rounded, to_document
from compute.data.masking import default_masks
from compute.data.records import TRANSIENTS, Record
from compute.data.soundings import Decay
from compute.errors import InputError
from compute.kinds.base import Kind, Limits
from compute.parts import Progress, by_station, gather
from compute.processing import filters, segments, wavelets
from compute.processing.chain import Chain, Step
from compute.processing.prediction import spectrum
from compute.processing.thinning import extremes
from compute.processing.transient_recipe import Joining, TransientSettings

_MAPPED = 60  # Coefficients of each level.
_LEAST_CYCLES = 6  # Slower noise lies within the signal bands.


def _curve(name: str, segment: Decay) -> Document:
    good = segment.usable & (segment.column("quality") != 0)
    values = {
        n: rounded(segment.column(n) * segment.system.calibration, 5) for n in ("voltage", "error")
    }
    return {"name": name, "time": rounded(segment.time, 6), "used": good.tolist()} | values


def joined(settings: Joining, named: Sequence[tuple[str, Decay]]) -> Document:
    """Return a station's `datasets`, with the `segments` that went into them and `notes`."""
    names, parts, notes = [name for name, _ in named], [each for _, each in named], []
    shown = [_curve(*each) for each in named]
    good = [index for index, each in enumerate(shown) if any(each["used"])]
    notes += [
        f"No gate of {names[n]} stands above the noise." for n in range(len(names)) if n not in good
    ]
    whole = []
    for group in segments.alike([parts[each] for each in good]):
        members = sorted(
            (good[each] for each in group), key=lambda n: -parts[n].time[shown[n]["used"]].max()
        )
        for before, index in enumerate(members[1:] if settings.rescale else (), 1):
            factor = segments.factor_onto(
                parts[index], segments.spliced([parts[n] for n in members[:before]])
            )
            parts[index] = segments.scaled(parts[index], factor or 1)
            notes.append(
                f"{names[index]} is rescaled by {factor:.3f}."
                if factor
                else f"{names[index]} overlaps too little to be rescaled."
            )
        whole.append(segments.spliced([parts[each] for each in members]))
    if not whole:
        raise InputError("No gate stands above the noise.")
    if settings.deconvolve:
        shortest, steps = min(each.system.ramp for each in whole), []
        for each in whole:
            step = segments.deconvolved(each)
            kept = np.arange(len(step)) >= settings.dropped_gates * (each.system.ramp > shortest)
            steps.append(replace(step, columns={**step.columns, "quality": kept.astype(float)}))
        slowest = min(steps, key=lambda each: each.system.base_frequency or 0).system
        if len({each.system.base_frequency for each in steps}) > 1:
            notes.append(
                "The segments differ in base frequency; the merged sounding has the lowest."
            )
        repeated = slowest.model_dump(include={"base_frequency", "on_time"})
        steps = [segments.with_system(each, repeated) for each in steps]
        whole = [segments.spliced([steps[n] for n in group]) for group in segments.alike(steps)]
        notes += ["Segments of different loops or filters stay apart."] * (len(whole) > 1)
    return {
        "station": parts[0].station,
        "datasets": list(map(to_document, whole)),
        "segments": shown,
        "notes": notes,
    }


def _trace(chain: Chain, samples: Floats) -> Document:
    """Thin out the late samples only, since the early ones are few on a logarithmic axis."""
    shown = np.concatenate([np.arange(len(samples))[:100], 100 + extremes(samples[100:], 700)])
    return {"time": rounded(chain.time[shown], 6), "voltage": rounded(samples[shown], 4)}


def _wavelets(chain: Chain, steps: Sequence[Step]) -> Document:
    if (bands := chain.bands) is None:
        return {}
    levels = [
        abs(each[:_MAPPED]) for each in wavelets.decomposed(steps[0].samples[0], bands.wavelet)
    ]
    unpaired = [each for each in steps if len(each.samples) == len(steps[0].samples)]
    power = [
        np.sqrt((spectrum(bands.noise(each.samples[:64])) ** 2).mean(axis=0))[1:]
        for each in (steps[0], unpaired[-1])
    ]
    shown, hertz = (
        np.union1d(*(extremes(each, 500) for each in power)),
        chain.rate / len(chain.time),
    )
    shown = shown[shown >= _LEAST_CYCLES]
    lines = np.concatenate([[], *(each.cycles for each in chain.predictions)])
    picks, counts = np.unique(lines.round(), return_counts=True)
    found: Document = {
        "bands": [[start + 1, stop] for start, stop in bands.limits],
        "needed_by": [each[:_MAPPED].tolist() for each in bands.counts],
        "coefficients": [rounded(each, 3) for each in levels],
        "energy": rounded(bands.energy(chain.raw[:: 1 + len(chain.raw) // 2048]), 3),
        "energy_step": 1 + len(chain.raw) // 2048,
        "spectrum": {
            "frequency": rounded((shown + 1) * hertz, 6),
            "before": rounded(power[0][shown], 3),
            "after": rounded(power[1][shown], 3),
        },
        "lines": [
            {
                "frequency": float(lines[lines.round() == each].mean() * hertz),
                "transients": int(count),
            }
            for each, count in zip(picks, counts, strict=True)
            if count >= 0.05 * len(chain.predictions)
        ],
    }
    if chain.recipe.rank:
        fitting = [
            each for each in wavelets.FAMILIES if pywt.dwt_max_level(len(chain.time), each) > 1
        ]
        ratios = {
            each: wavelets.Bands.of(chain.earths[:18], each, chain.resolution).compression
            for each in fitting
        }
        found["compression"] = dict(sorted(ratios.items(), key=lambda each: -each[1]))
    return found


def _processed(
    record: Record, settings: TransientSettings, progress: Callable[[float], None]
) -> tuple[Decay, Document]:
    chain = Chain(record, settings)
    steps, listed = list(chain.steps(progress)), []
    for step in steps:
        voltage, error = chain.gated(step.samples, step is steps[-1])
        gates = {"voltage": rounded(voltage, 5), "error": rounded(error, 3)}
        listed.append({"name": step.name, "first": _trace(chain, step.samples[0])} | gates)
    last = chain.gates.means(steps[-1].samples)
    gate = max(int((abs(voltage) > 3 * np.nan_to_num(error)).sum()) - 1, 0)
    pitch = chain.gates.means(
        np.append(0, filters.instantaneous_frequency(steps[-1].samples.mean(axis=0), chain.rate))
    )
    details = {
        "name": record.name,
        "transients": len(chain.raw),
        "used": int(chain.used.sum()),
        "time": rounded(chain.gates.time, 6),
        "steps": listed,
        "sorted": {
            "time": float(chain.gates.time[gate]),
            "stack": float(voltage[gate]),
            "voltage": rounded(np.sort(last[:, gate])[:: 1 + len(last) // 2000], 4),
        },
        "instantaneous_frequency": rounded(pitch, 4),
    } | _wavelets(chain, steps)
    return chain.sounding(voltage, error), details | {"notes": chain.notes}


def _compute(
    settings: TransientSettings, records: Sequence[Record], progress: Progress
) -> Document:
    if all(each.acquisition.transmitter_off for each in records):
        raise InputError("All its records are of noise, with the transmitter off.")
    done = [
        _processed(record, settings, lambda share, n=index: progress((n + share) / len(records)))  # type: ignore[misc]
        for index, record in enumerate(records)
    ]
    quiet = {
        r.acquisition.gain: s
        for r, (s, _) in zip(records, done, strict=True)
        if r.acquisition.transmitter_off
    }
    named = []
    for record, (segment, _) in zip(records, done, strict=True):
        if not record.acquisition.transmitter_off:
            noise = np.nan_to_num(segment.columns["error"])
            if curve := quiet.get(record.acquisition.gain):
                level = np.hypot(curve.columns["voltage"], np.nan_to_num(curve.columns["error"]))
                noise = np.fmax(noise, np.interp(segment.time, curve.time, level))
            named.append((record.name, segments.cut_at_noise(segment, noise)))
    noises = [_curve(f"Noise at a gain of {gain or 1:g}", each) for gain, each in quiet.items()]
    return joined(settings, named) | {"records": [details for _, details in done], "noise": noises}


def _merge_segments(settings: Joining, soundings: Sequence[Decay], _: Progress) -> Document:
    masked = [replace(each, masks=each.masks or default_masks(each)) for each in soundings]
    return joined(settings, [(f"Segment {number}", each) for number, each in enumerate(masked, 1)])


_STATIONS = (
    "For each the `datasets` to be saved, the `segments` that went into them with the gates that "
    "are `used`, and `notes`."
)

TEM_PROCESS = Kind(
    name="tem-process",
    title="Processing",
    description="Filters, gates and stacks TEM or LOTEM transients, and joins their segments.",
    methods=(TRANSIENTS,),
    settings=TransientSettings,
    result={
        "stations": f"{_STATIONS} Its `records` have the gates after each of the `steps`, the "
        "signal `bands` by level from the finest, the noise's `spectrum`, `lines` and `energy`, "
        "and if asked the wavelets' `compression`.",
    },
    compute=_compute,
    split=by_station,
    merge=partial(gather, noun="station"),
    limits=Limits("quick", 900),
)

TEM_MERGE = Kind(
    name="tem-merge",
    title="Merging",
    description="Joins the gated segments of each station, as they are masked.",
    methods=("tem", "lotem"),
    settings=Joining,
    result={"stations": _STATIONS},
    compute=_merge_segments,
    split=by_station,
    merge=partial(gather, noun="station"),
)
