"""Whether a sounding at 0, 0 stands at the origin of a local grid, or was never placed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from compute.data.positions import Position, is_near_origin
from compute.formats.findings import Findings


def settle(contents: Sequence[Findings], known: Iterable[Position]) -> None:
    """Place a station at 0, 0 if it is the only one there, and others lie around it.

    The others are those of its own file or, if that places none, those of the batch and the survey.
    """
    zeroed = [_zeroed(findings) for findings in contents]
    if not any(zeroed):
        return
    own = [[found.position for found in findings.soundings] for findings in contents]
    alone = [not _local(places) for places in own]
    strays = set().union(*(names for names, lone in zip(zeroed, alone, strict=True) if lone))
    everywhere = _local([*known, *(place for places in own for place in places)])
    for findings, names, places, lone in zip(contents, zeroed, own, alone, strict=True):
        rivals, around = (strays, everywhere) if lone else (names, _local(places))
        if not names or not around:
            continue
        if len(rivals) > 1 or not is_near_origin(np.array(around)):
            findings.assumed.append("The position 0, 0 counts as unknown.")
            continue
        findings.assumed.append("The position 0, 0 is the origin of the local grid.")
        origin = Position(easting=0.0, northing=0.0)
        findings.soundings[:] = [
            replace(found, position=found.position.overlaid(origin))
            if found.position.zeroed
            else found
            for found in findings.soundings
        ]


def _zeroed(findings: Findings) -> set[str]:
    return {
        found.sounding.station.casefold() for found in findings.soundings if found.position.zeroed
    }


def _local(places: Iterable[Position]) -> list[tuple[float, float]]:
    return [
        (place.easting, place.northing)
        for place in places
        if place.latitude is None and place.easting is not None and place.northing is not None
    ]
