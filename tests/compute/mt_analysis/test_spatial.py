"""Cases A4 and A5 of Becken (2005)."""

from functools import cache

import numpy as np
import pytest

import compute
from compute.constants import MU_0
from compute.mt_analysis.mode_separation import UNIT_1D_TENSOR, SeparatedModes
from tests.grids import (
    VLF,
    separated,
    signs_of_the_graben,
    tipper_dataset,
    two_conductors_on_a_grid,
)
from tests.lines import forward_2d, tensor_dataset

ALONG = np.arange(-2000, 2001, 10.0)


@cache
def prism():
    return {name: column[:, 0] for name, column in forward_2d(VLF, ALONG, [2e4])[1].items()}


def tippers():
    return prism()["tipper_real"] + 1j * prism()["tipper_imaginary"]


@pytest.mark.parametrize("bearing", [None, 200])
def test_a_vlf_profile_gives_the_te_resistivity(bearing):
    north, east = np.cos(np.radians(bearing or 90)), np.sin(np.radians(bearing or 90))
    datasets = [
        tipper_dataset(
            f"V{n}",
            2e4,
            [t * north, t * east],
            **({"northing": y * north, "easting": y * east} if bearing else {"distance": y}),
        )
        for n, (y, t) in enumerate(zip(ALONG.tolist(), tippers().tolist(), strict=True))
    ]
    (found,) = separated(datasets, resistivity=1000)["periods"]
    assert found["rho"]["vlf"] == pytest.approx(prism()["rho_te"][found["stations"]], rel=1e-3)
    assert found["phase"]["vlf"] == pytest.approx(prism()["phase_te"][found["stations"]], abs=0.1)
    for sparse, message in ((datasets[::40], "too sparse"), (datasets[10::20], "changes as much")):
        with pytest.raises(compute.InputError, match=message):
            separated(sparse)


def test_in_2d_each_polarisation_is_one_mode():
    te, tm = (
        np.sqrt(prism()[f"rho_{m}"]) * np.exp(1j * np.radians(prism()[f"phase_{m}"]))
        for m in ("te", "tm")
    )
    datasets = [
        tipper_dataset(f"V{n}", 2e4, [0j, t], distance=float(ALONG[n]))
        for n, t in enumerate(tippers().tolist())
    ]
    for dataset, *regional in zip(datasets, te, -tm, strict=True):
        dataset["columns"] |= tensor_dataset([2e4], regional)["columns"]
    (found,) = separated(datasets)["periods"]
    inductive, galvanic = (np.tensordot([1, 1j], found["impedance"][m], 1) for m in ("te", "tm"))
    normal = np.sqrt(2j * np.pi * 2e4 * MU_0 * 1000)
    assert (
        abs(galvanic[:, 0, 1] / normal).max() < 2e-3 and abs(galvanic[:, 1, 0] / normal).max() > 0.3
    )
    assert inductive[:, 1, 0] == pytest.approx(-normal, rel=2e-3)


def test_no_tipper_leaves_the_normal_impedance():
    assert SeparatedModes.of(np.zeros((9, 9, 2), complex), 10, 2e4, 3 + 3j).inductive[
        4, 4
    ] == pytest.approx((3 + 3j) * UNIT_1D_TENSOR)


def test_a_grid_recovers_the_fields_of_a_buried_dipole():
    """Its anomalous B is that of a magnetic dipole, and E is -iω times its vector potential."""
    steps, depth, normal = np.arange(-600, 601, 20.0), 80, np.sqrt(2j * np.pi * 2e4 * MU_0 * 1000)
    offset = np.stack([*np.meshgrid(steps, steps, indexing="ij"), np.full((61, 61), -depth)], -1)
    size, moments = (
        np.linalg.norm(offset, axis=-1, keepdims=True),
        (1 + 0.5j) * -6e4 * np.eye(3)[:2],
    )
    magnetic = np.stack(
        [(3 * (offset @ m)[..., None] * offset / size**2 - m) / size**3 for m in moments], -1
    )
    tipper = np.einsum(
        "xya,xyab->xyb", magnetic[:, :, 2], np.linalg.inv(np.eye(2) + magnetic[:, :, :2])
    )
    modes = SeparatedModes.of(tipper, 20, 2e4, normal)
    assert abs(modes.magnetic - magnetic).max() < 0.01 * abs(magnetic).max()
    electric = modes.inductive @ (np.eye(2) + modes.magnetic[:, :, :2]) - normal * UNIT_1D_TENSOR
    curl = np.gradient(electric[:, :, 1], 20, axis=0) - np.gradient(electric[:, :, 0], 20, axis=1)
    expected = -2j * np.pi * 2e4 * MU_0 * magnetic[:, :, 2]
    assert abs(curl - expected).max() < 0.12 * abs(expected).max()


@pytest.mark.thorough
def test_at_long_periods_only_the_galvanic_part_shows_the_graben():
    result = separated(two_conductors_on_a_grid(10, 15, 300), resistivity=300)
    found = signs_of_the_graben(result, result["periods"][0])
    assert abs(found["strike"]) < 3 and found["q over p"] > 4
    assert found["te"] < 0.4 < 0.7 < found["tm"] and found["galvanic"] > 0.4
