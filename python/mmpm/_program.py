"""Keys for a whole program, and the same program on clear arrays."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mmpm._calls import Pointer, call, owned, struct
from mmpm._ciphertexts import Ciphertexts
from mmpm._clear import Integers, integers, modulus_of
from mmpm._errors import ArgumentError, RangeError
from mmpm._keys import EvalKey, SecretKey, encrypt_options, keygen
from mmpm._native import ffi, lib
from mmpm._params import Options, Params, c_options
from mmpm._trial import Runs, TrialEvaluator

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Input:
    """An encrypted argument of a program: its shape, and the keywords that `encrypt` will get.

    With `public`, it will be encrypted by the public key, and so arrive packed.
    """

    shape: int | Sequence[int]
    _: KW_ONLY
    min: int | None = None
    max: int | None = None
    signed: bool | None = None
    bits: int | None = None
    modulus: int | None = None
    public: bool = False

    def _lengths(self) -> list[int]:
        return [operator.index(length) for length in np.atleast_1d(np.array(self.shape, object))]

    def _has_own_bounds(self) -> bool:
        """Whether they are the same under all keys."""
        if self.bits is not None or self.modulus is not None:
            return True
        return self.max is not None and (self.min is not None or not (self.signed or self.max < 0))

    def _outline(self, evaluator: TrialEvaluator, shape: Sequence[int]) -> Ciphertexts:
        modulus = modulus_of(self.bits, self.modulus) or evaluator.modulus
        options = encrypt_options(shape, modulus, self.signed, self.min, self.max)
        return evaluator.encrypt(self.public, options)


@dataclass(frozen=True)
class Plan:
    """The parameters for a program, and what one run of it is predicted to take."""

    params: Params
    work: float  # of the look-ups and unpacking, in the unit of `mmpm plan`
    predicted_seconds: float  # that work on one thread of this machine
    input_bytes: int
    output_bytes: int

    def keygen(self, *, threads: int | None = None) -> tuple[SecretKey, EvalKey]:
        return keygen(self.params, threads=threads)

    def __str__(self) -> str:
        return (
            f"{self.params._summary()}\n"
            f"predicted time: {self.predicted_seconds:.3g} s on one thread\n"
            f"bytes: {self.input_bytes:,} in, {self.output_bytes:,} out, "
            f"{self.params.eval_key_bytes:,} of evaluation key"
        )


def _map_results(function: Callable[[Ciphertexts], Any], results: Any) -> Any:
    if isinstance(results, Ciphertexts):
        return function(results)
    if isinstance(results, dict):
        return {name: _map_results(function, result) for name, result in results.items()}
    if isinstance(results, list | tuple):
        mapped = [_map_results(function, result) for result in results]
        return mapped if isinstance(results, list) else tuple(mapped)
    raise TypeError(
        "a program returns Ciphertexts, or a tuple, list or dict of them, not "
        + type(results).__name__
    )


def _simulated(result: Ciphertexts) -> Integers:
    if result._clear is None:
        raise ArgumentError("the program returns ciphertexts that do not come from its arguments")
    return result._clear


def _seconds_per_work() -> float:
    seconds = ffi.new("double *")
    options = struct("mmpm_probe_options", seconds=0.03)
    call(lib.mmpm_measure_time, lib.MMPM_PROBE_WORK, options, seconds)
    return float(seconds[0])


class Program:
    """A function of an Evaluator and of Ciphertexts, with the shapes and bounds of those.

    The function is called many times, and must do the same each time. `options` are as for
    `keygen`. The planner chooses the moduli and the norm unless they are among them.
    """

    def __init__(
        self, function: Callable[..., Any], *inputs: Input, **options: Unpack[Options]
    ) -> None:
        if not inputs or not all(isinstance(one, Input) for one in inputs):
            raise TypeError("a Program needs an Input for each encrypted argument of its function")
        self._function = function
        self._inputs = inputs
        self._options = options
        if self._request().modulus == 0 and not all(one._has_own_bounds() for one in inputs):
            raise ArgumentError("give each Input its min and max, or its bits")

    def _request(self) -> Pointer:
        request = struct("mmpm_plan_options")
        call(lib.support_request, c_options(self._options), request)
        return request

    def plan(self) -> Plan:
        """The parameters with which the function succeeds in the least predicted time."""

        def measure(evaluator: TrialEvaluator) -> tuple[list[Ciphertexts], list[Ciphertexts]]:
            arguments = [one._outline(evaluator, one._lengths()) for one in self._inputs]
            results: list[Ciphertexts] = []
            _map_results(results.append, self._function(evaluator, *arguments))
            return arguments, results

        runs = Runs(measure, self._request())
        made, work = ffi.new("mmpm_params **"), ffi.new("double *")
        runs.through(lib.mmpm_program_plan, made, work)
        params = Params._wrap(owned("params", made[0]))
        sizes = [sum(x.nbytes for x in arrays) for arrays in runs.result]
        return Plan(params, work[0], work[0] * _seconds_per_work(), *sizes)

    def simulate(self, *arrays: ArrayLike) -> Any:
        """Runs the function on clear arrays, and gives what its results would decrypt to.

        It needs no plan. The arrays must keep to the inputs' bounds, but may have other shapes.
        """
        if len(arrays) != len(self._inputs):
            raise TypeError(f"the program has {len(self._inputs)} inputs, not {len(arrays)}")

        def argument(evaluator: TrialEvaluator, declared: Input, array: ArrayLike) -> Ciphertexts:
            values = integers(array, "the values")
            x = declared._outline(evaluator, values.shape)
            low, high = x.bounds
            for stray in values[(values < low) | (values > high)][:1]:
                raise RangeError(
                    f"the value {stray} is outside its input's bounds, {low} to {high}"
                )
            return x._simulating(lambda: values)

        def run(evaluator: TrialEvaluator) -> Any:
            pairs = zip(self._inputs, arrays, strict=True)
            results = self._function(evaluator, *(argument(evaluator, *pair) for pair in pairs))
            return _map_results(_simulated, results)

        runs = Runs(run, self._request())
        runs.through(lib.mmpm_program_check)
        return runs.result
