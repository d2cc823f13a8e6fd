"""A table in any of its forms, as the outputs for the inputs within some ciphertexts' bounds."""

import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mmpm._calls import c_text, call
from mmpm._clear import Integers, c_sign, c_values, integers, lowest
from mmpm._native import lib
from mmpm._errors import MismatchError

Table: TypeAlias = str | Callable[[Any], Any] | ArrayLike

_SAMPLES = 9


@dataclass(frozen=True)
class Layout:
    """What a look-up's inputs and outputs are."""

    modulus: int
    signed: bool
    bounds: tuple[int, int]
    out_modulus: int
    out_signed: bool | None

    @property
    def inputs(self) -> range:
        return range(self.bounds[0], self.bounds[1] + 1)


def built_in(name: str, layout: Layout) -> Integers:
    outputs = np.zeros(len(layout.inputs), np.int64)
    inputs = layout.modulus, layout.signed, layout.bounds
    out = layout.out_modulus, c_sign(layout.out_signed), c_values(outputs)
    call(lib.support_tabulate, c_text(name), *inputs, *out)
    return outputs


def _all_at_once(function: Callable[[Any], Any], inputs: range) -> Any:
    """The function's value on an array of the inputs; None if it is not written for arrays.

    numpy's integers overflow silently where Python's do not, so some inputs are also tried alone.
    """
    try:
        outputs = np.asanyarray(function(np.arange(inputs.start, inputs.stop, dtype=np.int64)))
    except Exception:
        return None
    if outputs.shape != (len(inputs),):
        return None
    for sample in range(_SAMPLES):
        index = sample * (len(inputs) - 1) // (_SAMPLES - 1)
        try:
            alone = function(inputs[index])
        except Exception:
            continue  # it is written for arrays only
        if isinstance(alone, numbers.Real) and alone != outputs[index]:
            return None
    return outputs


def _from_function(function: Callable[[Any], Any], inputs: range) -> Integers:
    outputs = _all_at_once(function, inputs)
    if outputs is None:
        outputs = [function(value) for value in inputs]
    entries = integers(outputs, "a table's outputs")
    if entries.ndim != 1:
        raise MismatchError("a table's function must give one number for each input")
    return entries


def _from_array(table: ArrayLike, layout: Layout) -> Integers:
    entries = integers(table, "a table's outputs")
    low, high = layout.bounds
    if entries.shape == (layout.modulus,):
        first = lowest(layout.modulus, layout.signed)
    elif entries.shape == (len(layout.inputs),):
        first = low
    elif entries.ndim == 1 and low >= 0 and high < len(entries):
        first = 0
    else:
        raise MismatchError(
            f"the table has shape {entries.shape}, and the inputs run from {low} to {high} modulo "
            f"{layout.modulus}; give {len(layout.inputs)} entries, one for each of those, or one "
            "for each value of the modulus"
        )
    return entries[low - first : high - first + 1]


def tabulate(table: Table, layout: Layout) -> Integers:
    if isinstance(table, str):
        return built_in(table, layout)
    if callable(table):
        return _from_function(table, layout.inputs)
    return _from_array(table, layout)


def channels_of(table: Table | Sequence[Table]) -> list[Table] | None:
    """The tables in a list or a matrix of them; None for a single table."""
    if isinstance(table, np.ndarray):
        return list(table) if table.ndim == 2 else None
    if isinstance(table, list | tuple) and table:
        first = table[0]
        if isinstance(first, str) or callable(first) or np.ndim(first) > 0:
            return list(table)
    return None
