"""Synthetic MT lines and tensors, for tests and benchmarks."""

import numpy as np

import compute
from compute.data.distortion import rotation, with_tensor
from compute.data.mt import MtSounding
from compute.data.positions import Position
from compute.exports import edi
from compute.methods.documents import from_document, to_document
from compute.mt_analysis.ellipses import distortion_matrix
from compute.synthetic import garzweiler
from tests.support import unit_noise


def box(left, right, top, bottom, resistivity):
    corners = [[left, top], [right, top], [right, bottom], [left, bottom]]
    return {"polygon": corners, "resistivity": resistivity}


BLOCK = {"resistivity": [100], "bodies": [box(-500, 500, 250, 1250, 5)]}


def forward_2d(model, stations, frequency, **more):
    """Return the job's result, and each column as an array of (stations, frequencies)."""
    system = {"method": "mt", "frequency": np.asarray(frequency, float).tolist()}
    settings = {"model": model, "system": system, "stations": np.asarray(stations, float).tolist()}
    result = compute.run({"kind": "forward-2d", "settings": settings | more})
    columns = [station["columns"] for station in result["stations"]]
    return result, {name: np.array([column[name] for column in columns]) for name in columns[0]}


def tensor_dataset(frequency, regional, strike=0.0, angles=(0, 0), error=None, noise=0, name="M1"):
    """Return distorted tensors in the frame of north. `regional` is Zxy and Zyx over √(ωμ0)."""
    frequency = np.asarray(frequency, float)
    impedance = np.zeros((len(frequency), 2, 2), complex)
    impedance[:, 0, 1], impedance[:, 1, 0] = regional
    turn = rotation(strike)
    impedance = turn.T @ distortion_matrix(np.array(angles, float)) @ impedance @ turn + noise
    scale = np.sqrt(5 * frequency)[:, None, None]
    errors = np.full(impedance.shape, np.nan if error is None else error)
    bare = MtSounding(station=name, columns={"frequency": frequency})
    return to_document(with_tensor(bare, impedance * scale, errors * scale))


def line(
    model=BLOCK, stations=None, frequency=(30, 10, 3, 1), strike=0.0, bearing=None, noise=0.04
):
    """Return datasets with tippers along a line. `stations` are distances across the strike."""
    stations = np.linspace(-1800, 1800, 7) if stations is None else stations
    columns = forward_2d(model, stations, frequency)[1]
    scatter = noise / 2 * unit_noise((2, 2, *columns["rho_te"].shape), 3)
    te, tm = (
        np.sqrt(columns[f"rho_{mode}"])
        * np.exp(1j * np.radians(columns[f"phase_{mode}"]) + part[0] + 1j * part[1])
        for mode, part in zip(("te", "tm"), scatter, strict=True)
    )
    datasets, heading = [], np.radians(strike + 90 if bearing is None else bearing)
    for index, across in enumerate(stations):
        dataset = tensor_dataset(frequency, (te[index], -tm[index]), strike, name=f"L{index:02}")
        for part in ("real", "imaginary"):
            for axis, share in zip("xy", rotation(strike)[1], strict=True):
                values = share * columns[f"tipper_{part}"][index]
                dataset["columns"][f"tipper_{axis}_{part}"] = values.tolist()
        along = across / np.sin(heading - np.radians(strike))
        place = {"easting": along * np.sin(heading), "northing": along * np.cos(heading)}
        datasets.append(
            dataset | {"position": {name: float(value) for name, value in place.items()}}
        )
    return datasets


def resistivity_at(result, across, depth):
    """Read a section at a distance from the middle of its line."""
    section, middle = (
        result["section"],
        np.mean([station["distance"] for station in result["stations"]]),
    )
    column = np.searchsorted(section["distance"], middle + across) - 1
    return section["resistivity"][column][np.searchsorted(section["depth"], depth) - 1]


def placed(site):
    """Return the MT or RMT dataset of a demo's site."""
    position = {name: getattr(site, name) for name in ("easting", "northing", "elevation")}
    return to_document(site.soundings[0]) | {"position": position}


def lens_figures(left_out=()):
    """Invert the east of the demo's sand area, where two lenses are one station wide."""
    datasets = [placed(site) for site in garzweiler.sites() if site.profile == "Sand area I"][17:]
    settings = {"error_floor": 0.04}
    layered = compute.run({"kind": "invert-1d", "datasets": datasets, "settings": settings})
    settings["azimuths"] = [{"azimuth": azimuth, "mode": "none"} for azimuth in left_out]
    result = compute.run({"kind": "invert-2d", "datasets": datasets, "settings": settings})
    return {
        "rms_1d": min(layered["stations"][index]["rms"] for index in (3, 7)),
        "rms_2d": max(result["stations"][index]["rms"] for index in (3, 7)),
        "lens": max(resistivity_at(result, 12.5 * (index - 5.5), 3) for index in (3, 7)),
        "between": resistivity_at(result, -6.25, 3),
    }


def edi_files(datasets):
    """Return a line's datasets as EDI files by name, placed on the equator."""
    files = {}
    for dataset in datasets:
        east, north = (dataset["position"][axis] for axis in ("easting", "northing"))
        position = Position(0.01 + north / 110_574, 15 + east / 111_320, elevation=0.0)
        files[f"{dataset['station']}.edi"] = edi.write(from_document(dataset), position)
    return files
