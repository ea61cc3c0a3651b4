"""Invented surroundings of the Jingsutu profile: relief, faults, earthquakes and granites."""

import numpy as np
from scipy import ndimage

from compute.formats.rasters import geotiff
from compute.lab.geochemistry import NORMS
from compute.synthetic.jingsutu import AZIMUTH, CRS, ELEVATION, place

# As distance along the profile, and to the right of it.
LINES = {
    "Western boundary fault": (
        "fault",
        [(650, -4200), (380, -1500), (300, 0), (150, 2000), (260, 4200)],
    ),
    "Eastern boundary fault": ("fault", [(4150, -4000), (4000, 0), (4250, 1800), (4200, 4000)]),
    "Spring line": ("lineament", [(1200, -3400), (2500, -900), (3100, 300)]),
    "Offset ridge": ("lineament", [(4400, 2600), (6800, 1500)]),
}
_CELL, _CELLS = 40.0, 300
_SILICA = {"Pluton": (64, 75), "East shoulder": (57, 61)}
# At 60 % and at 75 % of silica.
_TRENDS = {
    **{
        "TiO2": (0.9, 0.15),
        "Al2O3": (17, 13),
        "Fe2O3": (6.5, 1.4),
        "MgO": (3.2, 0.3),
        "CaO": (5.8, 1.1),
    },
    **{
        "Na2O": (3.6, 3.4),
        "K2O": (2.2, 4.7),
        "P2O5": (0.25, 0.04),
        "Rb": (70, 170),
        "Ba": (560, 380),
    },
    **{
        "Th": (7, 19),
        "Nb": (8, 11),
        "Sr": (520, 130),
        "Zr": (170, 120),
        "Y": (22, 17),
        "Ga": (19, 15),
    },
}


def relief() -> bytes:
    """Return a GeoTIFF of a level floor between two rough shoulders, with one void."""
    generator, middle = np.random.default_rng(3), complex(*place(2150))
    steps = _CELL * (np.arange(_CELLS) + 0.5 - _CELLS / 2)
    turned = (steps + 1j * steps[::-1, None]) * np.exp(1j * np.radians(AZIMUTH - 90))
    distance, aside = turned.real + 2150, -turned.imag
    west, east = (np.interp(aside, *np.transpose(LINES[name][1])[::-1]) for name in list(LINES)[:2])
    beyond = np.maximum(np.maximum(west - distance, 0.6 * (distance - east)) - 350, 0)
    hills = sum(
        size**1.8 * ndimage.gaussian_filter(generator.standard_normal(turned.shape), size)
        for size in (1.5, 4, 10)
    )
    heights = (
        ELEVATION
        + 9e-4 * aside
        + (1 - np.exp(-beyond / 900)) * (150 + 18 * hills)
        + 0.25 * np.asarray(hills)
    )
    heights[60:66, 40:49] = np.nan
    corner = middle + _CELL * _CELLS / 2 * (-1 + 1j)
    placing = np.array([[_CELL, 0, corner.real], [0, -_CELL, corner.imag]])
    return geotiff(heights[None].astype(np.float32), placing, CRS)


def earthquakes() -> str:
    """Return a synthetic catalogue of earthquakes, as CSV."""
    generator = np.random.default_rng(4)
    rows = [
        "{:.0f},{:.0f},{:.1f},{:.0f}".format(
            *place(generator.normal(900, 500), generator.uniform(-4500, 4500)),
            2.5 + generator.exponential(0.5),
            generator.uniform(7, 30),
        )
        for _ in range(12)
    ]
    return "\n".join(["Easting (m),Northing (m),Magnitude,Depth (km)", *rows])


def analyses() -> str:
    """Return synthetic whole-rock analyses of the granites, as CSV."""
    generator, earths = np.random.default_rng(5), NORMS["chondrite"]
    rows = [["Sample", "Unit", "SiO2", *_TRENDS, *earths]]
    for unit, span in _SILICA.items():
        for number, silica in enumerate(np.linspace(*span, 5), 1):
            share = (silica - 60) / 15
            values = [low * (high / low) ** share for low, high in _TRENDS.values()]
            values += [
                layers * (12 + 110 * 0.68**n) * (0.9 - 0.5 * share if name == "Eu" else 1)
                for n, (name, layers) in enumerate(earths.items())
            ]
            scattered = np.array(values) * generator.lognormal(0, 0.04, len(values))
            rows.append(
                [f"{unit[0]}{number}", unit, *(f"{share:.3g}" for share in (silica, *scattered))]
            )
    return "\n".join(map(",".join, rows))


AGES = """Sample,Mineral,K (%),K error (%),Argon (nmol/g),Argon error (nmol/g)
P2,biotite,7.10,0.07,2.87,0.03
P4,biotite,6.85,0.07,2.75,0.03
E3,biotite,6.40,0.07,3.24,0.04
"""
