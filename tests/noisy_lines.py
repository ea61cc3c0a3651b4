"""A synthetic AMT line with the troubles of field data, over a known earth."""

from functools import cache

import numpy as np

from tests.lines import box, forward_2d, tensor_dataset

FREQUENCY = np.geomspace(1e4, 10, 13)
STATIONS = np.linspace(-450, 450, 10)
EARTHS = {
    "uniform": {"resistivity": [300]},
    "layers": {"resistivity": [80, 600], "thickness": [40]},
    "block": {"resistivity": [300], "bodies": [box(-120, 120, 40, 160, 15)]},
    "deep block": {
        "resistivity": [80, 600],
        "thickness": [30],
        "bodies": [box(50, 350, 150, 350, 10)],
    },
}


@cache
def _impedances(earth):
    columns = forward_2d(EARTHS[earth], STATIONS, FREQUENCY)[1]
    return np.array(
        [
            np.sqrt(columns[f"rho_{mode}"]) * np.exp(1j * np.radians(columns[f"phase_{mode}"]))
            for mode in ("te", "tm")
        ]
    )


def noisy_line(earth, noise, seed=0, shifts=0.0, tails=None):
    """Return datasets whose files state errors of 1 %, whatever their noise.

    `noise` is relative in ρa, for all stations or for each. `shifts` is the spread of the static
    shifts' logarithms. With `tails`, the noise is Student's t with so many degrees of freedom.
    """
    generator, clean = np.random.default_rng(seed), _impedances(earth)
    shape = (2, *clean.shape)
    draws = generator.standard_t(tails, shape) if tails else generator.standard_normal(shape)
    level = shifts * generator.standard_normal((2, len(STATIONS), 1))
    te, tm = clean * np.exp((np.reshape(noise, (-1, 1)) * (draws[0] + 1j * draws[1]) + level) / 2)
    datasets = []
    for index, distance in enumerate(STATIONS):
        dataset = tensor_dataset(FREQUENCY, (te[index], -tm[index]), name=f"N{index}")
        columns = {
            name: values
            for name, values in dataset["columns"].items()
            if "xx" not in name and "yy" not in name
        }
        for component in ("xy", "yx"):
            columns[f"rho_{component}_error"] = [0.01 * rho for rho in columns[f"rho_{component}"]]
        datasets.append(dataset | {"columns": columns, "position": {"distance": float(distance)}})
    return datasets
