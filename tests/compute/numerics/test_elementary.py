import numpy as np
import pytest

from compute.numerics.elementary import decay, inverse, load, root, store

MODULI = np.geomspace(1e-30, 1e30, 13)


def test_decay_matches_the_exponential():
    exponents = np.add.outer(np.linspace(0, 40, 41), 1j * np.linspace(-60, 60, 97)).ravel()
    error = abs(np.array([decay(exponent) for exponent in exponents]) - np.exp(-exponents))
    assert error.max() < 2e-12
    assert (error * np.exp(exponents.real))[exponents.real <= 10].max() < 1e-8


def test_decay_stays_negligible_beyond_its_range():
    assert abs(decay(1e20 + 3j)) < 1e-17


def test_root_matches_numpy_in_the_upper_half_plane():
    values = np.outer(MODULI, np.exp(1j * np.linspace(0, np.pi, 25))).ravel()
    np.testing.assert_allclose([root(value) for value in values], np.sqrt(values), rtol=1e-14)


def test_inverse_matches_numpy():
    values = np.outer(MODULI, np.exp(1j * np.linspace(-np.pi, np.pi, 25))).ravel()
    np.testing.assert_allclose([inverse(value) for value in values], 1 / values, rtol=1e-14)


def test_a_complex_vector_is_held_as_two_rows():
    rows = np.zeros((2, 3))
    store(rows, 1, 2 - 5j)
    assert rows.tolist() == [[0, 2, 0], [0, -5, 0]]
    assert load(rows, 1) == pytest.approx(2 - 5j)
