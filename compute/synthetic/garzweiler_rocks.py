"""Units, boreholes and samples of the synthetic Garzweiler survey.

The samples' names, units, DC resistivities and mean SIP resistivities and frequency effects are
published measurements: Farag (2005), Tables 5.1 and 5.2. Their depths are invented, their
spectra are computed, and so are the boreholes.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compute.data.boreholes import BoreholeRecord, Interval, Log
from compute.data.positions import Position, gridded
from compute.data.spectra import Cell, Spectrum
from compute.lab.relaxations import relaxation
from compute.synthetic.garzweiler import CRS, Site

CREDIT = "DC resistivity measured by Farag (2005). The depth and any spectrum are synthetic."
USABLE_BAND = (1.0, 1e4)  # Hz

# Name, colour, pattern, and how the drillers describe it, from the top down.
UNITS = (
    ("Surface Sand", "#f1dd93", "dots", "sand, light yellow"),
    ("Clay lens", "#a9b784", "dashes", "clay, yellowish green"),
    ("Garzweiler Coal", "#5c4332", "plain", "lignite, upper seam"),
    ("Neurath Sand", "#f6ecc6", "dots", "fine sand, micaceous"),
    ("Neurath Silt", "#d3c7a4", "dashes", "silty sand, greyish"),
    ("Frimmersdorf Coal", "#332a26", "plain", "lignite, main seam"),
    ("Frimmersdorf Clay", "#93806c", "dashes", "organic clay"),
    ("Frimmersdorf Sand", "#e8c88e", "dots", "fine sand, pale yellow"),
)
HOLES = {"WS 1380": "C32", "WS 1452": "S01"}  # With the station that each stands beside.
_DRILLED = {"WS 1380": 95.0, "WS 1452": 100.0}
_FREQUENCY = np.logspace(-1, 6, 29)

# DC mean and deviation in ohm m, SIP mean in ohm m, and the middle of the PFE range in percent.
_PUBLISHED = (
    (664.5, 57.0, 500.5, 1.04),
    (638.8, 62.1, 600.1, 1.07),
    (10.2, 0.3, 8.3, 0.31),
    (12.4, 0.8, 0, 0),
    (50.0, 2.1, 45.5, 1.02),
    (42.0, 3.1, 60.1, 0.98),
    (222.4, 16.3, 270.3, 1.41),
    (282.2, 28.0, 340.5, 0.6),
    (60.6, 1.4, 85.8, 0.28),
    (79.7, 5.4, 75.6, 0.3),
    (36.1, 1.2, 40.8, 0.74),
    (37.9, 1.8, 39.2, 0.61),
    (14.8, 1.1, 11.3, 0.68),
    (16.6, 1.1, 0, 0),
    (163.1, 3.7, 270.8, 0.89),
    (199.9, 18.7, 230.7, 0.94),
)  # The range of S8 is mostly negative, which no rock gives, so a value near its top stands for it.


@dataclass(frozen=True)
class Plug:
    """A sample with its unit and its place in a borehole. Dummies have neither."""

    name: str
    spectrum: Spectrum | None
    unit: str = ""
    hole: str = ""
    depth: float | None = None
    resistivity: float | None = None
    spread: float | None = None


def layer_units(site: Site) -> list[int]:
    """Return the index in `UNITS` of each layer of a site's earth."""
    cover = {6: [], 7: [0], 9: [0, 1, 0]}[len(site.earth.resistivity)]
    return [*cover, *range(2, len(UNITS))]


def borehole(name: str, site: Site) -> BoreholeRecord:
    """Return a synthetic borehole beside a site, with that site's layers."""
    tops, depth = site.earth.tops.round(1), np.arange(0.25, _DRILLED[name], 0.25)
    intervals = tuple(
        Interval(top=top, base=base, description=UNITS[unit][3])
        for top, base, unit in zip(
            tops, [*tops[1:], _DRILLED[name]], layer_units(site), strict=True
        )
    )
    noise = 0.2 * np.random.default_rng(len(intervals)).standard_normal(len(depth))
    level = np.log(site.earth.resistivity_at(depth)) + noise
    blurred = np.exp(np.convolve(np.pad(level, 2, "edge"), np.full(5, 0.2), "valid"))
    log = Log(
        name="Resistivity",
        unit="Ωm",
        description="synthetic",
        depth=depth.tolist(),
        values=blurred.round(1).tolist(),
    )
    place = gridded(site.easting + 3, site.northing + 8, CRS)
    return BoreholeRecord(
        name, place.overlaid(Position(elevation=site.elevation)), intervals, (log,)
    )


def plugs(holes: dict[str, BoreholeRecord]) -> Iterator[Plug]:
    """Yield the 16 samples, two to a unit, and two dummies."""
    generator = np.random.default_rng(2005)
    for index, (mean, spread, magnitude, effect) in enumerate(_PUBLISHED):
        name, (unit, _, _, description) = f"S{index + 1}", UNITS[index // 2]
        hole = "WS 1452" if index < 4 else "WS 1380"
        bed = [
            interval for interval in holes[hole].intervals if interval.description == description
        ][-1]
        depth = round(bed.top + (bed.base - bed.top) * (1 + index % 2) / 3, 1)
        spectrum = _spectrum(name, magnitude, effect, generator) if magnitude else None
        yield Plug(name, spectrum, unit, hole, depth, mean, spread)
    for resistivity in (15, 390):
        name = f"Dummy {resistivity} Ωm"
        yield Plug(name, _spectrum(name, resistivity, 0.0, generator))


def _spectrum(
    name: str, magnitude: float, effect: float, generator: np.random.Generator
) -> Spectrum:
    """Return one Pelton term, with noise below the usable band and coupling above it."""
    angular, chargeability = 2 * np.pi * _FREQUENCY, 0.11 * effect
    shape = np.log(10 ** generator.uniform(-3.2, -2.2)), generator.uniform(0.3, 0.45)
    values = 1 - chargeability * (1 - relaxation(np.log(angular), *np.array(shape)))
    values *= magnitude / (1 - chargeability / 2) / (1 + 1j * angular * 1e-11 * magnitude)
    error = np.outer([1e-3, 0.25], 1 + 8 * (USABLE_BAND[0] > _FREQUENCY))
    noise = error * generator.standard_normal(error.shape)
    columns = {
        "frequency": _FREQUENCY,
        "magnitude": abs(values) * (1 + noise[0]),
        "phase": 1e3 * np.angle(values) + noise[1],
        "magnitude_error": abs(values) * error[0],
        "phase_error": error[1],
    }
    return Spectrum(station=name, columns=columns, system=Cell())
