"""What one MT station's tensors say of its dimensionality, strike and distortion."""

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.documents import numbers
from compute.mt_analysis import c_response, dimensionality, ellipses, invariants, strike
from compute.mt_analysis.transfer import Transfer
from compute.results import tensors

_MAX_FITTED = 400  # Periods of a D+ fit.


def analyse_station(name: str, transfer: Transfer, frame: float) -> tensors.AnalysedStation:
    """Describe a station, with x of its impedances and ellipses at `frame`° east of north."""
    turned = transfer.turned(frame) if transfer.complete.any() else transfer
    north, dimensions = transfer.turned(0.0).impedance, invariants.dimensions(transfer)
    (telluric, errors), local = ellipses.telluric_ellipses(turned), strike.local_strike(transfer)
    singular = invariants.modified_svd(north)._asdict()
    singular_values = singular.pop("values")
    swift_angle, swift_skew = invariants.swift(north)
    return tensors.AnalysedStation(
        **dimensionality.describe_strike(strike.regional_strike(transfer)),
        station=name,
        character=dimensionality.dominant_dimension(dimensions),
        shares=dimensionality.dimension_shares(dimensions),
        local_strike=local.azimuth if local else None,
        period=transfer.period.tolist(),
        dimension=numbers(dimensions),
        impedance=tensors.ImpedanceCurves(
            **_polar(turned.impedance.reshape(-1, 4)), error=_rows(turned.error.reshape(-1, 4))
        ),
        average=tensors.PolarCurve(**_polar(invariants.berdichevsky_average(north))),
        swift=tensors.SwiftCurves(angle=numbers(swift_angle), skew=numbers(swift_skew)),
        phase_tensor=tensors.PhaseTensorCurves(**_listed(invariants.phase_tensor(north)._asdict())),
        singular=tensors.SingularCurves(**_listed(singular), **_polar(singular_values)),
        telluric=tensors.TelluricEllipses(**_listed(telluric._asdict())),
        telluric_error=tensors.TelluricEllipses(**_listed(errors._asdict())),
        mean_ellipticity=_mean(*ellipses.weighted_mean(telluric.ellipticity, errors.ellipticity)),
        distortion_angles=_mean(*ellipses.distortion_angles(turned)),
        regional=tensors.RegionalCurves(
            ellipses=tensors.PolarCurves(**_polar(ellipses.regional_from_ellipses(turned))),
            matrix=tensors.PolarCurves(**_polar(ellipses.regional_from_matrix(turned))),
        ),
        arrows=tensors.InductionArrows(
            real=_rows(transfer.tipper.real), imaginary=_rows(transfer.tipper.imag)
        ),
        layered={
            component: _test_layering(turned.period, *curve)
            for component, curve in _curves(turned).items()
        },
    )


def _curves(transfer: Transfer) -> dict[str, tuple[Complexes, Floats]]:
    """Return xy, yx and the determinant in the first quadrant, each with its error."""
    impedance, error = transfer.impedance, transfer.error
    return {
        "xy": (impedance[:, 0, 1], error[:, 0, 1]),
        "yx": (-impedance[:, 1, 0], error[:, 1, 0]),
        "determinant": (invariants.determinant(impedance), (error[:, 0, 1] + error[:, 1, 0]) / 2),
    }


def _test_layering(
    period: Floats, impedance: Complexes, error: Floats
) -> tensors.LayeringTest | None:
    known = np.flatnonzero((abs(impedance) > 0) & (error > 0))
    known = known[:: 1 + len(known) // _MAX_FITTED]
    if not len(known):
        return None
    period, scale = period[known], c_response.response(period[known], np.ones(len(known), complex))
    measured = scale * impedance[known]
    best = c_response.fit_d_plus(period, measured, abs(scale) * error[known])
    return tensors.LayeringTest(
        period=period.tolist(),
        rms=best.rms,
        measured=tensors.PolarCurve(**_polar(impedance[known])),
        best=tensors.PolarCurve(**_polar(best.response / scale)),
        determinants_pass=c_response.passes_determinants(period, measured),
        pairs_passing=float(c_response.passing_pairs(period, measured).mean()),
        schmucker=_depth_transform(*c_response.rho_star_transform(period, measured)),
        bostick=_depth_transform(*c_response.bostick_transform(period, measured)),
    )


def _depth_transform(depth: Floats, resistivity: Floats) -> tensors.DepthTransform:
    return tensors.DepthTransform(depth=numbers(depth), rho=numbers(resistivity))


def _mean(mean: Floats, scatter: Floats) -> tensors.MeanOverPeriods:
    return tensors.MeanOverPeriods(mean=numbers(mean), scatter=numbers(scatter))


def _polar(impedance: Complexes) -> dict[str, list]:
    return _listed({"rho": abs(impedance) ** 2, "phase": np.angle(impedance, deg=True)})


def _listed(arrays: dict[str, np.ndarray]) -> dict[str, list]:
    return {name: _rows(values) for name, values in arrays.items()}


def _rows(values: Floats) -> list:
    """Arrays have the period first, and results have it last."""
    return numbers(values.T)
