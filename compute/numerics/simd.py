"""Products of small matrices with eight fields at once, which stay in the vector registers.

BLAS spends most of such a product on packing its operands, and numba does not vectorise it.
A batch of fields has the shape (unknowns + 1, 8). Its last row stands for all fixed unknowns.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from compute.constants import Floats
from compute.kernels import kernel

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_instruction: Any = intrinsic  # Callers leave out the first argument, which is numba's.


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


def _repeated(builder: Any, value: Any) -> Any:
    vector = ir.Constant(_VECTOR, None)
    for lane in range(LANES):
        vector = builder.insert_element(vector, value, cgutils.int32_t(lane))
    return vector


@_instruction
def _load(_: Any, batch: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _Lanes()(batch, row), generate


@_instruction
def _store(_: Any, batch: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.void(batch, row, value), generate


@_instruction
def _subtract_multiple(_: Any, value: Any, factor: Any, other: Any) -> Any:
    """Return `value` - `factor` × `other`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(_repeated(builder, arguments[1]), arguments[2], flags=["contract"])
        return builder.fsub(arguments[0], product, flags=["contract"])

    return _Lanes()(value, types.float64, other), generate


@_instruction
def _divide(_: Any, value: Any, divisor: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fdiv(arguments[0], _repeated(builder, arguments[1]))

    return _Lanes()(value, types.float64), generate


def zero_batches(count: int, unknowns: int) -> Floats:
    """Return batches of zeros, whose rows do not straddle the processor's cache lines."""
    room = np.zeros((count * (unknowns + 1) + 1) * LANES)
    start = -room.ctypes.data // room.itemsize % LANES
    return room[start : start - LANES].reshape(count, -1, LANES)


def pack(fields: Floats) -> Floats:
    """Return fields of shape (count, unknowns) as batches, (batches, unknowns + 1, `LANES`)."""
    batches = zero_batches(-(-len(fields) // LANES), fields.shape[1])
    for index, batch in enumerate(batches):
        own = fields[index * LANES : (index + 1) * LANES]
        batch[:-1, : len(own)] = own.T
    return batches


def unpack(batches: Floats, count: int) -> Floats:
    """Return the first `count` fields of some batches, as (count, unknowns)."""
    fields = np.empty((count, batches.shape[1] - 1))
    for index, batch in enumerate(batches):
        fields[index * LANES : (index + 1) * LANES] = batch[:-1, : count - LANES * index].T
    return fields


@kernel(inline=True)
def _at(matrix: Floats, row: int, column: int) -> float:
    return matrix[np.uint64(row), np.uint64(column)]


@kernel(inline=True)
def _scatter_four(
    matrix: Floats, row: int, first: int, to: np.ndarray, batch: Floats, at: int
) -> None:
    """Take four rows, from column `first` on and times the fields from `at` on, from those `to`."""
    a, b, c, d = _load(batch, at), _load(batch, at + 1), _load(batch, at + 2), _load(batch, at + 3)
    for column in range(first, matrix.shape[1]):
        target = to[np.uint64(column)]
        value = _subtract_multiple(_load(batch, target), _at(matrix, row, column), a)
        value = _subtract_multiple(
            _subtract_multiple(value, _at(matrix, row + 1, column), b),
            _at(matrix, row + 2, column),
            c,
        )
        _store(batch, target, _subtract_multiple(value, _at(matrix, row + 3, column), d))


@kernel(inline=True)
def _gather_four(
    matrix: Floats, row: int, first: int, of: np.ndarray, batch: Floats, into: Floats, to: Any
) -> None:
    """Take four rows, from column `first` on and times the fields `of`, from those `to`."""
    a, b, c, d = _load(into, to[0]), _load(into, to[1]), _load(into, to[2]), _load(into, to[3])
    for column in range(first, matrix.shape[1]):
        known = _load(batch, of[np.uint64(column)])
        a, b = (
            _subtract_multiple(a, _at(matrix, row, column), known),
            _subtract_multiple(b, _at(matrix, row + 1, column), known),
        )
        c = _subtract_multiple(c, _at(matrix, row + 2, column), known)
        d = _subtract_multiple(d, _at(matrix, row + 3, column), known)
    _store(into, to[0], a)
    _store(into, to[1], b)
    _store(into, to[2], c)
    _store(into, to[3], d)


@kernel(inline=True)
def _subtract_row(into: Floats, target: int, factor: float, batch: Floats, source: int) -> None:
    _store(into, target, _subtract_multiple(_load(into, target), factor, _load(batch, source)))


@kernel(inline=True)
def _forwards(head: Floats, side: Floats, own: np.ndarray, rest: np.ndarray, batch: Floats) -> None:
    count = len(head)
    for row in range(count):
        at = own[row]
        _store(batch, at, _divide(_load(batch, at), _at(head, row, row)))
        for later in range(row + 1, min(row - row % 4 + 4, count)):
            _subtract_row(batch, own[later], _at(head, row, later), batch, at)
        if row % 4 == 3:
            _scatter_four(head, row - 3, row + 1, own, batch, at - 3)
            _scatter_four(side, row - 3, 0, rest, batch, at - 3)
        for column in range(len(rest) * (row >= count - count % 4)):
            _subtract_row(batch, rest[column], _at(side, row, column), batch, at)


@kernel(inline=True)
def _backwards(
    head: Floats, side: Floats, own: np.ndarray, rest: np.ndarray, batch: Floats
) -> None:
    count = len(head)
    for row in range(count - 1, -1, -1):
        at = own[row]
        for column in range(len(rest) * (row >= count - count % 4)):
            _subtract_row(batch, at, _at(side, row, column), batch, rest[column])
        if row % 4 == 3:
            _gather_four(head, row - 3, row + 1, own, batch, batch, (at - 3, at - 2, at - 1, at))
            _gather_four(side, row - 3, 0, rest, batch, batch, (at - 3, at - 2, at - 1, at))
        for later in range(row + 1, min(row - row % 4 + 4, count)):
            _subtract_row(batch, at, _at(head, row, later), batch, own[later])
        _store(batch, at, _divide(_load(batch, at), _at(head, row, row)))


@kernel
def substitute(values: Floats, offsets: np.ndarray, rests: np.ndarray, batches: Floats) -> None:
    """Solve in place, with multifrontal factors and the `offsets` and `rests` of a `Dissection`."""
    fronts, every = offsets.shape[1] - 1, np.arange(batches.shape[1])
    for step in range(2 * fronts):
        front = min(step, 2 * fronts - 1 - step)
        own = every[offsets[0, front] : offsets[0, front + 1]]
        rest = rests[offsets[1, front] : offsets[1, front + 1]]
        block = values[offsets[2, front] : offsets[2, front + 1]]
        head = block[: len(own) ** 2].reshape(len(own), len(own))
        side = block[len(own) ** 2 :].reshape(len(own), len(rest))
        for index in range(len(batches)):
            if step < fronts:
                _forwards(head, side, own, rest, batches[index])
            else:
                _backwards(head, side, own, rest, batches[index])


@kernel
def subtract_product(matrices: Floats, unknowns: np.ndarray, batches: Floats, into: Floats) -> None:
    """Subtract from `into` the product of the assembled element matrices with `batches`."""
    count = unknowns.shape[1]
    for index in range(len(matrices)):
        matrix, own = matrices[index], unknowns[index]
        for number in range(len(batches)):
            batch, target = batches[number], into[number]
            for row in range(0, count - 3, 4):
                to = own[row], own[row + 1], own[row + 2], own[row + 3]
                _gather_four(matrix, row, 0, own, batch, target, to)
            for row in range(count - count % 4, count):
                for column in range(count):
                    _subtract_row(target, own[row], _at(matrix, row, column), batch, own[column])
