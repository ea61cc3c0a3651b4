"""What a fit did with a station's points, and which of them its findings are about."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Flags, Floats
from compute.data.soundings import Sounding
from compute.results.one_d import FittedCurve
from compute.results.trust import Finding
from interpretation.common.trust import Trouble, by_code
from interpretation.datasets.editing import BY_HAND
from interpretation.datasets.methods.declaration import MeasuredCurve

_AUTOMATIC = " (automatic)"


def as_fitted(
    sounding: Sounding, data: Sequence[FittedCurve], findings: Sequence[Finding]
) -> Sounding:
    """Return a sounding without the points that findings have masked, and with all fitted gates.

    A fit with polarisation or an offset takes in negative gates that the dataset masks.
    """
    masks = {channel: list(reasons) for channel, reasons in (sounding.masks or {}).items()}
    for curve in data:
        if curve.dataset == sounding.key and "voltage" in masks:
            for gate in fitted_gates(curve, sounding):
                masks["voltage"][gate] = BY_HAND if masks["voltage"][gate] == BY_HAND else ""
    for trouble in by_code(finding for finding in findings if finding.action == "masked"):
        for channel, reasons in masks.items():
            for point in np.flatnonzero(_points_of(trouble, sounding, channel)):
                reasons[point] = reasons[point] or trouble.name + _AUTOMATIC
    return replace(sounding, masks=masks or sounding.masks)


def fitted_gates(curve: FittedCurve, sounding: Sounding) -> list[int]:
    """Return the gate behind each fitted voltage, or none if they are no longer these gates.

    They are known by their voltages: a fit that solves for the ramp may count time otherwise.
    """
    if curve.quantity != "voltage":
        return []
    same = abs(np.array(curve.observed))[:, None] == abs(sounding.column("voltage"))
    if not same.any(axis=1).all():
        return []
    apart = abs(np.array(curve.axis)[:, None] - sounding.axis.values)
    return np.where(same, apart, np.inf).argmin(axis=1).tolist()


def segments(sounding: Sounding) -> Floats:
    """Return the MN/2 that names each point's segment, or zeros if the curve is of one piece."""
    return sounding.segments() if hasattr(sounding, "segments") else np.zeros(len(sounding))


def fitted_segments(curve: FittedCurve, sounding: Sounding) -> Floats:
    """Return the segment of each fitted value. Where segments overlap, the reading tells which."""
    names = segments(sounding)
    if not names.any():
        return np.zeros(len(curve.axis))
    taken, points = np.zeros(len(sounding), bool), []
    for spacing, observed in zip(curve.axis, curve.observed, strict=True):
        apart = abs(sounding.axis.values - spacing), abs(sounding.column("rho") - observed)
        points.append(np.lexsort((taken, apart[1], apart[0]))[0])
        taken[points[-1]] = True
    return names[points]


def by_segment(values: Floats, names: Floats) -> Floats:
    """Return the values of one segment after another, with NaN between them to break a line."""
    pieces = [np.append(values[names == name], np.nan) for name in np.unique(names)]
    return np.concatenate(pieces)[:-1]


def with_floors_of(data: Sequence[FittedCurve], soundings: Sequence[Sounding]) -> list[Sounding]:
    """Return soundings with the error floors that a fit has used."""
    floors = {curve.dataset: curve.error_floor for curve in reversed(data)}
    return [
        replace(sounding, error_floor=floors.get(sounding.key) or sounding.error_floor)
        for sounding in soundings
    ]


def left_out_by(curve: MeasuredCurve) -> list[str]:
    """Return, for each point, the name of the trouble that has masked it, or ""."""
    reasons = map(curve.reason, range(len(curve.axis)))
    return [
        reason.removesuffix(_AUTOMATIC) if reason.endswith(_AUTOMATIC) else "" for reason in reasons
    ]


def ringed(findings: Sequence[Finding]) -> list[Trouble]:
    """Return the troubles that have points, and have not masked them."""
    return by_code(finding for finding in findings if finding.points and finding.action != "masked")


def marked_on(curve: MeasuredCurve, findings: Sequence[Finding]) -> Iterator[tuple[Trouble, Flags]]:
    """Yield each of the `ringed` troubles that has points on a curve, with those points."""
    for trouble in ringed(findings):
        points = _points_of(trouble, curve.sounding, curve.channel)
        if points.any():
            yield trouble, points


def _points_of(trouble: Trouble, sounding: Sounding, channel: str) -> Flags:
    indices = [
        index
        for finding in trouble.findings
        for points in finding.points
        if (points.dataset, points.channel) == (sounding.key, channel)
        for index in points.index
    ]
    return np.isin(np.arange(len(sounding)), indices)
