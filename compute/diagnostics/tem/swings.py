"""Gates that swing about the decay: the loop's own ringing, and coupling to metal nearby.

The thresholds come from planted troubles.
"""

from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.masking import NOISE, SPIKE
from compute.diagnostics.points import marked
from compute.inversion.one_d.residuals import Series
from compute.results.trust import DatasetChange, Finding, Remedy
from compute.wording import counted, duration

_LOUD, _PEAK = 2.0, 4.0  # Standard errors: of each gate of a swing, and of its largest.
_MAX_QUIET = 2  # Gates in a row within one.
_FEWEST_LOUD, _FEWEST_REVERSALS = 4, 2
_EARLY_GATES = 3  # A swing that starts within these is the loop's own ringing.
_LONG_RINGING = 5.0  # Times the first gate's time. The top layers are then only an average.
_LEAD = 3  # Gates before a coupling shows, which it has bent already.
_FEWEST_LEFT, _ENOUGH_LEFT = 6, 10
# Beyond the last gate in use: how far the decay is carried on in time, how well it is known there,
# and by how much it must exceed the stated errors, for a departure not to be noise.
_CARRIED_ON, _CARRIED_ERROR, _WELL_ABOVE_NOISE = 3.0, 0.12, 15.0


def swing(series: Series, misfit: Floats, others: int) -> Finding | None:
    """Return the finding that masks a transient's swinging gates, if it has any.

    Parameters
    ----------
    series : Series
        The gates in use.
    misfit : ndarray, shape (gates in use,)
        Of a robust fit, over the errors.
    others : int
        The number of values in the station's other curves.
    """
    sounding: Any = series.sounding
    gates, misfit = _with_dropped_gates(series, misfit)
    time, loud = sounding.time[gates], np.flatnonzero(abs(misfit) > _LOUD)
    for group in np.split(loud, np.flatnonzero(np.diff(loud) > _MAX_QUIET + 1) + 1):
        reversals = np.count_nonzero(np.diff(np.sign(misfit[group])))
        peak = abs(misfit[group]).max(initial=0)
        if len(group) < _FEWEST_LOUD or reversals < _FEWEST_REVERSALS or peak < _PEAK:
            continue
        first, last = int(group[0]), int(group[-1])
        if first < _EARLY_GATES and len(time) - last - 2 >= _ENOUGH_LEFT:
            long = time[last + 1] > _LONG_RINGING * time[0]
            message = (
                f"Up to {duration(time[last])} the gates swing about the decay, as when the loop "
                f"or the receiver rings.{' Without them the top layers blur.' if long else ''}"
            )
            return Finding(
                code="ringing",
                message=message,
                trust="caution" if long else "good",
                action="masked",
                points=[marked(sounding, "voltage", _among(sounding, gates[: last + 2]))],
            )
        start = max(first - _LEAD, 0)
        left = start + others >= _FEWEST_LEFT
        message = (
            f"From {duration(time[first])} on, the gates swing about the decay, as when the loop "
            "couples to a fence, a pipe or a cable."
        )
        return Finding(
            code="coupling",
            message=message,
            trust="good" if start >= _ENOUGH_LEFT else "caution" if left else "poor",
            action="masked" if left else None,
            points=[marked(sounding, "voltage", _among(sounding, gates[start:]))],
        )
    return None


def masked_spikes(sounding: Any) -> list[Finding]:
    """Name the gates in mid-decay that the default masks have left out as spikes."""
    spikes = np.array(sounding.masks["voltage"]) == SPIKE
    if not spikes.any():
        return []
    points = marked(sounding, "voltage", spikes)
    message = (
        f"The decay breaks at {counted(len(points.index), 'gate')}, first at "
        f"{duration(sounding.time[spikes].min())}. The default masks leave such gates out."
    )
    change = DatasetChange(dataset=sounding.key, edit={"unmask": {"voltage": points.index}})
    remedy = Remedy(label="Unmask these gates", edits=[change])
    return [
        Finding(code="spikes", message=message, trust="good", points=[points], remedies=[remedy])
    ]


def _among(sounding: Any, gates: np.ndarray) -> np.ndarray:
    return np.isin(np.arange(len(sounding)), gates)


def _with_dropped_gates(series: Series, misfit: Floats) -> tuple[np.ndarray, Floats]:
    """Return the gates in the order of time, and their misfit.

    The default masks drop the wildest part of a swing, so such gates are compared with the
    interpolated response.
    """
    sounding: Any = series.sounding
    time, usable, response = sounding.time, sounding.usable, series.response(misfit)
    whole = np.full(len(sounding), np.nan)
    whole[usable] = misfit
    reasons = np.array(sounding.masks["voltage"])
    dropped = np.isin(reasons, [SPIKE, NOISE, "spikes"]) & (time > series.axis.min())
    dropped &= time < _CARRIED_ON * series.axis.max()
    if dropped.any() and (response > 0).all():
        axis, order = np.unique(np.log(series.axis), return_index=True)
        level, at = np.log(response[order]), np.log(time[dropped])
        slope = (level[-1] - level[0 if len(axis) < 4 else -4]) / np.ptp(axis[-4:])
        expected = np.exp(np.interp(at, axis, level) + slope * np.maximum(at - axis[-1], 0))
        stated, beyond = sounding.column("error")[dropped], at > axis[-1]
        relative = np.maximum(sounding.error_floor, _CARRIED_ERROR * beyond)
        error = np.fmax(stated, relative * expected)
        known = ~beyond | (expected > _WELL_ABOVE_NOISE * stated)
        departure = (sounding.columns["voltage"][dropped] - expected) / error
        whole[dropped] = np.where(known, departure, np.nan)
    gates = np.argsort(time, kind="stable")
    gates = gates[np.isfinite(whole[gates])]
    return gates, whole[gates]
