"""Clear numbers on their way into the library. None is ever rounded or wrapped."""

import numbers
import operator
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mmpm._calls import Pointer, holding
from mmpm._errors import ArgumentError, RangeError
from mmpm._native import ffi, lib

Integers: TypeAlias = NDArray[np.int64]


def _exact(number: object, what: str) -> int:
    if isinstance(number, float | np.floating):
        if not (np.isfinite(number) and number == np.floor(number)):
            raise ArgumentError(f"{what} must be integers, and {number} is not; round them first")
        # From here on, several integers round to the same float.
        if abs(float(number)) >= 2.0 ** min(np.finfo(type(number)).nmant + 1, 53):
            raise ArgumentError(
                f"{what} must be exact, and {number} is too large for a {type(number).__name__} "
                "to be; use an integer type throughout"
            )
    elif not isinstance(number, numbers.Integral | np.bool_):
        raise TypeError(f"{what} must be integers, not {type(number).__name__}")
    if not -(2**63) <= int(number) < 2**63:
        raise RangeError(f"{what} must fit in 64 bits, and {number} does not")
    return int(number)


def integers(values: ArrayLike, what: str) -> Integers:
    """A contiguous copy. Floats are accepted if they are whole."""
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call, unused-ignore]
        raise ArgumentError(f"{what} have masked elements; fill them first")
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        exact = [_exact(number, what) for number in array.flat]
        return np.array(exact, np.int64).reshape(array.shape)
    if array.size > 0 and array.dtype.kind in "uf":
        for suspect in array.min(), array.max(), *array[array != np.floor(array)][:1]:
            _exact(suspect, what)
    return np.array(array, np.int64, order="C")


def c_values(array: Integers) -> Pointer:
    return ffi.from_buffer("int64_t[]", array.reshape(-1) if array.size else np.zeros(1, np.int64))


def c_shape(shape: Sequence[int]) -> Pointer:
    if len(shape) > lib.MMPM_MAX_DIMENSIONS:
        raise ArgumentError(
            f"an array has at most {lib.MMPM_MAX_DIMENSIONS} dimensions, not {len(shape)}"
        )
    if any(length < 0 for length in shape):
        raise ArgumentError(f"the shape {tuple(shape)} has a negative length")
    return ffi.new("mmpm_shape *", [len(shape), list(shape)])


def c_arrays(*arrays: Integers) -> Pointer:
    values = [c_values(array) for array in arrays]
    shapes = [c_shape(array.shape) for array in arrays]
    fields = [(start, shape[0]) for start, shape in zip(values, shapes, strict=True)]
    return holding(ffi.new("mmpm_array[]", fields), values)


def c_sign(signed: bool | None) -> int:
    if signed is None:
        return int(lib.MMPM_SIGN_AUTO)
    return int(lib.MMPM_SIGN_SIGNED if signed else lib.MMPM_SIGN_UNSIGNED)


def lowest(modulus: int, signed: bool) -> int:
    return -(modulus // 2) if signed else 0


def modulus_of(bits: int | None, modulus: int | None) -> int | None:
    """From either way to give it. The library checks the exact limits."""
    if bits is not None and modulus is not None:
        raise ArgumentError("give a size in bits or as a modulus, not both")
    if bits is not None and not 1 <= bits < 63:
        raise ArgumentError(f"values cannot have {bits} bits")
    if modulus is not None and not 2 <= modulus < 2**63:
        raise ArgumentError(f"values cannot have the modulus {modulus}")
    if bits is not None:
        return 1 << operator.index(bits)
    return None if modulus is None else operator.index(modulus)
