"""How far a strike analysis can be trusted. The limits are our own."""

from collections.abc import Iterator, Mapping

import numpy as np

from compute.mt_analysis import galvanic_distortion
from compute.mt_analysis.transfer import Transfer
from compute.results.tensors import StrikeResult
from compute.results.trust import Finding, Trust
from compute.wording import figure

_RANDOM_SPREAD = 20.0  # Degrees. Strikes at random have 26.
_MUCH_3D, _MOSTLY_3D = 1 / 3, 0.6  # Shares of the tensors.
_ROUGH_MISFIT = 2.0


def strike_findings(analysis: StrikeResult, stations: Mapping[str, Transfer]) -> list[Finding]:
    """Return what speaks against one strike, and the stations whose level is in doubt."""
    return [*_against_one_strike(analysis), *_shifted_stations(stations)]


def _against_one_strike(analysis: StrikeResult) -> Iterator[Finding]:
    dimensions = [
        dimension for station in analysis.stations for dimension in station.dimension if dimension
    ]
    if not dimensions:
        message = "No period has all four elements, which a strike needs."
        yield Finding(code="no_tensor", message=message, trust="poor")
        return
    if analysis.strike is not None and not analysis.consistent:
        yield _no_common_strike(analysis, analysis.strike)
    if (share := dimensions.count(3) / len(dimensions)) > _MUCH_3D:
        yield Finding(
            code="three_dimensional",
            message=f"{100 * share:.0f} % of the tensors are 3D, and 3D ground has no strike.",
            trust="poor" if share > _MOSTLY_3D else "caution",
        )
    elif (misfit := analysis.misfit or 0) > _ROUGH_MISFIT:
        yield Finding(
            code="misfit",
            message=f"2D ground with distortion fits the tensors only roughly: χ² is {misfit:.1f} "
            "for each degree of freedom.",
            trust="caution",
        )


def _no_common_strike(analysis: StrikeResult, strike: float) -> Finding:
    spread = analysis.strike_error or 0.0
    message = f"There is no one strike: periods and stations scatter by ± {spread:.0f}°."
    bands = [band.strike for band in analysis.bands if band.strike is not None]
    if len(bands) > 1:
        nearest = (strike + (band - strike + 45) % 90 - 45 for band in bands)
        angles = ", ".join(f"{angle % 180:.0f}°" for angle in nearest)
        message += f" From short periods to long, the decades give {angles}, or their normals."
    trust: Trust = "poor" if spread > _RANDOM_SPREAD else "caution"
    return Finding(code="no_common_strike", message=message, trust=trust)


def _shifted_stations(stations: Mapping[str, Transfer]) -> Iterator[Finding]:
    for name, factors in galvanic_distortion.level_factors(stations).items():
        far = abs(np.log(factors)) > np.log(galvanic_distortion.LARGEST_USUAL_SHIFT)
        if far.any():
            curves = " and ".join(np.array(["ρxy", "ρyx"])[far])
            sizes = " and ".join(map(figure, factors[far]))
            yield Finding(
                code="static_shift",
                message=f"{curves} {'are' if far.all() else 'is'} {sizes} times the stations' "
                "median: a static shift, a wrong gain or other ground. The strike does not depend "
                "on it, but resistivities and depths do.",
                trust="caution",
                station=name,
            )
