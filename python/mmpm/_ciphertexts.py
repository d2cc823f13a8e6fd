"""Encrypted arrays, which behave like numpy's."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from mmpm import _numpy
from mmpm._batch import Batch
from mmpm._clear import Integers, integers
from mmpm._errors import ArgumentError, MismatchError, RangeError

_ZERO, _ONE, _MINUS_ONE = (np.array(number, np.int64) for number in (0, 1, -1))


class Ciphertexts(Batch):
    """An array of encrypted integers, with public bounds. It cannot be changed.

    Every operation keeps track of bounds and noise, and is refused if its result could be wrong.
    """

    def __repr__(self) -> str:
        traits = (", signed" if self.signed else "") + (", packed" if self.packed else "")
        return (
            f"<mmpm.Ciphertexts shape={self.shape}, bounds={self.bounds}, "
            f"modulus={self.modulus}{traits}>"
        )

    def _plus(self, own: Integers, weight: int, other: Ciphertexts | ArrayLike) -> Ciphertexts:
        if isinstance(other, Ciphertexts):
            return self._linear([(own, self), (np.array(weight, np.int64), other)], _ZERO)
        constants = integers(other, "the constants")
        if weight < 0 and (constants == np.iinfo(np.int64).min).any():
            raise ArgumentError("-2^63 cannot be subtracted, since 2^63 does not fit in 64 bits")
        return self._linear([(own, self)], np.asarray(weight * constants))

    def __add__(self, other: Ciphertexts | ArrayLike) -> Ciphertexts:
        return self._plus(_ONE, 1, other)

    __radd__ = __add__

    def __sub__(self, other: Ciphertexts | ArrayLike) -> Ciphertexts:
        return self._plus(_ONE, -1, other)

    def __rsub__(self, other: ArrayLike) -> Ciphertexts:
        return self._plus(_MINUS_ONE, 1, other)

    def __neg__(self) -> Ciphertexts:
        return self._linear([(_MINUS_ONE, self)], _ZERO)

    def __pos__(self) -> Ciphertexts:
        return self

    def __mul__(self, weights: ArrayLike) -> Ciphertexts:
        return self._linear([(_clear_weights(weights), self)], _ZERO)

    __rmul__ = __mul__

    def matmul(self, matrix: ArrayLike, bias: ArrayLike = 0) -> Ciphertexts:
        """`self @ matrix + bias` in one step, so that only the result need fit the modulus."""
        return self._product(_clear_weights(matrix), integers(bias, "the biases"))

    def __matmul__(self, matrix: ArrayLike) -> Ciphertexts:
        return self.matmul(matrix)

    def __rmatmul__(self, matrix: ArrayLike) -> Ciphertexts:
        weights = _clear_weights(matrix)
        if weights.ndim not in (1, 2) or weights.shape[-1:] != self.shape[-2:][:1]:
            raise MismatchError(
                f"cannot multiply a matrix of shape {weights.shape} by ciphertexts of shape "
                f"{self.shape}; it needs one or two dimensions, and a column for each of their rows"
            )
        if self.ndim == 1:
            return self @ weights.T
        product = self.swapaxes(-1, -2) @ weights.T
        return product if weights.ndim == 1 else product.swapaxes(-1, -2)

    def sum(
        self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False
    ) -> Ciphertexts:
        """Of all the elements, or along the axes."""
        shape = np.broadcast_to(False, self.shape).any(axis, keepdims=keepdims).shape
        if axis is None or self.ndim == 0:
            return self._sum(None)._shaped(shape)
        result = self
        for index in sorted((np.atleast_1d(axis) % self.ndim).tolist(), reverse=True):
            result = result._sum(index)
        return result._shaped(shape)

    def to_signed(self) -> Ciphertexts:
        """The same values, as signed ones. In the full domain they wrap if they must."""
        return self if self.signed else self._linear([(_ONE, self)], _ZERO, True)

    def to_unsigned(self) -> Ciphertexts:
        """The same values, as unsigned ones. In the full domain they wrap if they must."""
        return self._linear([(_ONE, self)], _ZERO, False) if self.signed else self

    def _shaped(self, shape: tuple[int, ...]) -> Ciphertexts:
        return self if shape == self.shape else self._reshape(shape)

    def _arranged(self, positions: Integers) -> Ciphertexts:
        """Packed ciphertexts can be reshaped, though not reordered."""
        if positions.size == self.size and np.array_equal(positions.flat, self._positions.flat):
            return self._shaped(positions.shape)
        return self._take(positions)

    def reshape(self, *shape: int | Sequence[int]) -> Ciphertexts:
        """As numpy's; one length may be -1."""
        layout: Any = np.broadcast_to(False, (self.size,))
        return self._shaped(layout.reshape(*shape).shape)

    def ravel(self) -> Ciphertexts:
        return self.reshape(-1)

    flatten = ravel

    def transpose(self, *axes: int | Sequence[int]) -> Ciphertexts:
        positions: Any = self._positions
        return self._arranged(positions.transpose(*axes))

    @property
    def T(self) -> Ciphertexts:
        return self.transpose()

    def swapaxes(self, first: int, second: int) -> Ciphertexts:
        return self._arranged(self._positions.swapaxes(first, second))

    def __getitem__(self, key: Any) -> Ciphertexts:
        return self._arranged(np.asarray(self._positions[key]))

    def __len__(self) -> int:
        if self.ndim == 0:
            raise TypeError("ciphertexts of no dimensions have no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Ciphertexts]:
        return (self[index] for index in range(len(self)))

    def _refuse_reading(self, *arguments: object, **options: object) -> NoReturn:
        raise TypeError(
            "the values are encrypted; decrypt them, or compute on them with Evaluator.apply"
        )

    __array__ = __bool__ = __index__ = _refuse_reading
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse_reading

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        name = _numpy.UFUNCS.get(ufunc)
        if name is None or method != "__call__" or options:
            raise TypeError(
                f"numpy's {ufunc.__name__} cannot be used like this on ciphertexts, which can be "
                "added, scaled, and looked up in a table with Evaluator.apply"
            )
        if operands[0] is self:
            return getattr(self, f"__{name}__")(*operands[1:])
        return getattr(self, f"__r{name}__")(operands[0])

    def __array_function__(
        self,
        function: Callable[..., Any],
        types: object,
        arguments: tuple[Any, ...],
        options: dict[str, Any],
    ) -> Any:
        # These would apply to the positions that stand in for the elements.
        if options.get("dtype") is not None or options.get("out") is not None:
            raise TypeError(f"numpy's {function.__name__} takes no dtype or out for ciphertexts")
        first, *rest = arguments or ((),)
        if function in _numpy.JOINS:
            return _joined(function, list(first), rest, options)
        if function is np.dot and not options and all(0 < np.ndim(a) <= 2 for a in arguments):
            return np.matmul(*arguments)
        if first is self and function is np.sum:
            return self.sum(*rest, **options)
        if first is self and function in _numpy.REARRANGEMENTS:
            return self._arranged(np.asarray(function(self._positions, *rest, **options)))
        if first is self and function in _numpy.QUESTIONS:
            return function(self._positions, *rest, **options)
        return NotImplemented


def require_ciphertexts(x: object) -> Ciphertexts:
    if not isinstance(x, Ciphertexts):
        raise TypeError(f"expected Ciphertexts, not {type(x).__name__}")
    return x


def _clear_weights(weights: ArrayLike) -> Integers:
    if isinstance(weights, Ciphertexts):
        raise TypeError(
            "ciphertexts cannot be multiplied together; look up (x + y)^2 // 4 and (x - y)^2 // 4, "
            "whose difference is x y"
        )
    return integers(weights, "the weights")


def _with_one_sign(parts: list[Ciphertexts]) -> list[Ciphertexts]:
    """Joining changes no value, even in the full domain."""
    if all(part.bounds[0] >= 0 for part in parts):
        return [part.to_unsigned() for part in parts]
    if any(2 * part.bounds[1] >= part.modulus for part in parts):
        raise RangeError(
            "cannot join negative values with unsigned ones from the upper half of the modulus"
        )
    return [part.to_signed() for part in parts]


def _joined(
    function: Callable[..., Any], parts: list[Any], rest: list[Any], options: dict[str, Any]
) -> Ciphertexts:
    """numpy joins the parts' positions, and the library their elements."""
    arrays = [require_ciphertexts(part) for part in parts]
    starts = itertools.accumulate((part.size for part in arrays), initial=0)
    numbered = [part._positions + start for part, start in zip(arrays, starts, strict=False)]
    positions = function(numbered, *rest, **options)
    if len({part.signed for part in arrays}) > 1:
        arrays = _with_one_sign(arrays)
    return Ciphertexts._join([part.ravel() for part in arrays], 0)._arranged(positions)
