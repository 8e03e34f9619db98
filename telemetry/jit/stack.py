"""Work space for kernels, which cannot allocate memory."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray


def _stack_array(_: Any, length: Any, dtype: Any) -> Any:
    if not isinstance(length, types.IntegerLiteral):
        return None
    array_type = types.Array(dtype.instance_type, 1, "C")

    def generate(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        element = context.get_data_type(array_type.dtype)
        step = context.get_abi_sizeof(element)
        array = context.make_array(array_type)(context, builder)
        context.populate_array(
            array,
            data=cgutils.alloca_once(builder, element, length.literal_value),
            shape=[cgutils.intp_t(length.literal_value)],
            strides=[cgutils.intp_t(step)],
            itemsize=step,
            meminfo=None,
        )
        return array._getvalue()

    return array_type(length, dtype), generate


stack_array = cast(Callable[[int, Any], NDArray[Any]], intrinsic(prefer_literal=True)(_stack_array))
"""`stack_array(length, dtype)` is like `np.empty`, for a length that is a constant.

The array lasts until the kernel that made it returns.
"""
