"""What the turn-off does to early gates: a ramp that is not stated, and a current that lingers.

The thresholds come from planted troubles.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from compute.constants import Floats
from compute.data.tem import TemSounding
from compute.diagnostics.misfit import GOOD_RMS
from compute.diagnostics.points import of_series
from compute.diagnostics.screening import with_masks_of
from compute.diagnostics.trials import Explanation, Trial, parting_depth
from compute.inversion.one_d.residuals import Series
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.results.trust import DatasetChange, Finding, Remedy
from compute.wording import counted, duration

# Falls in the cost of a trial: that makes a ramp possible, that decides for it, and that decides
# for leaving out a gate.
_POSSIBLE_RAMP, _CLEAR_RAMP, _PRICE_OF_A_GATE = 3.5, 6.0, 6.0
_RAMP_STEPS = 3
# The ramp over the time of the first gate. Below zero, the times count from its start.
_RAMP_LIMITS, _USUAL_RAMP = (-0.7, 6.0), 0.5
_MAX_EARLY_GATES, _FEWEST_LEFT = 4, 10
_OFF = 2.5  # Standard errors by which an early gate must miss the best model.


def unstated_ramps(trial: Trial) -> Iterator[Explanation]:
    """Yield a ramp for each transmitter that states none, if its early gates ask for one.

    A delay acts on a transient much as its top layer does, so one curve rarely fixes it.
    """
    curves = trial.observations.series
    transmitters: dict[object, list[int]] = {}
    for index, series in trial.in_loop_curves():
        system = _loop(series).system
        if not (system.ramp or system.waveform):
            transmitters.setdefault(system.transmitter or index, []).append(index)
    for indices in transmitters.values():
        own = [curves[index] for index in indices]
        ramp, rival = _likeliest_ramp(trial, indices)
        gain, first = trial.cost - rival.cost, min(series.axis.min() for series in own)
        if gain < _POSSIBLE_RAMP:
            continue
        # A segment that starts much earlier shows the top layer, and so tells the two apart.
        pinned = any(series.axis.min() < first / 2 for _, series in trial.in_loop_curves())
        doubtful = np.isfinite(parting_depth(trial, rival)) and not pinned
        adopted = gain >= _CLEAR_RAMP or pinned
        if adopted or doubtful:
            finding = _ramp_finding(trial, own, ramp, adopted, doubtful)
            # A ramp that is known to be missing goes before any fault that would mimic it.
            yield Explanation(finding, rival if adopted else trial, np.inf if pinned else gain)


def distorted_starts(trial: Trial) -> Iterator[Explanation]:
    """Yield the data without the first gates of a segment, if no earth follows those."""
    for index, series in trial.in_loop_curves():
        order = np.argsort(series.axis, kind="stable")
        misfit = trial.best.state.misfit[trial.observations.rows[index]][order]
        most = min(_MAX_EARLY_GATES, len(order) - _FEWEST_LEFT)
        if most < 1 or abs(misfit[:3]).max() < _OFF:
            continue
        best = None
        for count in range(1, most + 1):
            finding = _start_finding(series, series.axis <= series.axis[order[count - 1]])
            rival = trial.replacing(series.sounding, with_masks_of(finding, series.sounding))
            gain = trial.cost - rival.cost - _PRICE_OF_A_GATE * count
            if gain > (best.gain if best else 0):
                best = Explanation(finding, rival, gain)
            left = rival.best.state.misfit[rival.observations.rows[index]]
            if abs(left[np.argsort(rival.observations.series[index].axis)[:3]]).max() < 1:
                break
        if best:
            yield best


def _loop(series: Series) -> TemSounding:
    return cast(TemSounding, series.sounding)


def _start_finding(series: Series, gates: np.ndarray) -> Finding:
    message = (
        f"No earth follows the first {counted(int(gates.sum()), 'gate')}, up to "
        f"{duration(series.axis[gates].max())}. The turn-off may last longer than stated."
    ).replace("first 1 gate", "first gate")
    points = [of_series(series, gates)]
    return Finding(
        code="early_gates", message=message, trust="good", action="masked", points=points
    )


def _ramp_finding(
    trial: Trial, curves: list[Series], ramp: float, adopted: bool, doubtful: bool
) -> Finding:
    origin = ", with times that count from its start" if ramp < 0 else ""
    name = _loop(curves[0]).system.transmitter
    whose = f" for transmitter {name}" if name else ""
    message = (
        f"No ramp is stated{whose}, and the early gates suggest {duration(abs(ramp))}{origin}."
    )
    if doubtful:
        message += " The top layer acts alike, so shallow depths depend on the true ramp."
    until = max(10 * abs(ramp), min(series.axis.min() for series in curves))
    # Segments without a gate in use share the transmitter too.
    edits = [
        DatasetChange(dataset=own.key, edit={"system": _timing(own, ramp)})
        for own in LOOP_TRANSIENTS.among(trial.soundings)
        if own is curves[0].sounding
        or (name and own.system.transmitter == name and not own.system.turn_off)
    ]
    return Finding(
        code="unstated_ramp",
        message=message,
        trust="caution" if doubtful else "good",
        action="modelled" if adopted else None,
        points=[of_series(own, own.axis <= until) for own in curves if own.axis.min() <= until],
        remedies=[Remedy(label=f"State a ramp of {duration(abs(ramp))}", edits=edits)],
    )


def _timing(sounding: TemSounding, ramp: float) -> dict[str, float]:
    length = float(f"{abs(ramp):.2g}")
    return {"ramp": length} | ({"delay": sounding.system.delay - length} if ramp < 0 else {})


def _likeliest_ramp(plain: Trial, indices: list[int]) -> tuple[float, Trial]:
    """Return the ramp in s that some curves share, after a few Newton steps, and its trial."""
    curves = [plain.observations.series[index] for index in indices]
    first = min(map(_first_opening, curves))

    def with_ramp(ramp: float) -> Trial:
        rival = plain
        for series in curves:
            system = _loop(series).system.model_copy(update=_timing(_loop(series), ramp))
            rival = rival.replacing(series.sounding, replace(_loop(series), system=system))
        return rival

    ramp, best = 0.0, plain
    if plain.best.rms > GOOD_RMS and (rival := with_ramp(_USUAL_RAMP * first)).cost < plain.cost:
        ramp, best = _USUAL_RAMP * first, rival  # Far from a fit, the linear test is blind.
    for _ in range(_RAMP_STEPS):
        effect = sum(best.on_rows(index, _by_ramp(best, index, ramp)) for index in indices)
        step, promise = best.linear_test(np.asarray(effect))
        if promise < _POSSIBLE_RAMP / 2:
            break
        tried = float(np.clip(ramp + step, *np.multiply(_RAMP_LIMITS, first)))
        if (rival := with_ramp(tried)).cost >= best.cost:
            break
        ramp, best = tried, rival
    return ramp, best


def _first_opening(series: Series) -> float:
    sounding = _loop(series)
    return float(sounding.system.gate_windows(sounding.columns["time"])[0][sounding.usable].min())


def _by_ramp(trial: Trial, index: int, ramp: float) -> Floats:
    """Return the change of a curve's voltages with the ramp, over their errors, in 1/s."""
    series = trial.observations.series[index]
    voltage = series.response(trial.best.state.misfit[trial.observations.rows[index]])
    time, first, order = np.unique(series.axis, return_index=True, return_inverse=True)
    if len(time) < 3 or (voltage == 0).any():
        return np.zeros(len(voltage))
    slope = np.gradient(np.log(abs(voltage[first])), np.log(time))[order]
    # A ramp acts like a delay of half its length.
    return slope * voltage / (2 * series.axis + abs(ramp)) / series.error
