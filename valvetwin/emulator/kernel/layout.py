"""How valves lie in memory: in blocks of `LANES`, with each field contiguous across the block.

A loop over a block's valves then compiles to vector instructions, while the physics is still written for
one valve at a time. `lane` gives the kernel that view of one valve, and `view` gives it to Python.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import from_dtype
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from valvetwin.emulator.kernel.fields import Lane
from valvetwin.emulator.kernel.parameters import Parameters

Array = NDArray[np.float64]

LANES = 32
FIELDS = {name: row for row, name in enumerate(n for group in Lane.__bases__ for n in group.__annotations__)}
PARAMETERS = slice(0, len(Parameters.__annotations__))
STATE = slice(PARAMETERS.stop, len(FIELDS))

_WIDE_VECTORS = '"prefer-vector-width"="512"'
"""LLVM would use only half of an AVX-512 register. On other processors this changes nothing."""

_OFFSETS = [8 * LANES * row for row in FIELDS.values()]
_LANE_TYPE = from_dtype(np.dtype({"names": list(FIELDS), "formats": ["f8"] * len(FIELDS), "offsets": _OFFSETS}))


def allocate(valves: int) -> Array:
    """Zeroed blocks, shaped (block, field, lane) and starting on a cache line."""
    shape = (-(-valves // LANES), len(FIELDS), LANES)
    size = shape[0] * shape[1] * shape[2]
    spare = np.zeros(size + 8)
    start = -spare.ctypes.data % 64 // 8
    return spare[start : start + size].reshape(shape)


def _lane(_typing: Any, blocks: Any, block: Any, index: Any) -> Any:
    # A Numba record is a pointer plus a constant offset for each field, so the address of the valve's first
    # field is all that it takes.
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        set.add(builder.function.attributes, _WIDE_VECTORS)  # llvmlite's own `add` takes only the names that it lists
        array = context.make_array(signature.args[0])(context, builder, args[0])
        first = cgutils.get_item_pointer(context, builder, signature.args[0], array, [args[1], *[args[1].type(0)] * 2])
        return builder.bitcast(builder.gep(first, [args[2]], inbounds=True), context.get_value_type(_LANE_TYPE))

    return _LANE_TYPE(blocks, block, index), generate


lane: Callable[[Array, int, int], Lane] = intrinsic(_lane)


def _field(row: int) -> property:
    return property(lambda self: self.values.item(row), lambda self, value: self.values.__setitem__(row, value))


_View = type("View", (), {"__slots__": ("values",), **{name: _field(row) for name, row in FIELDS.items()}})


def view(values: Array) -> Lane:
    """Attribute access to one valve's fields, which reads and writes `values` in place."""
    result = _View()
    result.values = values
    return cast(Lane, result)
