"""Small rasters, and dense tippers, for tests and benchmarks."""

import numpy as np

import compute
from compute.formats.rasters import geotiff
from tests import lines, loops


def tiff(values, corner=(500_000, 5_600_000), cell=30, crs="EPSG:32632", **options):
    placing = np.array([[cell, 0, corner[0]], [0, -cell, corner[1]]], float)
    return geotiff(np.array(values, ndmin=3), placing, crs, **options)


def around(station):
    """Return a slope that is 110 m high at a station, and rises by 1 m in 100 to the east."""
    east = 20 * (np.arange(60) - 29.5)
    values = np.tile(110 + east / 100, (60, 1)).astype(np.float32)
    return tiff(values, (station.easting - 600, station.northing + 600), 20, station.survey.crs)


def tile(side=3601):
    """Return the heights of an SRTM tile, with some thousand voids."""
    steps = np.linspace(0, 1, side, dtype=np.float32)
    values = (1500 + 900 * np.sin(40 * steps)[:, None] * np.cos(33 * steps)).astype(">i2")
    holed = values.copy()
    for row, column, size in np.random.default_rng(0).integers(
        [9, 9, 1], [side - 40] * 2 + [24], (side // 2, 3)
    ):
        holed[row : row + size, column : column + size] = -32768
    return values, holed


VLF = {"resistivity": [1000], "bodies": [lines.box(-40, 40, 20, 60, 100)]}


def tipper_dataset(name, frequency, tipper, **position):
    columns = {"frequency": [frequency]}
    for axis, value in zip("xy", tipper, strict=True):
        columns |= {f"tipper_{axis}_real": [value.real], f"tipper_{axis}_imaginary": [value.imag]}
    return {"method": "mt", "station": name, "columns": columns, "position": position}


def separated(datasets, **settings):
    return compute.run({"kind": "separate-modes", "datasets": datasets, "settings": settings})


def two_conductors_on_a_grid(period, count, spacing):
    """Return the datasets of case A4 of Becken (2005), from the 3D solver."""
    steps = spacing * (np.arange(count) - (count - 1) / 2)
    places = np.reshape(np.meshgrid(steps, steps), (2, -1)).T
    found = loops.plane_waves(
        loops.two_conductors()[0], places, np.atleast_1d(1 / np.array(period)), fineness=0.5
    )
    return [
        {"method": "mt", "station": f"G{n}", "position": {"northing": x, "easting": y}}
        | {"columns": {name: values[n].tolist() for name, values in found.items()}}
        for n, (x, y) in enumerate(places.tolist())
    ]


def signs_of_the_graben(result, period):
    """Return the strike by the induction arrows, and how far other things follow the graben.

    Those are correlations: of each map with its outline, and of the arrows with the way out of it.
    """
    places = np.add(result["x"], 1j * np.array(result["y"]))
    turned = places * np.exp(-0.25j * np.pi)
    inside = (abs(turned.real) < 1500) & (abs(turned.imag) < 250)
    arrows = {name: np.array(values)[0] @ [1, 1j] for name, values in period["arrows"].items()}
    away = turned - np.clip(turned.real, -1250, 1250)
    away, galvanic = away / (abs(away) + 250) ** 2, arrows["galvanic"] * np.exp(-0.25j * np.pi)
    found = {mode: -np.corrcoef(np.log(period["rho"][mode]), inside)[0, 1] for mode in ("te", "tm")}
    found["galvanic"] = (
        np.vdot(away, galvanic).real / np.linalg.norm(away) / np.linalg.norm(galvanic)
    )
    found["strike"] = np.angle(-(arrows["wiese"] ** 2).sum(), deg=True) / 2
    found["q over p"] = np.linalg.norm(arrows["q"]) / np.linalg.norm(arrows["p"])
    return {name: round(float(values), 2) for name, values in found.items()}
