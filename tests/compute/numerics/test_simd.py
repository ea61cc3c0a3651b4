import numpy as np
import pytest

from compute.numerics import simd


@pytest.mark.parametrize("count", [1, 8, 11])
def test_packing_keeps_the_fields_and_aligns_them(count):
    fields = np.random.default_rng(0).standard_normal((count, 13))
    batches = simd.pack(fields)
    np.testing.assert_array_equal(np.hstack(list(batches))[:-1, :count], fields.T)
    np.testing.assert_array_equal(simd.unpack(batches, count), fields)
    assert batches.ctypes.data % 64 == 0 and not batches[:, -1].any()


@pytest.mark.parametrize("per_element", [3, 4, 10])
def test_the_product_by_elements_matches_the_assembled_matrix(per_element):
    generator, size = np.random.default_rng(0), 15
    matrices = generator.standard_normal((6, per_element, per_element))
    # The number `size` marks a fixed unknown.
    unknowns = np.array([generator.permutation(size + 1)[:per_element] for _ in matrices])
    assembled = np.zeros((size + 1, size + 1))
    for matrix, numbers in zip(matrices, unknowns, strict=True):
        assembled[np.ix_(numbers, numbers)] += matrix
    fields, start = generator.standard_normal((2, 11, size))
    result = simd.pack(start)
    simd.subtract_product(matrices, unknowns, simd.pack(fields), result)
    expected = start - fields @ assembled[:size, :size].T
    np.testing.assert_allclose(simd.unpack(result, 11), expected, atol=1e-12)
