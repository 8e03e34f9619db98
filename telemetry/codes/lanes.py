"""Explicit SIMD for numba, written as LLVM vector operations that suit any processor.

A `Row` is a vector of small integers, one in each lane. `Row` and `Rows` exist only while a kernel
is being compiled: their operators do no arithmetic, but emit the instructions for it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from telemetry.codes.decoded import Element


def _lanes_in_a_register() -> int:
    features = numba.config.CPU_FEATURES
    if features is None:
        try:
            features = binding.get_host_cpu_features().flatten()
        except RuntimeError:
            features = ""
    return 32 if "+avx512bw" in features else 16 if "+avx2" in features else 8


LANES = _lanes_in_a_register()


def aligned(dtype: type[Element], *shape: int) -> NDArray[Element]:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    space = np.zeros(size + 64, np.uint8)
    return space[-space.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def _row_type(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), LANES)


@dataclass(frozen=True)
class Row:
    """One number in each lane. Operators work lane by lane, and wrap round."""

    builder: Any
    value: Any

    def _operand(self, other: "Row | int") -> Any:
        return (
            other.value if isinstance(other, Row) else ir.Constant(self.value.type, [other] * LANES)
        )

    def _apply(self, operation: str, other: "Row | int") -> "Row":
        return Row(self.builder, getattr(self.builder, operation)(self.value, self._operand(other)))

    def _call(self, name: str, other: "Row | int") -> "Row":
        signature = ir.FunctionType(self.value.type, [self.value.type] * 2)
        function = cgutils.get_or_insert_function(
            self.builder.module, signature, f"llvm.{name}.v{LANES}i16"
        )
        return Row(self.builder, self.builder.call(function, [self.value, self._operand(other)]))

    def __add__(self, other: "Row | int") -> "Row":
        return self._apply("add", other)

    def __sub__(self, other: "Row | int") -> "Row":
        return self._apply("sub", other)

    def __and__(self, other: "Row | int") -> "Row":
        return self._apply("and_", other)

    def __or__(self, other: "Row | int") -> "Row":
        return self._apply("or_", other)

    def __xor__(self, other: "Row | int") -> "Row":
        return self._apply("xor", other)

    def __lshift__(self, places: int) -> "Row":
        return self._apply("shl", places)

    def __rshift__(self, places: int) -> "Row":
        """Shift right, keeping the sign."""
        return self._apply("ashr", places)

    def negated(self) -> "Row":
        return (self ^ -1) + 1

    def minimum(self, other: "Row | int") -> "Row":
        """The smaller of the two, as signed numbers."""
        return self._call("smin", other)

    def maximum(self, other: "Row | int") -> "Row":
        return self._call("smax", other)

    def narrowed(self, bits: int) -> "Row":
        """The low `bits` bits of each lane."""
        return Row(self.builder, self.builder.trunc(self.value, _row_type(bits)))

    def where_zero(self, then: "Row", otherwise: "Row | int") -> "Row":
        is_zero = self.builder.icmp_signed("==", self.value, self._operand(0))
        return Row(self.builder, self.builder.select(is_zero, then.value, then._operand(otherwise)))


class Rows:
    """A contiguous array, seen as rows of `LANES` elements."""

    def __init__(self, context: Any, builder: Any, array_type: Any, array: Any) -> None:
        self._builder = builder
        self._type = _row_type(array_type.dtype.bitwidth)
        data = context.make_array(array_type)(context, builder, array).data
        self._first = builder.bitcast(data, self._type.as_pointer())

    def _address(self, row: int) -> Any:
        return self._builder.gep(self._first, [ir.IntType(64)(row)])

    def __getitem__(self, row: int) -> Row:
        return Row(self._builder, self._builder.load(self._address(row), align=1))

    def __setitem__(self, row: int, content: Row) -> None:
        self._builder.store(content.value, self._address(row), align=1)

    def settle(self) -> None:
        """Make later reads come from the array, or LLVM keeps unaligned copies on the stack."""
        self._builder.fence("seq_cst", "singlethread")


def vectorised(write: Callable[..., None]) -> Callable[..., None]:
    """Make a function of `Rows` callable from a kernel, on contiguous arrays."""

    def typed(_: Any, *arrays: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
            members = [builder.extract_value(values[0], index) for index in range(len(arrays))]
            write(
                *(
                    Rows(context, builder, kind, member)
                    for kind, member in zip(arrays, members, strict=True)
                )
            )

        return types.void(types.StarArgTuple.from_types(arrays)), generate

    return cast(Callable[..., None], intrinsic(typed))


def _shuffle(builder: Any, left: Any, right: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(
        left, right, ir.Constant(ir.VectorType(ir.IntType(32), len(places)), places)
    )


def _transposed(builder: Any, pieces: list[Any]) -> list[Any]:
    """Transpose one vector of eight numbers for each lane into eight rows."""
    rows = []
    for joined in (pieces[first::8] for first in range(8)):
        while len(joined) > 1:
            both = list(range(2 * joined[0].type.count))
            joined = [
                _shuffle(builder, joined[k], joined[k + 1], both) for k in range(0, len(joined), 2)
            ]
        rows += joined
    # Three rounds of zips transpose each 8 x 8 square. Every processor has a zip instruction.
    zips = [
        [k // 8 * 8 + half + k % 8 // 2 + k % 2 * LANES for k in range(LANES)] for half in (0, 4)
    ]
    for _ in range(3):
        rows = [_shuffle(builder, rows[k], rows[k + 4], order) for k in range(4) for order in zips]
    return rows


def _gather(_: Any, source: Any, start: Any, spacing: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(source)(context, builder, values[0]).data
        piece = ir.VectorType(ir.IntType(16), 8).as_pointer()
        places = (
            builder.add(values[1], builder.mul(values[2], values[2].type(lane)))
            for lane in range(LANES)
        )
        pieces = [
            builder.load(builder.bitcast(builder.gep(data, [place]), piece), align=1)
            for place in places
        ]
        rows = Rows(context, builder, target, values[3])
        for number, row in enumerate(_transposed(builder, pieces)):
            rows[number] = Row(builder, row)

    return types.void(source, types.intp, types.intp, target), generate


gather_16_bytes = cast(Callable[[Any, int, int, Any], None], intrinsic(_gather))
"""`gather_16_bytes(source, start, spacing, rows)` loads 16 bytes into each lane of eight rows.

Lane k gets the bytes from `start + k * spacing` on.
"""
