"""Plain models on a line whose other stations may be polarised.

Alone, such a station may pass every test. But its neighbours' ground is probably its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compute.diagnostics.tem.polarisation import (
    POLARISATION,
    TAKE_POLARISED,
    UNDECIDED,
    conductor_in,
    holds_for_line,
    top_of_conductor,
)
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.results.one_d import InvertedStation
from compute.results.trust import Finding
from compute.wording import counted, figure

_SLOW_TAILS = ("slow_decay", "magnetic_soil")
_SHARE_FOR_TAILS = 1 / 3  # Of a line. A slow decay has commoner causes than a strong conductor.
_LEAST_SHARE = 0.2  # Of the depth of investigation. That much is always left.


class Doubt(NamedTuple):
    """A finding, and the depth in m that is left to trust."""

    finding: Finding
    depth: float


def doubts_beside_polarisation(results: Sequence[InvertedStation]) -> dict[int, Doubt]:
    """Return, by index, the doubt on each conductor or slow decay that may be polarisation."""
    loops = {
        index: result
        for index, result in enumerate(results)
        if any(curve.method in LOOP_TRANSIENTS.methods() for curve in result.data)
    }
    plain = {index: result for index, result in loops.items() if not result.model.chargeability}
    named = {index for index, result in loops.items() if _on_polarisation(result)}
    return _slow_decays(plain, named, len(loops)) | _conductors(plain, named)


def _on_polarisation(result: InvertedStation) -> list[Finding]:
    return [finding for finding in result.findings if finding.code in (POLARISATION, UNDECIDED)]


def _are_many(named: int, stations: int) -> bool:
    return named >= 2 and holds_for_line([index < named for index in range(stations)])


def _slow_decays(
    plain: dict[int, InvertedStation], named: set[int], stations: int
) -> dict[int, Doubt]:
    if len(named) < max(2, _SHARE_FOR_TAILS * stations):
        return {}
    return {
        index: Doubt(
            _finding(len(named - {index}), "The slow late decay here may have the same cause."),
            result.depth_of_investigation,
        )
        for index, result in plain.items()
        if any(finding.code in _SLOW_TAILS for finding in result.findings)
        and all(finding.trust == "good" for finding in _on_polarisation(result))
    }


def _conductors(plain: dict[int, InvertedStation], named: set[int]) -> dict[int, Doubt]:
    conductors = {}
    for index, result in plain.items():
        # A conductor that is disputed already lies below its station's depth of investigation.
        depth = np.inf if index in named else result.depth_of_investigation
        if least := conductor_in(result.model.isotropic_earth(), depth):
            conductors[index] = least
    if not _are_many(len(named & conductors.keys()), len(conductors)):
        return {}
    doubts = {}
    for index in conductors.keys() - named:
        result, least = plain[index], conductors[index]
        top = top_of_conductor(result.model.isotropic_earth(), least)
        depth = max(top, _LEAST_SHARE * result.depth_of_investigation)
        consequence = (
            f"If it is here too, the conductor of {figure(least)} Ωm may be false, so the depth of "
            f"investigation ends at {figure(depth)} m."
        )
        doubts[index] = Doubt(_finding(len(named), consequence), depth)
    return doubts


def _finding(others: int, consequence: str) -> Finding:
    where = counted(others, "other station")
    return Finding(
        code="polarisation_nearby",
        message=f"The ground may be polarisable at {where}. {consequence}",
        trust="caution",
        remedies=[TAKE_POLARISED],
    )
