"""A table in any of its forms, as the outputs for the inputs within some ciphertexts' bounds."""

import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mmpm._calls import c_text, call
from mmpm._clear import Integers, c_sign, c_values, integers, lowest
from mmpm._errors import ArgumentError, MismatchError
from mmpm._native import lib

Table: TypeAlias = str | Callable[[Any], Any] | ArrayLike


@dataclass(frozen=True)
class Layout:
    """What a look-up's inputs and outputs are."""

    modulus: int
    signed: bool
    bounds: tuple[int, int]
    out_modulus: int
    out_signed: bool | None
    channels: bool  # whether there is a table for each index of the last axis

    @property
    def inputs(self) -> range:
        return range(self.bounds[0], self.bounds[1] + 1)


def built_in(name: str, layout: Layout) -> Integers:
    outputs = np.zeros(len(layout.inputs), np.int64)
    inputs = layout.modulus, layout.signed, layout.bounds
    out = layout.out_modulus, c_sign(layout.out_signed), c_values(outputs)
    call(lib.support_tabulate, c_text(name), *inputs, *out)
    return outputs


def on_array(function: Callable[[Any], Any], inputs: range, dtype: type = np.int64) -> Any:
    """The function's value on an array of the inputs; None if it is not written for arrays."""
    try:
        outputs = np.asanyarray(function(np.arange(inputs.start, inputs.stop, dtype=dtype)))
    except Exception:
        return None
    return outputs if outputs.shape == (len(inputs),) else None


def _disagreement(function: Callable[[Any], Any], inputs: range, outputs: Any) -> str | None:
    """Describes the first input whose output is another when the function gets it alone."""
    for value, output in zip(inputs, outputs.tolist(), strict=True):
        try:
            alone = function(value)
        except Exception:
            continue  # it is written for arrays only
        if isinstance(alone, numbers.Real) and alone != output and not math.isnan(output):
            return f"for the input {value} it gives {alone} alone, and {output} in an array"
    return None


def _outputs_of(function: Callable[[Any], Any], inputs: range) -> Any:
    """Nothing says whether a function is meant for arrays or for single integers, so both ways
    must agree. If only numpy's overflow parts them, an array of Python's integers settles it."""
    outputs = on_array(function, inputs)
    if outputs is None:
        return [function(value) for value in inputs]
    disagreement = _disagreement(function, inputs, outputs)
    if disagreement is None:
        return outputs
    exact = on_array(function, inputs, object)
    if exact is not None and _disagreement(function, inputs, exact) is None:
        return exact
    raise ArgumentError(
        f"the table's function is ambiguous: {disagreement}. If it is meant for single integers, "
        "pass lambda v: f(int(v)); if for arrays, lambda v: f(v[:])"
    )


def _from_function(function: Callable[[Any], Any], inputs: range) -> Integers:
    entries = integers(_outputs_of(function, inputs), "a table's outputs")
    if entries.ndim != 1:
        raise MismatchError("a table's function must give one number for each input")
    return entries


def _from_array(table: ArrayLike, layout: Layout) -> Integers:
    entries = integers(table, "a table's outputs")
    low, high = layout.bounds
    if entries.shape == (layout.modulus,):
        first = lowest(layout.modulus, layout.signed)
        if layout.signed and not layout.channels:
            raise MismatchError(
                f"the inputs are signed, so a table of all {layout.modulus} outputs could start at "
                f"0 or at {first}; pass lambda v: table[v], or lambda v: table[v + {-first}]"
            )
    elif entries.shape == (len(layout.inputs),):
        first = low
    elif entries.ndim == 1 and low >= 0 and high < len(entries):
        first = 0
    else:
        raise MismatchError(
            f"the table has shape {entries.shape}, and the inputs run from {low} to {high}; give "
            f"{len(layout.inputs)} entries, one for each of those"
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
