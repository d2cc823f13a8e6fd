"""The library's operations on one batch. _ciphertexts.py builds numpy's on them."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from mmpm._calls import Path, Pointer, c_text, call, create, holding, interruptibly, struct
from mmpm._clear import Integers, c_arrays, c_shape, c_sign, lowest
from mmpm._errors import MismatchError
from mmpm._native import ffi, lib
from mmpm._stored import Stored

if TYPE_CHECKING:
    from typing_extensions import Self

T = TypeVar("T")

# Work on fewer ciphertexts than this is over before anyone could interrupt it.
_MANY = 4096


def run_on(count: int, work: Callable[[], T]) -> T:
    return interruptibly(work) if count >= _MANY else work()


class Batch(Stored):
    _KIND = "batch"
    _info: Pointer
    _clear: Integers | None  # the values, in a simulation, where the batch is only an outline

    @classmethod
    def _wrap(cls, pointer: Pointer) -> Self:
        lib.mmpm_batch_place(pointer, 0)
        made = super()._wrap(pointer)
        made._info = struct("mmpm_batch_info")
        made._clear = None
        lib.mmpm_batch_describe(pointer, made._info)
        return made

    @classmethod
    def _create(cls, count: int, function: Callable[..., int], *arguments: object) -> Self:
        """The result of a call that handles about `count` ciphertexts."""
        return cls._wrap(run_on(count, lambda: create("batch", function, *arguments)))

    @property
    def shape(self) -> tuple[int, ...]:
        shape = self._info.shape
        return tuple(shape.lengths[0 : shape.dimensions])

    @property
    def ndim(self) -> int:
        return int(self._info.shape.dimensions)

    @property
    def size(self) -> int:
        return int(self._info.count)

    @property
    def bounds(self) -> tuple[int, int]:
        """The least and the greatest value that any element can have. They are public."""
        return self._info.bounds.min, self._info.bounds.max

    @property
    def modulus(self) -> int:
        return int(self._info.modulus)

    @property
    def signed(self) -> bool:
        return bool(self._info.is_signed)

    @property
    def packed(self) -> bool:
        return bool(self._info.form == lib.MMPM_FORM_PACKED)

    @property
    def log2_sigma(self) -> float:
        """A bound on the noise's deviation, relative to the ciphertext modulus."""
        return float(self._info.log2_sigma)

    @property
    def nbytes(self) -> int:
        """The length of its file."""
        return self._file_length()

    def save(self, path: Path) -> None:
        """Writes the command's ciphertext file. It replaces any file but a key."""
        call(lib.mmpm_batch_save, self._pointer, c_text(path))

    def _simulating(self, compute: Callable[..., ArrayLike], *operands: Batch) -> Self:
        """In a simulation, gives this result its values from those of the operands.

        They are reduced by the modulus. That is the full domain's wrapping; in the padded domain
        the library has checked that the true values are in range, so it leaves those.
        """
        if all(operand._clear is not None for operand in operands):
            first = lowest(self.modulus, self.signed)
            values = np.asarray(compute(*(operand._clear for operand in operands)))
            self._clear = np.asarray((values - first) % self.modulus + first, np.int64)
        return self

    @functools.cached_property
    def _positions(self) -> Integers:
        return np.arange(self.size, dtype=np.int64).reshape(self.shape)

    def _full(self) -> Pointer:
        if self.packed:
            raise MismatchError("these ciphertexts are packed; call Evaluator.unpack on them first")
        return self._pointer

    @classmethod
    def _linear(
        cls,
        terms: Sequence[tuple[Integers, Batch]],
        constants: Integers,
        signed: bool | None = None,
    ) -> Self:
        weights, batches = zip(*terms, strict=True)
        pointers = [batch._full() for batch in batches]
        c_terms = holding(ffi.new("mmpm_term[]", [(1, one) for one in pointers]), pointers)
        options = struct(
            "mmpm_linear_options",
            sign=c_sign(signed),
            weights=c_arrays(*weights),
            constants=c_arrays(constants),
        )
        count = max(array.size for array in (*weights, *batches, constants))
        result = cls._create(count, lib.mmpm_linear, c_terms, len(terms), options)

        def compute(*values: Integers) -> Integers:
            products = (w % result.modulus * v for w, v in zip(weights, values, strict=True))
            return sum(products, constants % result.modulus)

        return result._simulating(compute, *batches)

    def _product(self, matrix: Integers, bias: Integers) -> Self:
        arguments = self._full(), c_arrays(matrix), c_arrays(bias), ffi.NULL
        result = self._create(self.size * math.prod(matrix.shape[1:]), lib.mmpm_matmul, *arguments)
        modulus = self.modulus
        return result._simulating(
            lambda values: np.reshape(values @ (matrix % modulus) + bias % modulus, result.shape),
            self,
        )

    def _sum(self, axis: int | None) -> Self:
        c_axis = ffi.NULL if axis is None else ffi.new("int32_t *", axis)
        result = self._create(self.size, lib.mmpm_sum, self._full(), c_axis, ffi.NULL)
        return result._simulating(lambda values: values.sum(axis), self)

    def _reshape(self, shape: tuple[int, ...]) -> Self:
        result = self._create(self.size, lib.mmpm_reshape, self._pointer, c_shape(shape))
        return result._simulating(lambda values: values.reshape(shape), self)

    def _take(self, positions: ArrayLike) -> Self:
        chosen = np.array(positions, np.int64, order="C")
        result = self._create(chosen.size, lib.mmpm_take, self._full(), c_arrays(chosen))
        return result._simulating(lambda values: values.take(chosen), self)

    @classmethod
    def _join(cls, parts: Sequence[Batch], axis: int) -> Self:
        pointers = [part._full() for part in parts]
        c_parts = holding(ffi.new("mmpm_batch *[]", pointers), pointers)
        count = sum(part.size for part in parts)
        result = cls._create(count, lib.mmpm_join, c_parts, len(parts), axis)
        return result._simulating(lambda *values: np.concatenate(values, axis), *parts)
