"""Whether the stations of a line and their data suit a 2D model. The limits are our own."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from compute.constants import Floats
from compute.data.masking import BLANK
from compute.data.soundings import Sounding
from compute.mt_analysis import invariants
from compute.mt_analysis.strike import regional_strike
from compute.mt_analysis.transfer import Transfer
from compute.results.sections import ComparedStation
from compute.results.trust import Finding, Remedy
from compute.wording import counted, length, listed

_SOME_3D, _MOSTLY_3D = 1 / 3, 0.6  # Shares of the tensors, as in the analysis of the strike.
_FEWEST_TENSORS = 10  # That say anything of a line.
_DIRECTIONAL = 0.25  # The share of the tensors that are not 1D, from which the strike matters.
_OFF_STRIKE = 15.0  # In degrees. Each mode then takes a fifteenth of the other.
_ROUGH_MISFIT = 2.0  # χ² per degree of freedom. Below it one strike serves, whatever the scatter.
_OBLIQUE = 30.0  # In degrees from square. The line then runs half as far along strike as across.
_FEWEST_STATIONS, _FEWEST_POINTS = 4, 3
_FEW_LEFT, _HARDLY_ANY_LEFT = 0.5, 0.2  # Shares of the measured points.
_UNSEEN_SHARE = 0.1  # Of a line's length, that may lie beyond the sight of every station.


def tensor_findings(
    transfers: Mapping[str, Transfer], strike: float, *, adjustable: bool
) -> Iterator[Finding]:
    """Yield what the tensors say against a 2D model with this strike.

    Parameters
    ----------
    transfers : mapping of str to Transfer
        By station, with their error floors.
    strike : float
        That of the model, in degrees east of north.
    adjustable : bool
        Whether the run can take another strike, or one mode alone.
    """
    if not transfers:
        return
    everything = Transfer.joined(list(transfers.values()))
    dimensions = invariants.dimensions(everything)
    if (known := int(np.isfinite(dimensions).sum())) < _FEWEST_TENSORS:
        return
    if (share := np.sum(dimensions == 3) / known) > _SOME_3D:
        owner = np.repeat(list(transfers), [len(transfer) for transfer in transfers.values()])
        names = sorted(transfers, key=lambda name: -np.sum(dimensions[owner == name] == 3))
        yield Finding(
            code="three_d_data",
            message=f"{100 * share:.0f} % of the tensors are 3D, most at {listed(names[:3])}. "
            "A 2D model may put bodies under the line that lie beside it.",
            trust="poor" if share > _MOSTLY_3D else "caution",
            remedies=[Remedy(label="Invert TM alone", settings={"modes": "tm"})] * adjustable,
        )
    if np.sum(dimensions > 1) / known > _DIRECTIONAL:
        yield from _strike(everything, strike, adjustable)


def _strike(everything: Transfer, strike: float, adjustable: bool) -> Iterator[Finding]:
    found = regional_strike(everything)
    if found is None:
        return
    if found.misfit > _ROUGH_MISFIT and (found.azimuth is None or not found.consistent):
        spread = "widely" if found.azimuth is None else f"by ± {found.spread:.0f}°"
        yield Finding(
            code="no_common_strike",
            message=f"There is no one strike: periods and stations scatter {spread}. The model has "
            f"{strike % 180:.0f}°, so it mixes TE and TM.",
            trust="caution",
        )
        return
    off = 0.0 if found.azimuth is None else (found.azimuth - strike + 45) % 90 - 45
    if abs(off) > max(_OFF_STRIKE, 2 * (found.error or 0.0)):
        better = round(strike + off) % 180
        yield Finding(
            code="other_strike",
            message=f"The tensors give a strike of {better}° or its normal, but the model has "
            f"{strike % 180:.0f}°, so it mixes TE and TM.",
            trust="caution",
            remedies=[Remedy(label=f"Take {better}°", settings={"strike": better})] * adjustable,
        )


def oblique_line(projection: float) -> Iterator[Finding]:
    """Yield the finding of a line that gains only `projection` m across the strike in each m."""
    if (angle := np.degrees(np.arccos(min(abs(projection), 1.0)))) > _OBLIQUE:
        yield Finding(
            code="oblique_line",
            message=f"The line is {angle:.0f}° from square to the strike. Bodies look "
            f"{1 / abs(projection):.1f} times as wide as they are, and must be long to be 2D.",
            trust="caution",
        )


def few_stations(places: Floats) -> Iterator[Finding]:
    """Yield the finding of a section with too few distinct `places`, in m, to outline a body."""
    if (count := len(np.unique(places))) < _FEWEST_STATIONS:
        yield Finding(
            code="few_stations",
            message=f"Stations at {count} places cannot show how the ground changes along a line.",
            trust="caution",
        )


def few_data(soundings: Sequence[Sounding]) -> Iterator[Finding]:
    """Yield the finding of data that are mostly masked. Values that were never measured pass."""
    reasons = np.array(
        [reason for own in soundings for mask in (own.masks or {}).values() for reason in mask]
    )
    measured = reasons[reasons != BLANK]
    if len(measured) and (share := float(np.mean(measured == ""))) < _FEW_LEFT:
        yield Finding(
            code="few_data",
            message=f"Only {100 * share:.0f} % of the measured points are left unmasked.",
            trust="poor" if share < _HARDLY_ANY_LEFT else "caution",
        )


def short_curves(stations: Sequence[ComparedStation]) -> Iterator[Finding]:
    """Yield the finding of curves too short to tell one depth from another."""
    lengths = [max(len(curve.residual[0]) for curve in own.data.values()) for own in stations]
    if (typical := int(np.median(lengths))) < _FEWEST_POINTS:
        yield Finding(
            code="short_curves",
            message=f"The typical station has {counted(typical, 'point')} on its curve, too few to "
            "tell one depth from another.",
            trust="caution",
        )


def sparse_stations(places: Floats, depths: Floats) -> Iterator[Finding]:
    """Yield the finding of stations that do not see the ground between them.

    Each sees about as far sideways as down. `places` and `depths` of investigation are in m.
    """
    order = np.argsort(places)
    gaps, sight = np.diff(places[order]), depths[order]
    unseen = np.maximum(gaps - sight[:-1] - sight[1:], 0)
    if unseen.sum() > _UNSEEN_SHARE * gaps.sum():
        yield Finding(
            code="sparse_stations",
            message=f"The stations are up to {length(gaps.max())} apart, and typically see "
            f"{length(np.median(depths))} deep. The ground under "
            f"{100 * unseen.sum() / gaps.sum():.0f} % of the line is out of their sight.",
            trust="caution",
        )
