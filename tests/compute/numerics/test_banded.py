import numpy as np
import pytest

from compute.numerics.banded import BandedFactors


@pytest.mark.parametrize(
    ("shape", "sources"), [((7, 3), 1), ((5, 9), 6), ((2, 14), 3), ((4, 11), 1)]
)
def test_the_band_solver_against_a_dense_one(shape, sources):
    generator = np.random.default_rng(0)
    stencil = generator.normal(size=(5, *shape, 2)) @ np.array([1, 1j])
    stencil[0] += 20
    dense, index = np.diag(stencil[0].ravel()), np.arange(np.prod(shape)).reshape(shape)
    for entries, (right, down) in zip(stencil[1:], ((0, 1), (1, -1), (1, 0), (1, 1)), strict=True):
        for (column, row), value in np.ndenumerate(entries):
            if column + right < shape[0] and 0 <= row + down < shape[1]:
                pair = index[column, row], index[column + right, row + down]
                dense[pair] = dense[pair[::-1]] = value
            else:
                entries[column, row] = 0
    given = generator.normal(size=(*shape, sources, 2)) @ np.array([1, 1j])
    found = BandedFactors(stencil).solve(given).reshape(-1, sources)
    assert found == pytest.approx(np.linalg.solve(dense, given.reshape(-1, sources)), rel=1e-10)
