"""The gates that the default masks drop, but that polarisable ground may have given."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Flags
from compute.data.masking import DISTORTED, NOISE, POLARISED, SPIKE
from compute.data.soundings import Sounding, TemSounding
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.methods.error_floors import noise_of

_PLUNGE = 3  # The last gates before a change of sign.
_CLEAR = 0.25  # The relative error up to which a gate has a sign, as in the default masks.
_LONGEST_CROSSING = 2  # Gates that may drown in their errors as the sign changes.
_SHORTEST_LOBE = 3  # Fewer gates of one sign may be noise.
_LONG_LOBE = 8  # Gates. The turn-off does not reverse so many.
_ROUGH = 0.5  # The median second difference of ln |voltage| from which a lobe is noise.


def reversed_gates(sounding: Sounding) -> Flags:
    """Return the masked gates that carry an in-loop decay on through a change of sign.

    Those are the gates that are masked as reversed, and any others that the default masks took
    for noise although they form smooth lobes well above their stated errors. A gate that a user
    or the instrument rejected stays out.
    """
    if not LOOP_TRANSIENTS.held_by(sounding) or sounding.changes_sign or not sounding.masks:
        return np.zeros(len(sounding), bool)
    reasons = np.array(sounding.masks["voltage"], object)
    found = reasons == POLARISED
    order = np.argsort(sounding.time, kind="stable")
    gates = order[np.isin(reasons[order], ["", POLARISED, NOISE, SPIKE, DISTORTED])]
    lobes = _lobes(sounding, gates[sounding.time[gates] > 0])
    if len(lobes) > 1 or (lobes and sounding.columns["voltage"][lobes[0][0]] < 0):
        time = sounding.time
        spanned = (time >= time[lobes[0][0]]) & (time <= time[lobes[-1][-1]])
        kept = np.flatnonzero(reasons == "")
        # The start of a decay is distorted by the turn-off, unless the masks kept a later lobe.
        late = len(kept) and time[kept].min() > time[lobes[0][-1]]
        taken = [
            NOISE,
            SPIKE,
            *([DISTORTED] if late and (len(lobes) > 2 or len(lobes[0]) >= _LONG_LOBE) else []),
        ]
        open_ = sounding.columns["time"] >= sounding.system.dead_time
        found |= spanned & open_ & np.isin(reasons, taken)
    return found


def with_gates(sounding: Sounding, gates: Flags) -> Sounding:
    """Return a transient with these gates unmasked."""
    if not (gates.any() and sounding.masks):
        return sounding
    return replace(
        sounding, masks={"voltage": np.where(gates, "", sounding.masks["voltage"]).tolist()}
    )


def with_floor_before_reversal(sounding: Sounding, station: Sequence[Sounding]) -> Sounding:
    """Return a transient that reverses with its error floor set, and any other sounding as it is.

    The estimate leaves out the plunge towards the change of sign, which would pass for noise.
    """
    gates = reversed_gates(sounding)
    if sounding.error_floor or not gates.any() or not LOOP_TRANSIENTS.held_by(sounding):
        return sounding
    before = np.sort(sounding.time[sounding.time < sounding.time[gates].min()])
    steady = sounding.usable & np.isin(sounding.time, before[:-_PLUNGE])
    masks = {"voltage": np.where(steady, "", POLARISED).tolist()}
    return replace(sounding, error_floor=noise_of(replace(sounding, masks=masks), station).floor)


def _lobes(sounding: TemSounding, gates: np.ndarray) -> list[np.ndarray]:
    """Return the first smooth stretches of one sign that follow each other, three at most."""
    voltage = sounding.columns["voltage"][gates]
    clear = np.flatnonzero(sounding.column("error")[gates] <= _CLEAR * abs(voltage))
    breaks = (np.diff(np.sign(voltage[clear])) != 0) | (np.diff(clear) > _LONGEST_CROSSING + 1)
    lobes: list[np.ndarray] = []
    for run in np.split(clear, np.flatnonzero(breaks) + 1):
        smooth = len(run) >= _SHORTEST_LOBE and (
            np.median(abs(np.diff(np.log(abs(voltage[run])), 2)))
            < _ROUGH * (1 + 2 / (len(run) - 2))
        )
        if lobes and not (smooth and voltage[run[0]] * voltage[lobes[-1][0]] < 0):
            break
        if smooth:
            lobes.append(run)
    return [gates[lobe] for lobe in lobes[:3]]
