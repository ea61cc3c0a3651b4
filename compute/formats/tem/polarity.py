"""The polarity of transients, decided once for each station from its early gates.

Polarisable ground makes late gates negative, and with them whole segments of a low base
frequency. Only the early gates, which are the strongest, show how the leads were connected.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from compute.constants import Floats
from compute.data.positions import SAME_PLACE
from compute.data.tem import Transient
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.wording import listed

_CLEAR = 3.0  # A gate has a sign if it exceeds its error so many times.
_VOTERS = (3, 9)  # The fewest and the most gates that decide: more than ringing can reverse.
_FADED = 30.0  # Gates so many times weaker than the third may be polarisation already.
_MAJORITY = 0.66
_DECAY = 5.0  # A reversed transient falls at least so many times; an offset or a tail does not.
_SEARCHED = 20  # Of the places that share a name.

_NEGATED = "The early gates{at} are negative, so all segments are negated (option polarity)."
_KEPT = "The early gates{at} are positive, so negative segments stay so (option polarity)."
_UNCLEAR = (
    "The early gates{at} are mostly negative, but are no clear decay. "
    "The sign is kept (option polarity)."
)
_OUTSIDE = (
    "The early gates{at} are negative, as they can be outside the loop. "
    "The sign is kept (option polarity)."
)
_OPPOSED = (
    "Segments{at} have opposite signs at the same times. If a lead was swapped, reverse that "
    "segment on the station's page."
)
_WARNINGS = (_UNCLEAR, _OPPOSED)


@dataclass(frozen=True)
class _Segment:
    """A transient, and where it stands among a file's findings."""

    findings: Findings
    index: int
    sounding: Transient


def settle(files: Iterable[Findings], options: ImportOptions) -> None:
    """Negate the stations that are reversed, across all files, and say what was decided."""
    remarks: dict[tuple[int, str], tuple[Findings, dict[str, None]]] = {}
    for station in _stations(files):
        soundings = [segment.sounding for segment in station]
        if options.polarity or any(segment.findings.signed for segment in station):
            sentences, negate = [], options.polarity == "reversed"
        else:
            sentences = _decision(soundings)
            negate = _NEGATED in sentences
        if _opposed(soundings):
            sentences = [*(sentence for sentence in sentences if sentence != _KEPT), _OPPOSED]
        for segment in station:
            findings = segment.findings
            if negate:
                found = findings.soundings[segment.index]
                findings.soundings[segment.index] = replace(
                    found,
                    sounding=segment.sounding.negated(),  # type: ignore[arg-type]
                )
            for sentence in sentences:
                _, names = remarks.setdefault((id(findings), sentence), (findings, {}))
                names[segment.sounding.station] = None
    for (_, sentence), (findings, names) in remarks.items():
        # Without names, the remarks of files that hold one station each are pooled.
        alone = len({found.sounding.station for found in findings.soundings}) == 1
        worded = sentence.format(at="" if alone else f" of {listed(list(names), 6)}")
        (findings.warnings if sentence in _WARNINGS else findings.assumed).append(worded)


def _stations(files: Iterable[Findings]) -> list[list[_Segment]]:
    """Group by name and place. Each field of a LOTEM station has a sensor of its own."""
    namesakes: dict[tuple[str, str, str], list[list[_Segment]]] = {}
    for findings in files:
        for index, found in enumerate(findings.soundings):
            sounding = found.sounding
            if not isinstance(sounding, Transient):
                continue
            sensor = getattr(sounding.system, "field", "")
            key = (sounding.station.casefold(), found.position.line, sensor)
            places = namesakes.setdefault(key, [])
            for station in places[-_SEARCHED:]:
                first = station[0].findings.soundings[station[0].index]
                if (first.position.distance_to(found.position) or 0.0) <= SAME_PLACE:
                    break
            else:
                places.append(station := [])
            station.append(_Segment(findings, index, sounding))
    return [station for places in namesakes.values() for station in places]


def _clear_gates(sounding: Transient) -> tuple[Floats, Floats]:
    """Return the times and voltages of the gates that have a sign, in the order of time."""
    voltage = sounding.columns["voltage"]
    clear = sounding.usable & (sounding.column("quality") != 0)
    clear &= sounding.columns["time"] >= sounding.system.dead_time
    clear &= ~(abs(voltage) < _CLEAR * sounding.column("error"))
    order = np.argsort(sounding.time[clear])
    return sounding.time[clear][order], voltage[clear][order]


def _strongest(voltage: Floats) -> Floats:
    voters = voltage[np.argsort(-abs(voltage))[: np.clip(len(voltage) // 3, *_VOTERS)]]
    if len(voters) <= _VOTERS[0]:
        return voters
    return voters[_FADED * abs(voters) >= abs(voters[_VOTERS[0] - 1])]


def _decision(soundings: Sequence[Transient]) -> list[str]:
    """Return the remarks on a station's polarity; none if there is nothing to decide."""
    voltages = [_clear_gates(sounding)[1] for sounding in soundings]
    signs = [sounding.early_sign for sounding in soundings]
    voltage = np.concatenate(
        [sign * values if sign else [] for sign, values in zip(signs, voltages, strict=True)]
    )
    if not len(voltage):
        early = _strongest(np.concatenate(voltages))
        in_loop = not hasattr(soundings[0].system, "field")
        return [_OUTSIDE] if in_loop and 2 * np.sum(early < 0) > len(early) else []
    negative = np.mean(_strongest(voltage) < 0)
    if negative > 0.5:
        sizes = -voltage[voltage < 0]
        decays = sizes.max() > _DECAY * sizes.min()
        return [_NEGATED if negative > _MAJORITY and decays else _UNCLEAR]
    reversed_segments = (
        np.nanmean(sounding.early_sign * sounding.columns["voltage"] < 0) > 0.5
        for sounding in soundings
    )
    return [_KEPT] if any(reversed_segments) else []


def _opposed(soundings: Sequence[Transient]) -> bool:
    """Tell whether the strong gates of two segments differ in sign where they overlap."""
    curves = [_clear_gates(sounding) for sounding in soundings[:_SEARCHED] if sounding.early_sign]
    curves = [curve for curve in curves if len(curve[0]) >= _VOTERS[0]]
    for index, (time, voltage) in enumerate(curves):
        for other_time, other_voltage in curves[:index]:
            shared = (time >= other_time[0]) & (time <= other_time[-1])
            products = (voltage * np.interp(time, other_time, other_voltage))[shared][: _VOTERS[1]]
            if len(products) >= _VOTERS[0] and (products < 0).all():
                return True
    return False
