"""A synthetic stand-in for the MT, TEM and DC profile across the Gurinai depression.

The layout and the kinds of ground follow the dissertations of Becken (2005) and Hölz (2007), TU
Berlin. Coordinates, relief and thicknesses are invented, and every measurement is computed:
MT in 2D, the others in 1D.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator

from compute.constants import Complexes, Floats
from compute.data.distortion import rotation, with_tensor
from compute.data.earth import LayeredEarth
from compute.data.mt import COMPONENTS
from compute.data.soundings import MtSounding, Sounding
from compute.methods.capabilities import GALVANIC
from compute.methods.noise import with_noise
from compute.mt_analysis.ellipses import distortion_matrix
from compute.settings.systems import DcSpacings, TemGates
from compute.synthetic.garzweiler import Site
from compute.synthetic.sections import plane_waves

CRS = "EPSG:32647"  # UTM zone 47 north
PROFILE = "AA′"
_WEST_END = (695_000.0, 4_525_000.0)
_SPACING = 1150.0  # m
STRIKE = 165.0
_FREQUENCY = np.geomspace(1e3, 0.1, 25)
_MT_NOISE, _TIPPER_NOISE = 0.03, 0.01
_WITHOUT = {"dc": {10, 11, 13, 14, 15, 17}, "tem": {16, 17, 18}}
# By station from the east: the resistivities of cover, aquifer, fill and basement, and the bases.
_COLUMNS = {
    1: ((95, 30, 5, 60), (50, 170, 430)),
    4: ((70, 30, 6, 500), (45, 150, 330)),
    8: ((45, 22, 9, 600), (20, 70, 210)),
    10: ((4, 2.5, 7, 80), (25, 90, 330)),
    13: ((0.5, 1, 5, 30), (40, 110, 650)),
    15: ((2.5, 1, 4, 20), (40, 130, 380)),
    18: ((1.2, 1, 3, 15), (35, 130, 220)),
}
_SEGMENTS = {
    0.5: (1.5, 2.2, 3.2, 4.6, 6.8, 10, 15),
    3.0: (10, 15, 22, 32, 46, 68),
    15.0: (46, 68, 100, 140, 190, 237, 287),
}
_SYSTEMS: tuple[tuple[TemGates | DcSpacings, float], ...] = (
    (
        TemGates(
            method="tem",
            time=tuple(np.geomspace(1.7e-4, 0.1, 26)),
            loop_side=100,
            receiver="coincident",
            ramp=1.2e-4,
        ),
        0.015,
    ),
    (
        DcSpacings(
            method="dc",
            ab2=[spacing for spacings in _SEGMENTS.values() for spacing in spacings],
            mn2=[dipole for dipole, spacings in _SEGMENTS.items() for _ in spacings],
        ),
        0.02,
    ),
)


@dataclass(frozen=True)
class ShiftedSite(Site):
    """The MT determinant's resistivity is `shift` times the true one. `angles` are βx and βy."""

    shift: float
    angles: Floats


def sites() -> Iterator[ShiftedSite]:
    """Yield the 18 stations. The noise is the same each time."""
    generator = np.random.default_rng(2004)
    across = _SPACING * np.cos(np.radians(STRIKE))  # From one station to the next, along -y.
    depths = np.concatenate([[0], np.geomspace(2, 40_000, 60)])
    fields = plane_waves(
        lambda y: _earth(-y / across), -across * np.arange(1, 19), _FREQUENCY, depths
    )
    fields[3] /= fields[3, 0]
    for number in range(1, 19):
        name, earth, angles = f"s{number:02}", _earth(number), generator.uniform(-14, 14, 2)
        shift = 2.1 if number == 6 else float(10 ** generator.uniform(-0.14, 0.14))
        soundings: list[Sounding] = [_tensor(name, fields[:, number - 1], shift, angles, generator)]
        soundings += [
            _disturbed(with_noise(system.record(earth), noise, generator, 3e-11), name, generator)
            for system, noise in _SYSTEMS
            if number not in _WITHOUT.get(system.method, ())
        ]
        easting, northing = (
            _WEST_END[0] + (18 - number) * _SPACING,
            _WEST_END[1] + generator.uniform(-60, 60),
        )
        elevation = 1000 + 0.35 * (number - 12) ** 2
        yield ShiftedSite(
            name,
            PROFILE,
            easting,
            round(northing),
            round(elevation, 1),
            earth,
            soundings,
            shift,
            angles,
        )


def _earth(number: float) -> LayeredEarth:
    """Return the layers at a station, or between two."""
    table = np.log([[*resistivity, *bases] for resistivity, bases in _COLUMNS.values()])
    values = np.exp(PchipInterpolator(list(_COLUMNS), table)(np.clip(number, 1, 18)))
    return LayeredEarth(values[:4], np.diff(values[4:], prepend=0.0))


def _tensor(
    name: str, fields: Complexes, shift: float, angles: Floats, generator: np.random.Generator
) -> MtSounding:
    """Distort a station's 2D response, turn it to north, and add noise. s01 is the base station."""
    te, tm, tipper, horizontal = fields
    matrix, back, count = distortion_matrix(angles), rotation(-STRIKE), len(_FREQUENCY)
    matrix *= np.sqrt(shift / np.linalg.det(matrix))
    regional = np.array([[0 * te, te], [-tm, 0 * te]]).transpose(2, 0, 1)
    impedance = back @ matrix @ regional @ back.T * np.sqrt(5 * _FREQUENCY)[:, None, None]
    rows = _MT_NOISE / 2 * np.linalg.norm(impedance, axis=2, keepdims=True) * np.ones(2)
    noise = generator.standard_normal((count, 6, 2)) @ np.array([1, 1j])
    columns = {"frequency": _FREQUENCY}
    tippers = np.outer(tipper, back[:, 1]) + _TIPPER_NOISE * noise[:, 4:]
    anomaly = np.outer(horizontal - 1, np.outer(back[:, 1], back[:, 1]))
    names = ["tipper_x", "tipper_y", *(f"perturbation_{component}" for component in COMPONENTS)]
    for key, values in zip(names, np.hstack([tippers, anomaly]).T, strict=True):
        columns |= {f"{key}_real": values.real, f"{key}_imaginary": values.imag}
    columns |= {f"tipper_{axis}_error": np.full(count, _TIPPER_NOISE) for axis in "xy"}
    noisy = impedance + rows * noise[:, :4].reshape(-1, 2, 2)
    return with_tensor(MtSounding(station=name, columns=columns), noisy, rows)


def _disturbed(sounding: Sounding, name: str, generator: np.random.Generator) -> Sounding:
    """Add what small bodies at the electrodes of a DC sounding do: a jump where MN changes."""
    factor = np.ones(len(sounding))
    if GALVANIC.held_by(sounding):
        for dipole in list(_SEGMENTS)[:-1]:
            factor[sounding.columns["mn2"] == dipole] = np.exp(generator.normal(0, 0.06))
    columns = {
        key: values * factor if key.startswith("rho") else values
        for key, values in sounding.columns.items()
    }
    return replace(sounding, station=name, columns=columns)
