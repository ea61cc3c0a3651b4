"""Calibrating a TEM instrument. Each part is done if its measurements are given."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.calibration import Calibration
from compute.data.documents import rounded
from compute.data.earth import LayeredEarth
from compute.data.masking import default_masks
from compute.data.records import RAW, TRANSIENTS, Record
from compute.data.tem import TemSounding
from compute.errors import InputError, validate
from compute.forward.layered.tem import TemForward
from compute.kinds.base import Kind
from compute.parts import Progress, ignore_progress
from compute.processing import calibrating, segments
from compute.processing.chain import Chain
from compute.processing.transient_recipe import Filtering
from compute.schema import Schema, setting
from compute.settings.layered_model import Layer, layers_of

Found = tuple[Document, Document]  # Values for a preset, and the check that they come from.


def _positive(title: str, unit: str, **options: Any) -> Any:
    return setting(
        options.pop("default", ...),
        title,
        options.pop("help", ""),
        unit=unit,
        gt=0,
        le=1e9,
        **options,
    )


class Tone(Schema):
    frequency: float = _positive("Frequency", "Hz")
    amplitude: float = _positive("Amplitude", "")


class Current(Schema):
    logged: float = _positive("Logged", "A")
    true: float | None = _positive("True", "A", default=None)
    battery: float | None = _positive("Or the battery", "V", default=None)
    resistance: float | None = _positive("Over the whole circuit", "Ω", default=None)


class Ramp(Schema):
    current: float = _positive("True current", "A")
    ramp: float = _positive("Ramp", "s")


class CalibrationSettings(Schema):
    sine: float | None = _positive("Frequency of the sine", "Hz", default=None, group="Clock")
    sine_record: str = setting(
        "", "Its record", "Any others calibrate the gains.", max_length=1000, group="Clock"
    )
    sweep: tuple[Tone, ...] = setting(
        (),
        "Sweep",
        "The recorded amplitude of equal sines.",
        max_length=200,
        group="Low-pass filter",
    )
    order: int | None = setting(
        None, "Order", "Empty for the best.", ge=1, le=10, group="Low-pass filter"
    )
    currents: tuple[Current, ...] = setting((), "Currents", "", max_length=100, group="Current")
    curved: bool = setting(False, "Fit a parabola", "For currents under 1 A.", group="Current")
    ramps: tuple[Ramp, ...] = setting((), "Ramps", "Of one loop.", max_length=100, group="Ramp")
    site: tuple[Layer, ...] = setting(
        (),
        "Reference model",
        "Of the site where the sounding was taken.",
        max_length=50,
        group="Reference site",
    )


def _check(
    name: str, sentence: str, axes: Sequence[str], x: Floats, measured: Floats, fitted: Floats
) -> Document:
    order = np.argsort(x)
    lists = {
        key: rounded(each[order], 6)
        for key, each in (("x", x), ("measured", measured), ("fitted", fitted))
    }
    return {"name": name, "sentence": sentence, "axes": list(axes)} | lists


def _clock(sine: float, records: Sequence[Record]) -> Found:
    if not records:
        raise InputError("The clock needs a record of the sine.")
    rate, nominal = (
        sine / calibrating.cycles_per_sample(records[0].samples),
        records[0].acquisition.sample_rate or 1,
    )
    if not 0.5 < rate / nominal < 2:
        raise InputError(
            f"The strongest sine of {records[0].name} is at {sine * nominal / rate:.4g} Hz, far "
            f"from {sine:g} Hz."
        )
    return {"clock": rate / nominal}, {
        "name": "Clock",
        "sentence": f"It samples at {rate:.6g} Hz, not at {nominal:g} Hz.",
    }


def _filter(settings: CalibrationSettings) -> Found:
    frequency, amplitude = np.array([(each.frequency, each.amplitude) for each in settings.sweep]).T
    orders = range(settings.order, settings.order + 1) if settings.order else range(1, 11)
    cutoff, order, gain = calibrating.fitted_bessel(frequency, amplitude, orders)
    delay = calibrating.bessel_delay(cutoff, order)
    words = (
        f"A Bessel filter of order {order} at {cutoff / 1e3:.3g} kHz, "
        f"which delays by {1e6 * delay:.3g} µs."
    )
    fitted = gain * calibrating.bessel_gain(frequency, cutoff, order)
    check = _check(
        "Low-pass filter", words, ("Frequency (Hz)", "Amplitude"), frequency, amplitude, fitted
    )
    return {"filter_cutoff": cutoff, "filter_order": order}, check | {
        "delay": delay,
        "logarithmic": True,
    }


def _gains(records: Sequence[Record]) -> Found:
    curves: dict[float, Any] = {}
    for record in records:
        bare = record.acquisition.model_copy(update={"gain_factors": None})
        chain = Chain(replace(record, acquisition=bare), Filtering(harmonics="none"))
        *_, last = chain.steps(ignore_progress)
        curves[bare.gain or 1.0] = chain.sounding(*chain.gated(last.samples))
    if len(curves) < 2 or len(segments.alike(list(curves.values()))) > 1:
        raise InputError("The gains need records of one system and ramp, at two gains or more.")
    gains = sorted(curves, reverse=True)
    factors = {gains[0]: 1.0}
    for higher, gain in pairwise(gains):
        if (factor := segments.factor_onto(curves[gain], curves[higher])) is None:
            raise InputError(
                f"The records at the gains {gain:g} and {higher:g} overlap too little."
            )
        factors[gain] = factor * factors[higher]
    text = "; ".join(
        f"{gain:f}".rstrip("0").rstrip(".") + f": {each:.4f}"
        for gain, each in sorted(factors.items())
    )
    return {"gain_factors": text}, {
        "name": "Gain",
        "sentence": f"Factors onto the highest gain: {text}.",
    }


def _currents(settings: CalibrationSettings) -> Found:
    if not all(each.true or (each.battery and each.resistance) for each in settings.currents):
        raise InputError("Each current needs its true value, or a battery and a resistance.")
    logged, true = np.array(
        [(c.logged, c.true or (c.battery or 0) / (c.resistance or 1)) for c in settings.currents]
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
    return values, _check(
        "Current", words, ("Logged current (A)", "True current (A)"), logged, true, fitted
    )


def _ramps(settings: CalibrationSettings) -> Found:
    current, ramp = np.array([(each.current, each.ramp) for each in settings.ramps]).T
    if not np.ptp(current):
        raise InputError("The ramp needs two different currents.")
    slope, start = np.polyfit(current, ramp, 1).tolist()
    words = f"The ramp is {1e6 * start:.3g} µs, and {1e6 * slope:.3g} µs more for each ampere."
    check = _check(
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
    check = _check(
        "Reference site",
        words,
        ("Time (s)", "Measured over modelled"),
        time,
        ratio,
        typical + 0 * ratio,
    )
    return {"voltage_factor": 1 / typical}, check | {"logarithmic": True}


def _parts(settings: CalibrationSettings, inputs: Sequence[Any]) -> Iterator[Found]:
    records = [each for each in inputs if isinstance(each, Record)]
    soundings = [each for each in inputs if isinstance(each, TemSounding)]
    sines = [each for each in records if settings.sine and settings.sine_record in ("", each.name)][
        :1
    ]
    if settings.sine:
        yield _clock(settings.sine, sines)
    if settings.sweep:
        yield _filter(settings)
    if others := [
        each for each in records if each.method == TRANSIENTS and not (sines and each is sines[0])
    ]:
        yield _gains(others)
    if settings.currents:
        yield _currents(settings)
    if settings.ramps:
        yield _ramps(settings)
    if settings.site or soundings:
        yield _site(settings, soundings)


def _compute(settings: CalibrationSettings, inputs: Sequence[Any], _: Progress) -> Document:
    if not (found := list(_parts(settings, inputs))):
        raise InputError("Give the measurements of at least one part of the instrument.")
    values = {name: value for own, _ in found for name, value in own.items()}
    checked = validate(Calibration, values, "The outcome is not plausible")
    return {
        "calibration": checked.model_dump(exclude_none=True),
        "checks": [check for _, check in found],
    }


CALIBRATE = Kind(
    name="calibrate",
    title="Calibration",
    description="The clock, filter, gains, current and ramp of a TEM instrument, and how it "
    "compares with a reference site.",
    methods=(*RAW, "tem"),
    settings=CalibrationSettings,
    result={
        "calibration": "Options of an import, to be kept in the instrument's preset.",
        "checks": "For each part a `sentence`, and perhaps `measured` and `fitted` against `x`.",
    },
    compute=_compute,
    needs_data=False,
)
