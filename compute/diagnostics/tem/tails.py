"""What is added to the late gates of an in-loop transient: an offset, or magnetic soil's tail.

Plain layers take either for deep ground. Each is therefore tried as one more unknown, and kept if
the fit, or the model, becomes much simpler. The thresholds come from planted troubles.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.masking import NOISE, POLARISED, SPIKE
from compute.data.soundings import Sounding
from compute.diagnostics.misfit import GOOD_RMS
from compute.diagnostics.points import of_series
from compute.diagnostics.trials import Explanation, Trial, parting_depth
from compute.forward.layered.magnetic_soil import viscous_decay
from compute.inversion.one_d.residuals import Series
from compute.inversion.one_d.transient_residuals import Transients
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.results.trust import Finding, MarkedPoints
from compute.wording import duration, figure

OFFSET, MAGNETIC_SOIL = "offset", "magnetic_soil"

# Falls in the cost of a trial: from those that leave a trouble open to those that decide for it.
_PROMISING_OFFSET, _CLEAR_OFFSET = 4.0, 8.0
_POSSIBLE_TAIL, _CLEAR_TAIL, _DECISIVE_TAIL = -2.0, 4.5, 10.0
# The last gates' slope in ln v against ln t. That of a half-space is -2.5, and a tail's -1.
_STEEPEST_WITH_TAIL, _SLOPE_OF_A_TAIL = -2.1, -1.2
_LAST_SPAN = 3.0  # The last gates are those within this factor of the latest time.
_MARKED_SHARE, _TELLING_SHARE = 0.1, 0.35  # Of a gate's voltage.


def offsets(trial: Trial) -> Iterator[Explanation]:
    """Yield a constant voltage, if that explains the end of the decay and the gates after it."""
    curves = trial.in_loop_curves()
    if not curves or OFFSET in trial.treatment.adjusted:
        return
    size, promise = max(
        (trial.linear_test(trial.on_rows(index, 1 / series.error)) for index, series in curves),
        key=lambda test: test[1],
    )
    whole = replace(trial, soundings=[_with_late_gates(own) for own in trial.soundings])
    candidates = [(trial, trial.cost)] if promise > _PROMISING_OFFSET else []
    if any(new is not old for new, old in zip(whole.soundings, trial.soundings, strict=True)):
        reversible = whole.treated(polarised=True)
        cost = reversible.cost_of_earth(trial)
        expected = trial.cost + 2 * (reversible.observations.count - trial.observations.count)
        if candidates or cost > expected + _CLEAR_OFFSET:
            # A negative offset must explain the later gates too, or else it is polarisation.
            candidates = [(whole, cost), *(candidates if size > 0 else [])]
    for plain, cost in candidates:
        rival = plain.solving_for(OFFSET)
        if rival.smooth.rms > GOOD_RMS or cost - rival.cost < _CLEAR_OFFSET:
            continue
        if finding := _offset_finding(trial, rival):
            gain = min(cost - rival.cost, max(trial.cost - rival.cost, 0) + 10 * _CLEAR_OFFSET)
            yield Explanation(finding, rival, gain)
            return


def magnetic_soil(trial: Trial) -> Iterator[Explanation]:
    """Yield a 1/t tail. Where a deep conductor explains the gates as well, the depth ends early."""
    curves = trial.in_loop_curves()
    if not curves or MAGNETIC_SOIL in trial.treatment.adjusted:
        return
    _, latest = max(curves, key=lambda curve: curve[1].axis.max())
    if not (slope := _last_slope(latest)) > _STEEPEST_WITH_TAIL:
        return
    rival = trial.solving_for(MAGNETIC_SOIL)
    gain, tails = trial.cost - rival.cost, terms(rival, MAGNETIC_SOIL)
    shares = [(series, tail / abs(series.observed)) for series, tail in tails]
    largest = max(float(share.max()) for _, share in shares)
    if gain < _POSSIBLE_TAIL or largest < _TELLING_SHARE:
        return
    points, since = _marked(shares)
    depth = parting_depth(trial, rival)
    either = (
        f"A conductor below {figure(depth)} m would fit too, so the depth of investigation ends "
        "there. A receiver outside the loop would tell them apart."
    )
    # Short of 1/t, taking the tail out might take a real conductor with it.
    needed = _CLEAR_TAIL if slope > _SLOPE_OF_A_TAIL else 2 * _DECISIVE_TAIL
    if gain >= needed and rival.smooth.rms <= max(GOOD_RMS, trial.smooth.rms):
        message = (
            f"From {duration(since)} on, the decay tends to 1/t, as from magnetic soil or a single "
            f"loop's own wire. That tail is {100 * min(largest, 1):.0f} % of the last gates."
        )
        if gain < _DECISIVE_TAIL and depth < trial.observations.reach:
            message, rival = f"{message} {either}", rival.treated(reach=depth)
        finding = Finding(
            code=MAGNETIC_SOIL, message=message, trust="good", action="modelled", points=points
        )
        yield Explanation(finding, rival, gain)
    elif depth < trial.observations.reach:
        message = (
            f"From {duration(since)} on, the decay is slow enough to hold a 1/t tail, as from "
            f"magnetic soil or a single loop's own wire. {either}"
        )
        finding = Finding(code="slow_decay", message=message, trust="good", points=points)
        yield Explanation(finding, trial.treated(reach=depth), 0.0)


def terms(trial: Trial, name: str) -> list[tuple[Series, Floats]]:
    """Return each curve that has a term of this name, with the term's voltage at its gates."""
    found = []
    for adjustment, value in trial.solved(name):
        for _, series in trial.in_loop_curves():
            if name == OFFSET and series.sounding is adjustment.sounding:
                found.append((series, np.full(len(series.axis), value)))
            elif name == MAGNETIC_SOIL and _same_layout(series.sounding, adjustment.sounding):
                found.append((series, value * _tail(series.sounding)))
    return found


def _same_layout(first: Sounding, second: Sounding) -> bool:
    return Transients.layout(first) == Transients.layout(second)


def _tail(sounding: Any) -> Floats:
    usable = sounding.usable
    return viscous_decay([(sounding.system.for_gates(usable), sounding.columns["time"][usable])])


def _with_late_gates(sounding: Sounding) -> Sounding:
    """Take back the gates that were masked by default because the decay ended."""
    if not LOOP_TRANSIENTS.held_by(sounding) or sounding.changes_sign or not sounding.usable.any():
        return sounding
    reasons = np.array((sounding.masks or {})["voltage"], object)
    known = (sounding.column("error") > 0) & np.isin(reasons, [NOISE, SPIKE])
    late = (sounding.time > sounding.time[sounding.usable].max()) & (known | (reasons == POLARISED))
    if not late.any():
        return sounding
    return replace(sounding, masks={"voltage": np.where(late, "", reasons).tolist()})


def _last_slope(series: Series) -> float:
    """Return d ln v / d ln t of the last gates, or NaN if they are too few or reversed."""
    last = series.axis >= series.axis.max() / _LAST_SPAN
    voltage = series.observed[last]
    if len(set(series.axis[last].tolist())) < 3 or (voltage <= 0).any():
        return np.nan
    weights = voltage / series.error[last]
    return float(np.polyfit(np.log(series.axis[last]), np.log(voltage), 1, w=weights)[0])


def _offset_finding(plain: Trial, rival: Trial) -> Finding | None:
    """Return None if the offsets are too small to matter to the gates that were in use."""
    found = terms(rival, OFFSET)
    used = max(series.axis.max() for _, series in plain.in_loop_curves())
    shares = [(series, abs(term / series.observed)) for series, term in found]
    if max(share[series.axis <= used].max(initial=0) for series, share in shares) < _MARKED_SHARE:
        return None
    points, since = _marked(shares)
    _, term = max(found, key=lambda pair: pair[0].axis.max())
    message = (
        f"From {duration(since)} on, the gates carry a constant offset of {term[0]:.1e} V/(A·m²), "
        "as from the receiver. It would pose as "
        + ("a deep conductor." if term[0] > 0 else "resistive or polarisable ground.")
    )
    return Finding(code=OFFSET, message=message, trust="good", action="modelled", points=points)


def _marked(shares: list[tuple[Series, Floats]]) -> tuple[list[MarkedPoints], float]:
    """Return the gates of which a term is a telling part, and the time of the first."""
    points = [of_series(series, share > _MARKED_SHARE) for series, share in shares]
    since = min(series.axis[share > _MARKED_SHARE].min(initial=np.inf) for series, share in shares)
    return [own for own in points if own.index], float(since)
