import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute import InputError
from compute.data.dc import SIGNS, DcSounding
from tests.support import forward, invert, shared, unit_noise

SPACING = np.geomspace(1.5, 1000, 24)
MODELS = {
    "ves_h3": ([100, 10, 300], [20, 30]),
    "ves_k3": ([20, 2000, 5], [3, 12]),
    "ves_contrast": ([5000, 1, 1000], [5, 10]),
    "ves_five": ([300, 40, 800, 15, 2000], [1.5, 6, 20, 60]),
}
ARRAYS = {
    "schlumberger": {"ab2": SPACING, "mn2": np.full(24, 0.5)},
    "ideal": {"ab2": SPACING},
    "wenner": {"ab2": SPACING, "mn2": SPACING / 3},
    "dipoles": {"ab2": np.full(24, 0.5), "mn2": np.full(24, 0.5), "separation": SPACING},
}


@pytest.mark.parametrize("array", ["schlumberger", "wenner"])
@pytest.mark.parametrize("model", MODELS)
def test_the_reference_responses(array, model):
    lines = Path(shared(f"reference/ves_{array}.csv")[0]).read_text().splitlines()
    rows = [row for row in csv.DictReader(lines) if row["model"] == model]
    ab2, mn2, expected = (
        [float(row[key]) for row in rows] for key in ("ab2_m", "mn2_m", "rhoa_ohmm")
    )
    assert forward(*MODELS[model], method="dc", ab2=ab2, mn2=mn2)["rho"] == pytest.approx(
        expected, rel=1e-5
    )


@pytest.mark.parametrize("array", ARRAYS)
@given(st.floats(-2.5, 2.5), st.floats(0.5, 200))
def test_two_layers_match_the_series_of_images(array, contrast, thickness):
    distances = DcSounding(station="", columns=ARRAYS[array]).distances()
    order = np.arange(1, 5000)
    strength = np.tanh(contrast * np.log(10) / 2) ** order
    images = (strength / np.hypot(distances[..., None], 2 * order * thickness)).sum(axis=-1)
    expected = 1 + 2 * (images @ SIGNS) / ((1 / distances) @ SIGNS)
    ours = forward([1, 10**contrast], [thickness], method="dc", **ARRAYS[array])["rho"]
    assert ours == pytest.approx(expected, rel=1e-4)


def test_a_planted_earth_is_recovered():
    columns = forward([100, 10, 300], [5, 30], method="dc", **ARRAYS["wenner"])
    columns["rho"] *= 1 + 0.01 * unit_noise(24, 1)
    dataset = {
        "method": "dc",
        "columns": {name: column.tolist() for name, column in columns.items()},
    }
    result = invert(dataset, style="layered")
    assert result["model"]["resistivity"] == pytest.approx([100, 10, 300], rel=0.06)
    assert result["model"]["thickness"] == pytest.approx([5, 30], rel=0.08)


def test_impossible_electrodes_are_refused():
    with pytest.raises(InputError, match="reading 2 has AB/2 3 m and MN/2 5 m"):
        forward([1], [], method="dc", ab2=[10, 3], mn2=[5, 5])
