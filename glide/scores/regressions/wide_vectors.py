"""Lets a kernel use vectors of 512 bits where the processor has them, which the compiler would not do by itself."""

from collections.abc import Callable
from typing import Any, cast

import numba
from numba.extending import intrinsic


@intrinsic
def _mark_caller(_typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        # llvmlite's own `add` knows only the attributes that have no value.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')

    return numba.void(), generate


use_wide_vectors = cast(Callable[[], None], _mark_caller)
