"""LDLᵀ factors of the complex symmetric matrix of a nine-point stencil.

Nodes are numbered down each column in turn, so the band is one column wide. The matrices have a
positive definite real part and need no pivoting, which makes this several times as fast as a
general band solver. Real and imaginary parts are kept apart so that the loops vectorise.
"""

import numpy as np

from compute.constants import Complexes, Floats
from compute.kernels import kernel
from compute.numerics.elementary import inverse

_BLOCK = 4  # Columns that are eliminated in one pass.
_LANES = 4


class BandedFactors:
    """The factors of a nine-point stencil, ready for any number of sources.

    Parameters
    ----------
    stencil : ndarray, shape (5, columns, rows)
        Each node's diagonal, then its entries for the nodes below, right and above, right, and
        right and below. Entries for nodes beyond the mesh must be zero.

    Examples
    --------
    >>> stencil = np.zeros((5, 2, 3), complex)
    >>> stencil[0] = 4
    >>> float(BandedFactors(stencil).solve(np.ones((2, 3, 1), complex)).real.mean())
    0.25
    """

    def __init__(self, stencil: Complexes) -> None:
        rows, count = stencil.shape[2], stencil[0].size
        self._width, self._nodes = rows + 1, slice(_BLOCK, _BLOCK + count)
        # Zeros all round let the loops run past the ends of the matrix and of the band.
        self._band = np.zeros((count + 2 * _BLOCK, 2, self._width + _BLOCK + _LANES))
        for offset, entries in zip((0, 1, rows - 1, rows, rows + 1), stencil, strict=True):
            self._band[self._nodes, 0, offset] += entries.real.ravel()
            self._band[self._nodes, 1, offset] += entries.imag.ravel()
        _factorise(self._band, self._width)

    def solve(self, sources: Complexes) -> Complexes:
        """Return the fields of sources of shape (columns, rows, any number)."""
        count = sources.shape[2]
        if count == 1:
            parts = np.zeros((2, len(self._band) + self._width))
            real, imaginary = parts[:, self._nodes, None]
        else:
            parts = np.zeros((len(self._band), 2, -(-count // _LANES) * _LANES))
            real, imaginary = parts[self._nodes, 0, :count], parts[self._nodes, 1, :count]
        flat = sources.reshape(-1, count)
        real[:], imaginary[:] = flat.real, flat.imag
        if count == 1:
            _substitute_one(self._band, self._width, *parts)
        else:
            _substitute_many(self._band, self._width, parts)
        fields = np.empty(flat.shape, complex)
        fields.real, fields.imag = real, imaginary
        return fields.reshape(sources.shape)


@kernel(inline=True)
def _whole_lanes(count: int) -> int:
    return (count + _LANES - 1) // _LANES * _LANES


@kernel(inline=True)
def _at(values: Floats, node: int, offset: int) -> complex:
    """Unsigned indices spare the test for negative ones, which would stop vectorising."""
    row, column = np.uint64(node), np.uint64(offset)
    return complex(values[row, 0, column], values[row, 1, column])


@kernel
def _factorise(band: Floats, width: int) -> None:
    """Leave each pivot in place, with its column of L behind it."""
    real, imaginary = np.zeros(band.shape[2]), np.zeros(band.shape[2])
    for node in range(_BLOCK, len(band) - _BLOCK):
        for n in range(band.shape[2]):
            real[n], imaginary[n] = band[node, 0, n], band[node, 1, n]
        for back in range(1, min(node - _BLOCK, width) + 1, _BLOCK):
            one, two, three, four = node - back, node - back - 1, node - back - 2, node - back - 3
            a = _at(band, one, back) * _at(band, one, 0)
            b = _at(band, two, back + 1) * _at(band, two, 0)
            c = _at(band, three, back + 2) * _at(band, three, 0)
            d = _at(band, four, back + 3) * _at(band, four, 0)
            for n in range(_whole_lanes(width + 1 - back)):
                change = a * _at(band, one, back + n) + b * _at(band, two, back + n + 1)
                change += c * _at(band, three, back + n + 2) + d * _at(band, four, back + n + 3)
                real[n] -= change.real
                imaginary[n] -= change.imag
        scale = inverse(complex(real[0], imaginary[0]))
        for n in range(width + 1):
            value = complex(real[n], imaginary[n]) * scale
            band[node, 0, n], band[node, 1, n] = value.real, value.imag
        band[node, 0, 0], band[node, 1, 0] = real[0], imaginary[0]


@kernel(sums=True)
def _substitute_one(band: Floats, width: int, real: Floats, imaginary: Floats) -> None:
    for node in range(_BLOCK, len(band) - _BLOCK):
        known = complex(real[node], imaginary[node])
        for n in range(1, width + 1):
            change = _at(band, node, n) * known
            real[np.uint64(node + n)] -= change.real
            imaginary[np.uint64(node + n)] -= change.imag
    for node in range(len(band) - _BLOCK - 1, _BLOCK - 1, -1):
        value = complex(real[node], imaginary[node]) * inverse(_at(band, node, 0))
        for n in range(1, width + 1):
            later = np.uint64(node + n)
            value -= _at(band, node, n) * complex(real[later], imaginary[later])
        real[node], imaginary[node] = value.real, value.imag


@kernel
def _substitute_many(band: Floats, width: int, fields: Floats) -> None:
    """Substitute forwards and then backwards, with the sources side by side in the lanes."""
    lanes, last = fields.shape[2], len(band) - _BLOCK - 1
    real, imaginary = np.zeros(lanes), np.zeros(lanes)
    for step in (-1, 1):
        for count in range(last + 1 - _BLOCK):
            node = _BLOCK + count if step < 0 else last - count
            scale = 1 + 0j if step < 0 else inverse(_at(band, node, 0))
            for lane in range(lanes):
                value = _at(fields, node, lane) * scale
                real[lane], imaginary[lane] = value.real, value.imag
            for apart in range(1, min(count, width) + 1, _BLOCK):
                one = node + step * apart
                two, three, four = one + step, one + 2 * step, one + 3 * step
                a, b = _at(band, min(node, one), apart), _at(band, min(node, two), apart + 1)
                c = _at(band, min(node, three), apart + 2)
                d = _at(band, min(node, four), apart + 3)
                for lane in range(lanes):
                    change = a * _at(fields, one, lane) + b * _at(fields, two, lane)
                    change += c * _at(fields, three, lane) + d * _at(fields, four, lane)
                    real[lane] -= change.real
                    imaginary[lane] -= change.imag
            for lane in range(lanes):
                fields[node, 0, lane], fields[node, 1, lane] = real[lane], imaginary[lane]
