"""A synthetic stand-in for the MT, TEM and DC profile across the Gurinai depression.

The layout and the kinds of ground follow the dissertations of Becken (2005) and Hölz (2007), TU
Berlin. Coordinates, relief and thicknesses are invented, and every measurement is computed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding
from compute.kinds.systems import DcSpacings, MtFrequencies, System, TemGates
from compute.synthetic.garzweiler import Site
from compute.synthetic.noise import with_noise

CRS = "EPSG:32647"  # UTM zone 47 north
PROFILE = "AA′"
_WEST_END = (695_000.0, 4_525_000.0)
_SPACING = 1150.0  # m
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
_SYSTEMS: tuple[tuple[System, float], ...] = (
    (MtFrequencies(method="mt", frequency=np.geomspace(1e3, 1, 22).tolist()), 0.03),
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
            ab2=[each for spacings in _SEGMENTS.values() for each in spacings],
            mn2=[dipole for dipole, spacings in _SEGMENTS.items() for _ in spacings],
        ),
        0.02,
    ),
)


@dataclass(frozen=True)
class ShiftedSite(Site):
    """The MT apparent resistivities are `shift` times the true ones."""

    shift: float


def sites() -> Iterator[ShiftedSite]:
    """Yield the 18 stations. The noise is the same each time."""
    generator = np.random.default_rng(2004)
    table = np.log([[*resistivity, *bases] for resistivity, bases in _COLUMNS.values()])
    for number in range(1, 19):
        name = f"s{number:02}"
        values = np.exp([np.interp(number, list(_COLUMNS), column) for column in table.T])
        earth = LayeredEarth(values[:4], np.diff(values[4:], prepend=0.0))
        shift = 2.1 if number == 6 else float(10 ** generator.uniform(-0.14, 0.14))
        soundings = [
            _disturbed(
                with_noise(system.record(earth), noise, generator, 3e-11), name, shift, generator
            )
            for system, noise in _SYSTEMS
            if number not in _WITHOUT.get(system.method, ())
        ]
        easting, northing = (
            _WEST_END[0] + (18 - number) * _SPACING,
            _WEST_END[1] + generator.uniform(-60, 60),
        )
        elevation = 1000 + 0.35 * (number - 12) ** 2
        yield ShiftedSite(
            name, PROFILE, easting, round(northing), round(elevation, 1), earth, soundings, shift
        )


def _disturbed(
    sounding: Sounding, name: str, shift: float, generator: np.random.Generator
) -> Sounding:
    """Add what small bodies at the electrodes do: a static shift, or a jump where MN changes."""
    factor = {"mt": shift}.get(sounding.method, 1.0) * np.ones(len(sounding))
    if sounding.method == "dc":
        for dipole in list(_SEGMENTS)[:-1]:
            factor[sounding.columns["mn2"] == dipole] = np.exp(generator.normal(0, 0.06))
    columns = {
        key: values * factor if key.startswith("rho") else values
        for key, values in sounding.columns.items()
    }
    return replace(sounding, station=name, columns=columns)
