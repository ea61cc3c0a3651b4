"""A synthetic stand-in for the RMT and TEM survey of the Garzweiler I lignite mine.

Layout, frequencies, instrument settings and resistivities follow K. S. I. Farag (2005),
dissertation, Universität zu Köln. Coordinates, relief, dip and most thicknesses are invented,
and every measurement is computed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compute.constants import Floats
from compute.data.earth import LayeredEarth
from compute.data.soundings import MtSounding, Sounding, TemSounding
from compute.data.tem_system import TemSystem
from compute.forward.layered import mt
from compute.forward.layered.tem import TemForward
from compute.synthetic.sections import plane_waves

CRS = "EPSG:31466"  # Gauss-Krüger zone 2
_ORIGIN = np.array([2_534_000.0, 5_659_000.0])
_FREQUENCY = 1e3 * np.array(
    [
        *(252, 243, 234, 225, 216, 207, 198, 183, 177, 162),
        *(153, 118.7, 75, 65.8, 61.9, 24, 23.4, 21.7, 19.6),
    ]
)
_AZIMUTH = 10.0 * np.array([12, 3, 0, 8, 0, 12, 15, 0, 6, 3, 12, 12, 0, 6, 12, 12, 3, 0, 8])
_NOISE = 0.04
_CLAY_LENS = {1, 2, *range(7, 16), 21, 25, 30, 31, 32}  # Stations of the sand-covered area.
_IN_2D = "Sand area I"  # The line whose RMT feels the edges of the lenses.


@dataclass(frozen=True)
class _Line:
    name: str
    prefix: str
    first: int
    count: int
    spacing: float
    start: tuple[float, float]
    bearing: float
    tem_every: int


@dataclass(frozen=True)
class _Segment:
    current: float
    ramp: float
    base_frequency: float
    first_gate: float
    last_gate: float
    gates: int
    saturation: float


_LINES = (
    _Line("Coal area I", "C", 1, 21, 25.0, (0, 0), 79, 2),
    _Line("Coal area II", "C", 22, 21, 25.0, (-13, 69), 79, 2),
    _Line("Coal area III", "C", 43, 5, 30.0, (135, 135), 169, 2),
    _Line("Coal area IV", "C", 48, 3, 16.25, (392, 66), 169, 0),
    _Line("Sand area I", "S", 1, 29, 12.5, (480, 330), 90, 4),
    _Line("Sand area II", "S", 30, 7, 10.0, (586, 365), 180, 0),
)
_SEGMENTS = (
    _Segment(0.5, 3e-6, 64, 0.45e-6, 2.55e-3, 31, np.inf),  # NanoTEM, low gain
    _Segment(3.0, 3e-6, 64, 0.45e-6, 2.55e-3, 31, 2e-5),  # NanoTEM, high gain
    _Segment(8.5, 50e-6, 32, 44e-6, 6.15e-3, 22, np.inf),  # ZeroTEM
)


@dataclass(frozen=True)
class Site:
    """A station with its true earth and its noisy soundings."""

    name: str
    profile: str
    easting: float
    northing: float
    elevation: float
    earth: LayeredEarth
    soundings: list[Sounding]


def sites() -> Iterator[Site]:
    """Yield the 86 stations, 33 of them with TEM beside RMT. The noise is the same each time."""
    generator = np.random.default_rng(2002)
    for line in _LINES:
        across = _across_lenses(line) if line.name == _IN_2D else None
        heading = np.array([np.sin(np.radians(line.bearing)), np.cos(np.radians(line.bearing))])
        for index in range(line.count):
            number = line.first + index
            name, place = f"{line.prefix}{number:02}", line.start + index * line.spacing * heading
            elevation, earth = _ground(place[0], place[1], line.prefix == "S", number in _CLAY_LENS)
            clean = mt.response(earth, _FREQUENCY) if across is None else across[:, index]
            resistivity, phase = clean
            soundings: list[Sounding] = [_radio_sounding(name, resistivity, phase, generator)]
            if line.tem_every and index % line.tem_every == 0:
                soundings += [_transient(name, earth, segment, generator) for segment in _SEGMENTS]
            easting, northing = (_ORIGIN + place).round(1).tolist()
            yield Site(name, line.name, easting, northing, round(elevation, 2), earth, soundings)


def _ground(east: float, north: float, covered: bool, lens: bool) -> tuple[float, LayeredEarth]:
    """Return the elevation and the layers at a place. The seams rise to the north-east."""
    along = 0.98 * east + 0.19 * north
    seam_base = 37.5 + 0.0175 * along
    layers = [(250.0, 32.0), (70.0, 10.0), (22.0, 20.0), (15.7, 2.0)]
    if covered:
        surface = 68.5 + 0.2 * np.sin(east / 60)
        cover = surface - seam_base - 8.0
        sand = [(110.0, 1.5), (12.0, 3.0), (110.0, cover - 4.5)] if lens else [(110.0, cover)]
        layers = [*sand, (35.0, 8.0), *layers]
    else:
        thickness = 11.0 - 0.011 * along + 0.3 * np.sin(along / 45)
        surface = seam_base + thickness
        layers = [(28.0, thickness), *layers]
    resistivity, heights = np.array(layers).T
    return float(surface), LayeredEarth(np.append(resistivity, 140.0), heights.copy())


def _across_lenses(line: _Line) -> Floats:
    """Return ρa and phase by station and transmitter, on a line eastwards over 2D lenses."""

    def earth_at(distance: float) -> LayeredEarth:
        number = line.first + round(distance / line.spacing)
        east = line.start[0] + float(np.clip(distance, 0, line.spacing * line.count))
        lens = number in _CLAY_LENS and number < line.first + line.count
        return _ground(east, line.start[1], True, lens)[1]

    depths = np.concatenate([np.arange(0, 6, 0.375), np.geomspace(6, 200, 24)])
    te, tm, _, _ = plane_waves(
        earth_at, np.arange(line.count, dtype=float) * line.spacing, _FREQUENCY, depths
    )
    impedance = tm + (te - tm) * np.cos(np.radians(_AZIMUTH)) ** 2
    return np.array([abs(impedance) ** 2, np.angle(impedance, deg=True)])


def _radio_sounding(
    name: str, resistivity: Floats, phase: Floats, generator: np.random.Generator
) -> MtSounding:
    noise = _NOISE * generator.standard_normal((2, len(_FREQUENCY)))
    columns = {
        "frequency": _FREQUENCY,
        "azimuth": _AZIMUTH,
        "rho_xy": resistivity * (1 + noise[0]),
        "phase_xy": phase + np.degrees(noise[1] / 2),
        "rho_xy_error": _NOISE * resistivity,
        "phase_xy_error": np.full(len(_FREQUENCY), np.degrees(_NOISE / 2)),
    }
    return MtSounding(station=name, columns=columns)


def _transient(
    name: str, earth: LayeredEarth, segment: _Segment, generator: np.random.Generator
) -> TemSounding:
    system = TemSystem(
        loop_side=50.0, ramp=segment.ramp, base_frequency=segment.base_frequency, dead_time=2e-6
    )
    time = np.geomspace(segment.first_gate, segment.last_gate, segment.gates)
    clean = TemForward([(system, time)]).response(earth)
    background = 1e-10 * np.sqrt(1e-3 / time) * 8.5 / segment.current
    error = np.hypot(_NOISE * clean, background)
    voltage = np.minimum(clean + error * generator.standard_normal(len(time)), segment.saturation)
    error = np.minimum(error, _NOISE * segment.saturation)
    columns = {"time": time, "voltage": voltage, "error": error}
    return TemSounding(station=name, columns=columns, system=system)
