"""A synthetic stand-in for the northern TEM profile across the Jingsutu graben.

The layout and the kinds of ground follow the dissertation of Hölz (2007), TU Berlin. Coordinates
and outlines are invented, and every measurement is computed in 2.5D.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.interpolate import CubicSpline

from compute.constants import Document, Floats
from compute.data.bodies import Body, SectionEarth, VolumeEarth
from compute.data.earth import LayeredEarth
from compute.data.tem import TemSounding
from compute.data.tem_system import TemSystem
from compute.forward.finite_element import tem_responses
from compute.forward.finite_element.grid_design import grid_conductivity
from compute.forward.finite_element.loops import Loop
from compute.methods.noise import with_noise
from compute.synthetic.garzweiler import Site
from compute.synthetic.records import as_npy, harmonics

CRS = "EPSG:32647"  # UTM zone 47 north
PROFILE, ELEVATION, AZIMUTH = "Profile N", 920.0, 105.0
_WEST_END = (640_000.0, 4_640_000.0)
DISTANCES = 100.0 * np.arange(44)
SYSTEM = TemSystem(loop_side=100, receiver="coincident", ramp=1.2e-4)
TIME = np.geomspace(1.7e-4, 0.08, 25)
_NOISE, _BACKGROUND = 0.015, 2e-11
_RATE, _HALF_CYCLES, _CURRENT = 20_000.0, 128, 5.0
_FULL = 2**15 - 1
_STEP = 10 / 2**15  # V
FAR = 20_000.0

# From the top of the stack down: resistivity, and vertices as distance and depth.
BASEMENT = 200.0
BODIES: dict[str, tuple[float, list[tuple[float, float]]]] = {
    "Dry cover": (40.0, [(-FAR, 0), (FAR, 0), (FAR, 10), (-FAR, 10)]),
    "Brine-filled clay": (
        0.8,
        [(850, 330), (1500, 110), (2900, 25), (2900, 55), (1600, 190), (950, 400)],
    ),
    "Wedge under the rhyolite": (10.0, [(300, 10), (1500, 10), (900, 150), (400, 150)]),
    "Saline fill": (
        2.8,
        [(400, 150), (900, 150), (1500, 10), (3300, 10), (3000, 230), (2000, 420), (650, 480)],
    ),
    "Brackish fill": (10.0, [(3300, 10), (4000, 10), (3500, 150), (3000, 230)]),
    "Eastern basement": (
        60.0,
        [(2000, 420), (3000, 230), (3500, 150), (4000, 10), (FAR, 10), (FAR, FAR), (2000, FAR)],
    ),
}


def earth() -> SectionEarth:
    bodies = (Body(np.array(points, float), np.array([value])) for value, points in BODIES.values())
    return SectionEarth(LayeredEarth(np.array([BASEMENT]), np.zeros(0)), tuple(bodies))


def loops() -> list[Loop]:
    return [Loop(x, 0.0, SYSTEM, TIME) for x in DISTANCES.tolist()]


def place(distance: float, aside: float = 0.0) -> tuple[float, float]:
    """Return the easting and northing of a point along the profile, or to the right of it."""
    step = (distance + 1j * aside) * np.exp(1j * np.radians(AZIMUTH))
    return round(_WEST_END[0] + step.imag, 1), round(_WEST_END[1] + step.real, 1)


def voltages(progress: Callable[[float], None] = lambda share: None) -> Floats:
    """Return the noiseless decay of each station. This takes some seconds."""
    # Coarser than a test's mesh, so that no test meets its own errors again.
    volume, every = VolumeEarth.endless(earth()), loops()
    found: list[Floats] = []
    for group in tem_responses.group_by_grid(every):
        progress(len(found) / len(every))
        posed = tem_responses.build_tem_simulation(
            volume, [every[index] for index in group], 0.6, dimension="2.5d"
        )
        found += posed.voltages(grid_conductivity(volume, posed.grid))
    return np.array(found)


def sites(decays: Floats) -> Iterator[Site]:
    """Yield the 44 stations from their `voltages`. The noise is the same each time."""
    generator, host = np.random.default_rng(2007), earth().host
    for number, (distance, voltage) in enumerate(zip(DISTANCES, decays, strict=True), 1):
        name, columns = f"N{number:02}", {"time": TIME, "voltage": voltage}
        clean = TemSounding(station=name, columns=columns, system=SYSTEM)
        sounding = with_noise(clean, _NOISE, generator, _BACKGROUND)
        yield Site(name, PROFILE, *place(distance), ELEVATION, host, [sounding])


def raw_records(decays: Floats) -> Iterator[tuple[str, str, bytes, Document]]:
    """Yield the station, the name, the file and the options of some raw records.

    N12 is quiet. N38 has power-line and generator harmonics, a drift, and a windy first third.
    """
    generator, time = np.random.default_rng(20), TIME[0] + np.arange(1536) / _RATE
    signs = (-1.0) ** np.arange(_HALF_CYCLES)[:, None]
    for number, gain, error in ((12, 10, 1.04), (12, 1000, 1.0), (38, 300, 1.0)):
        curve = CubicSpline(np.log(TIME), np.log(decays[number - 1]))
        values = signs * np.exp(curve(np.log(time))) * error
        values += 1e-9 * generator.standard_normal(values.shape)
        if number == 38:
            lines = {150.0: 6e-8, 250.0: 3e-8, 350.0: 2e-8, 1310.0: 4e-8}
            values += harmonics(time, _HALF_CYCLES, lines, generator)
            values += np.linspace(0, 1.5e-8, _HALF_CYCLES)[:, None]
            values[:40] += harmonics(time, 40, {9.0: 2e-8, 17.0: 1e-8}, generator)
        volts = values * gain * _CURRENT * SYSTEM.loop_area
        stored = np.clip(np.round(volts / _STEP), -_FULL, _FULL) * _STEP
        options = {
            "method": "transients",
            "sample_rate": _RATE,
            "first_time": TIME[0],
            "polarity": "alternating",
        }
        options |= {"voltage_unit": "V", "gain": gain, "current": _CURRENT, "layout": "rows"}
        options |= SYSTEM.model_dump(include={"loop_side", "receiver", "ramp"})
        yield (
            f"N{number}",
            f"N{number} gain {gain} (synthetic).npy",
            as_npy(stored.astype(np.float32)),
            options,
        )
