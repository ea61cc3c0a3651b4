"""Calibrating each part of a TEM instrument from its own measurements."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import rounded
from compute.data.earth import LayeredEarth
from compute.data.records import SINE, TRANSIENTS, Record
from compute.data.tem import TemSounding
from compute.errors import InputError
from compute.forward.layered.tem import TemForward
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.methods.masking import default_masks
from compute.parts import ignore_progress
from compute.processing import instrument_calibration, segments
from compute.processing.chain import TransientProcessor
from compute.processing.transient_recipe import Filtering
from compute.results.processing import CalibrationCheck
from compute.settings.calibrate import CalibrationSettings
from compute.settings.layered_model import layers_of

Found = tuple[Document, CalibrationCheck]  # Options for a preset, and the check that gave them.


def _plotted(
    name: str,
    sentence: str,
    axes: Sequence[str],
    x: Floats,
    measured: Floats,
    fitted: Floats,
    *,
    delay: float | None = None,
    logarithmic: bool | None = None,
) -> CalibrationCheck:
    order = np.argsort(x)
    return CalibrationCheck(
        name=name,
        sentence=sentence,
        axes=list(axes),
        x=rounded(x[order], 6),
        measured=rounded(measured[order], 6),
        fitted=rounded(fitted[order], 6),
        delay=delay,
        logarithmic=logarithmic,
    )


def _clock(sine: float, records: Sequence[Record]) -> Found:
    if not records:
        raise InputError("The clock needs a record of the sine.")
    rate, nominal = (
        sine / instrument_calibration.cycles_per_sample(records[0].samples),
        records[0].acquisition.sample_rate or 1,
    )
    if not 0.5 < rate / nominal < 2:
        raise InputError(
            f"The strongest sine of {records[0].name} is at {sine * nominal / rate:.4g} Hz, far "
            f"from {sine:g} Hz."
        )
    sentence = f"It samples at {rate:.6g} Hz, not at {nominal:g} Hz."
    return {"clock": rate / nominal}, CalibrationCheck(name="Clock", sentence=sentence)


def _filter(settings: CalibrationSettings) -> Found:
    frequency, amplitude = np.array([(tone.frequency, tone.amplitude) for tone in settings.sweep]).T
    orders = range(settings.order, settings.order + 1) if settings.order else range(1, 11)
    cutoff, order, gain = instrument_calibration.fit_bessel(frequency, amplitude, orders)
    delay = instrument_calibration.bessel_delay(cutoff, order)
    words = (
        f"A Bessel filter of order {order} at {cutoff / 1e3:.3g} kHz, "
        f"which delays by {1e6 * delay:.3g} µs."
    )
    fitted = gain * instrument_calibration.bessel_gain(frequency, cutoff, order)
    check = _plotted(
        "Low-pass filter",
        words,
        ("Frequency (Hz)", "Amplitude"),
        frequency,
        amplitude,
        fitted,
        delay=delay,
        logarithmic=True,
    )
    return {"filter_cutoff": cutoff, "filter_order": order}, check


def _gains(records: Sequence[Record]) -> Found:
    curves: dict[float, Any] = {}
    for record in records:
        bare = record.acquisition.model_copy(update={"gain_factors": None})
        chain = TransientProcessor(replace(record, acquisition=bare), Filtering(harmonics="none"))
        *_, last = chain.steps(ignore_progress)
        curves[bare.gain or 1.0] = chain.sounding(*chain.gated(last.samples))
    if len(curves) < 2 or len(segments.group_by_system(list(curves.values()))) > 1:
        raise InputError("The gains need records of one system and ramp, at two gains or more.")
    gains = sorted(curves, reverse=True)
    factors = {gains[0]: 1.0}
    for higher, gain in pairwise(gains):
        if (factor := segments.overlap_factor(curves[gain], curves[higher])) is None:
            raise InputError(
                f"The records at the gains {gain:g} and {higher:g} overlap too little."
            )
        factors[gain] = factor * factors[higher]
    text = "; ".join(
        f"{gain:f}".rstrip("0").rstrip(".") + f": {factor:.4f}"
        for gain, factor in sorted(factors.items())
    )
    sentence = f"Factors onto the highest gain: {text}."
    return {"gain_factors": text}, CalibrationCheck(name="Gain", sentence=sentence)


def _currents(settings: CalibrationSettings) -> Found:
    if not all(row.true or (row.battery and row.resistance) for row in settings.currents):
        raise InputError("Each current needs its true value, or a battery and a resistance.")
    logged, true = np.array(
        [
            (row.logged, row.true or (row.battery or 0) / (row.resistance or 1))
            for row in settings.currents
        ]
    ).T
    powers = np.array([1, 0, 2])[: min(len(np.unique(logged)), 2 + settings.curved)]
    terms = np.linalg.lstsq(logged[:, None] ** powers, true)[0]
    fitted = logged[:, None] ** powers @ terms
    words = (
        f"The logged current is {100 * np.mean(logged / true - 1):+.0f} % off; "
        f"corrected, it is within {100 * abs(fitted / true - 1).max():.1f} %."
    )
    values = dict(
        zip(
            ("current_factor", "current_offset", "current_square"),
            [*terms.tolist(), 0.0, 0.0],
            strict=False,
        )
    )
    return values, _plotted(
        "Current", words, ("Logged current (A)", "True current (A)"), logged, true, fitted
    )


def _ramps(settings: CalibrationSettings) -> Found:
    current, ramp = np.array([(row.current, row.ramp) for row in settings.ramps]).T
    if not np.ptp(current):
        raise InputError("The ramp needs two different currents.")
    slope, start = np.polyfit(current, ramp, 1).tolist()
    words = f"The ramp is {1e6 * start:.3g} µs, and {1e6 * slope:.3g} µs more for each ampere."
    check = _plotted(
        "Ramp",
        words,
        ("Current (A)", "Ramp (µs)"),
        current,
        1e6 * ramp,
        1e6 * (start + slope * current),
    )
    return {"ramp_at_zero": start, "ramp_per_ampere": slope}, check


def _site(settings: CalibrationSettings, soundings: Sequence[TemSounding]) -> Found:
    layers = layers_of(settings.site, "reference model")
    earth, rows = LayeredEarth(np.array(layers["resistivity"]), np.array(layers["thickness"])), []
    for given in soundings:
        own = replace(given, masks=given.masks or default_masks(given))
        if (usable := own.usable).any():
            system = own.system.for_gates(usable).model_copy(update={"calibration": 1.0})
            modelled = TemForward([(system, own.columns["time"][usable])]).response(earth)
            rows.append([own.time[usable], own.columns["voltage"][usable] / modelled])
    time, ratio = np.hstack([np.zeros((2, 0)), *rows])
    if not len(ratio) or np.median(ratio) <= 0:
        raise InputError("The reference site needs a TEM sounding with unmasked gates.")
    typical = float(np.median(ratio))
    close = abs(ratio / typical - 1) <= 0.05
    words = (
        f"It records {typical:.3f} times the reference; "
        f"{close.sum()} of {len(ratio)} gates are within 5 % of that."
    )
    check = _plotted(
        "Reference site",
        words,
        ("Time (s)", "Measured over modelled"),
        time,
        ratio,
        np.full(len(ratio), typical),
        logarithmic=True,
    )
    return {"voltage_factor": 1 / typical}, check


def calibrate_parts(settings: CalibrationSettings, inputs: Sequence[Any]) -> Iterator[Found]:
    """Yield import options, and the check behind them, for each part that was measured.

    `inputs` are raw records, for the clock and the gains, and TEM soundings of a reference site.
    """
    records = [record for record in inputs if isinstance(record, Record)]
    soundings = LOOP_TRANSIENTS.among(given for given in inputs if not isinstance(given, Record))
    named = [record for record in records if settings.sine_record in ("", record.name)]
    sines = sorted(named, key=lambda record: record.method != SINE)[:1] if settings.sine else []
    for record in records:
        if record.method == SINE and not settings.sine:
            raise InputError(f"{record.name} is a sine: give its frequency (setting sine).")
    if settings.sine:
        yield _clock(settings.sine, sines)
    if settings.sweep:
        yield _filter(settings)
    if others := [
        record
        for record in records
        if record.method == TRANSIENTS and not (sines and record is sines[0])
    ]:
        yield _gains(others)
    if settings.currents:
        yield _currents(settings)
    if settings.ramps:
        yield _ramps(settings)
    if settings.site or soundings:
        yield _site(settings, soundings)
