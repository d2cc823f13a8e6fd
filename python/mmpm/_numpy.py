"""numpy's own functions, for those that make sense on ciphertexts."""

from collections.abc import Callable
from typing import Any

import numpy as np

# The method for each ufunc. Its reflection has an r in front.
UFUNCS: dict[np.ufunc, str] = {
    np.add: "add",
    np.subtract: "sub",
    np.multiply: "mul",
    np.matmul: "matmul",
    np.negative: "neg",
    np.positive: "pos",
}

# These only move elements, so they can be applied to the elements' positions.
REARRANGEMENTS: set[Callable[..., Any]] = {
    np.broadcast_to,
    np.diagonal,
    np.expand_dims,
    np.flip,
    np.fliplr,
    np.flipud,
    np.moveaxis,
    np.ravel,
    np.repeat,
    np.reshape,
    np.roll,
    np.rot90,
    np.squeeze,
    np.swapaxes,
    np.take,
    np.tile,
    np.transpose,
    np.lib.stride_tricks.sliding_window_view,
}

# The same, on a sequence of arrays.
JOINS: set[Callable[..., Any]] = {np.concatenate, np.stack, np.hstack, np.vstack, np.column_stack}

# These need only the shape.
QUESTIONS: set[Callable[..., Any]] = {np.ndim, np.shape, np.size}
