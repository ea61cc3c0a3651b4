"""Joining the segments of a sounding: cut, rescale, splice, deconvolve the ramp, and merge."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from compute.constants import Document, Floats
from compute.data.tem import Transient
from compute.errors import InputError

Segment = TypeVar("Segment", bound=Transient)
_SAME_TIME = 0.08  # In ln time. Gates that are nearer count as one.
_DEFAULT_ERROR = 0.03  # The relative error of gates that have none.


def _good_gates(segment: Transient) -> np.ndarray:
    return segment.usable & (segment.column("quality") != 0)


def _errors(segment: Transient) -> Floats:
    voltage, error = segment.columns["voltage"], segment.column("error")
    return np.where(error > 0, np.fmax(error, 1e-4 * abs(voltage)), _DEFAULT_ERROR * abs(voltage))


def cut_at_noise(segment: Segment, noise: Floats) -> Segment:
    """Reject all from the first of two gates in a row that are within twice the noise.

    Parameters
    ----------
    segment : Transient
        Gated voltages. Only those from the strongest on are tested.
    noise : ndarray, shape (gates,)
        The noise level, in the unit of the voltages.
    """
    weak, good = abs(segment.columns["voltage"]) < 2 * noise, _good_gates(segment)
    strongest = int(np.argmax(abs(np.nan_to_num(segment.columns["voltage"])) * good))
    ended = np.maximum.accumulate(
        weak & np.append(weak[1:], True) & (np.arange(len(weak)) >= strongest)
    )
    return replace(segment, columns={**segment.columns, "quality": (good & ~ended).astype(float)})


def _interpolate(segment: Transient, time: Floats) -> tuple[Floats, Floats]:
    """Return the true voltage and its error at other times, and NaN beyond the good gates."""
    good = np.flatnonzero(_good_gates(segment))
    good = good[np.argsort(segment.time[good])]
    if not len(good):
        return np.nan * time, np.nan * time
    axis, level = np.log(segment.time[good]), np.log(time)
    voltage, error = (
        column[good] * segment.system.calibration
        for column in (segment.columns["voltage"], _errors(segment))
    )
    floor = abs(voltage).min() * (1e-3 if (voltage > 0).all() else 1)
    values = np.arcsinh(voltage / floor)
    if len(good) > 1:  # Carry the ends on for the little that gates may differ.
        axis, values = (
            np.pad(axis, 1, "reflect", reflect_type="odd"),
            np.pad(values, 1, "reflect", reflect_type="odd"),
        )
    inside = (
        abs(level - np.clip(level, np.log(segment.time[good[0]]), np.log(segment.time[good[-1]])))
        < _SAME_TIME
    )
    found = np.where(inside, floor * np.sinh(np.interp(level, axis, values)), np.nan)
    return found, np.exp(np.interp(level, np.log(segment.time[good]), np.log(error)))


def overlap_factor(segment: Transient, reference: Transient) -> float | None:
    """Return the factor that scales a segment's voltages onto those of a reference.

    It is their weighted geometric mean ratio, or None unless three gates overlap whose ratio is
    known to 10 %. Those limits are our own.
    """
    time = segment.time[_good_gates(segment)]
    (voltage, voltage_error), (other, error) = (
        _interpolate(segment, time),
        _interpolate(reference, time),
    )
    relative = np.hypot(voltage_error / voltage, error / other)
    clear = (relative < 0.1) & (voltage * other > 0)
    if clear.sum() < 3:
        return None
    weights = 1 / (relative[clear] ** 2 + 0.005**2)
    return float(
        np.exp(
            np.average(
                np.log(other / voltage, where=clear, out=0 * voltage)[clear], weights=weights
            )
        )
    )


def scaled(segment: Segment, factor: float) -> Segment:
    """Return a segment with its voltages and errors multiplied by a factor."""
    changed = {name: factor * segment.column(name) for name in ("voltage", "error")}
    return replace(segment, columns={**segment.columns, **changed})


def with_system(segment: Segment, changes: Document) -> Segment:
    """Return a segment with some fields of its system replaced, unchecked and in SI units."""
    return replace(segment, system=segment.system.model_copy(update=changes))


def splice(segments: Sequence[Segment]) -> Segment:
    """Return one segment of their good gates, with the inverse-variance mean where they overlap."""
    gates = [
        (
            _errors(segment)[gate] / abs(segment.columns["voltage"][gate]),
            segment.time[gate],
            segment.system.gate_windows(segment.time)[1][gate],
        )
        for segment in segments
        for gate in np.flatnonzero(_good_gates(segment))
    ]
    if not gates:
        raise InputError("No gate stands above the noise.")
    chosen: dict[float, float] = {}
    for _, at, width in sorted(gates):
        if all(abs(np.log(at / other_time)) >= _SAME_TIME for other_time in chosen):
            chosen[at] = width
    time, widths = np.array(sorted(chosen.items())).T
    values, errors = np.transpose([_interpolate(segment, time) for segment in segments], (1, 0, 2))
    weights = np.where(np.isnan(values), 0, errors**-2.0)
    columns = {
        "time": time,
        "voltage": (weights * np.nan_to_num(values)).sum(axis=0) / weights.sum(axis=0),
    }
    changes = {
        "gate_width": tuple(widths.tolist()) if widths.any() else None,
        "delay": 0.0,
        "calibration": 1.0,
        "dead_time": 0.0,
    }
    system = segments[0].system.model_copy(update=changes)
    return replace(
        segments[0],
        columns=columns | {"error": weights.sum(axis=0) ** -0.5},
        system=system,
        masks=None,
    )


def deconvolve_ramp(segment: Segment) -> Segment:
    """Return the response to a step, by a sum of exponentials (Farag 2005, §4.1.4).

    The fitted sums give only the correction, so that the gates keep their own noise.
    """
    segment = splice([segment])
    system, time, voltage = segment.system, segment.time, segment.columns["voltage"]
    if system.waveform:
        raise InputError("Only a linear ramp can be deconvolved, not a waveform.")
    if not system.ramp:
        return segment
    if len(time) < 6:
        raise InputError(f"Deconvolving a ramp needs 6 good gates, and a segment has {len(time)}.")
    count = int(np.clip(3.2 * np.log10(4 * time[-1] / time[0]), 4, len(time) - 1))
    tau, (opening, width) = np.geomspace(time[0] / 4, time[-1], count), system.gate_windows(time)
    step = np.exp(-opening[:, None] / tau) * _mean_decay(width[:, None] / tau)
    ramped, size = (
        step * _mean_decay(system.ramp / tau),
        np.fmax(abs(voltage), segment.columns["error"]),
    )
    norms = np.linalg.norm(ramped / size[:, None], axis=0)
    cut = np.clip(np.median(segment.columns["error"] / size) / 2, 1e-7, 1e-2)
    inverse = np.linalg.pinv(ramped / size[:, None] / norms, cut) / norms[:, None] / size
    operator = np.eye(len(time)) + (step - ramped) @ inverse
    error = np.sqrt(operator**2 @ segment.columns["error"] ** 2)
    columns = {"time": time, "voltage": operator @ voltage, "error": error}
    return replace(segment, columns=columns, system=system.model_copy(update={"ramp": 0.0}))


def _mean_decay(span: Floats) -> Floats:
    return np.divide(-np.expm1(-span), span, np.ones_like(span), where=span > 0)


def group_by_system(segments: Sequence[Segment]) -> list[list[int]]:
    """Return the indices of segments in groups whose systems differ only in their gates."""
    groups: dict[str, list[int]] = {}
    for index, segment in enumerate(segments):
        key = segment.system.model_dump_json(
            exclude={"gate_width", "delay", "calibration", "dead_time"}
        )
        groups.setdefault(key, []).append(index)
    return list(groups.values())
