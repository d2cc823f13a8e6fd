"""A Python function as a program that the library runs on outlines: see mmpm/program.h."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from types import TracebackType
from typing import Any

import numpy as np

from mmpm._calls import Pointer, call, trial_wants_messages
from mmpm._ciphertexts import Ciphertexts, require_ciphertexts
from mmpm._clear import Integers
from mmpm._errors import ArgumentError, Error, MismatchError, RangeError
from mmpm._evaluator import Evaluator, Job, create_batches
from mmpm._native import ffi, lib
from mmpm._params import Params
from mmpm._progress import Progress
from mmpm._tables import Layout, Table, built_in, on_array, tabulate

_LARGEST_MODULUS = 2**20


def _require_fixed(name: str, layout: Layout, outputs: Integers) -> None:
    """Refuses a built-in function whose outputs would change with a modulus yet to be chosen."""
    low, high = layout.bounds
    least = max(-2 * low, 2 * high + 1, 2) if layout.signed else max(high + 1, 2)
    others = []
    if layout.modulus == _LARGEST_MODULUS:
        remedy = "give all its arguments, or the program's bits"
        others.append((dataclasses.replace(layout, modulus=least), remedy))
    if layout.out_modulus == _LARGEST_MODULUS:
        others.append(
            (dataclasses.replace(layout, out_modulus=layout.out_modulus - 2**10), "give out_bits")
        )
    for other, remedy in others:
        try:
            same = np.array_equal(built_in(name, other), outputs)
        except RangeError:
            continue  # its outputs do not scale
        if not same:
            raise ArgumentError(
                f"the function {name} depends on a modulus that the planner is to choose; {remedy}"
            )


def _still_gives(table: Table, layout: Layout, outputs: Integers) -> bool:
    """The first test only saves calling a function on each input in each of a search's runs."""
    if callable(table) and np.array_equal(on_array(table, layout.inputs), outputs):
        return True
    return np.array_equal(tabulate(table, layout), outputs)


class TrialEvaluator(Evaluator):
    """Stands in for an evaluator during one run."""

    def __init__(self, trial: Pointer, runs: Runs) -> None:
        self.trial = trial
        self._pointer = ffi.NULL
        self._threads = 1
        self._runs = runs
        self._tables = 0

    def _live(self) -> Pointer:
        if self.trial is None:
            raise ArgumentError("this evaluator lasted only for one run of its program")
        return self.trial

    @property
    def modulus(self) -> int:
        return int(Params._wrap(lib.mmpm_trial_params(self._live())).modulus)

    def encrypt(self, public: bool, options: Pointer) -> Ciphertexts:
        return create_batches(1, lib.mmpm_trial_encrypt, self._live(), public, options)[0]

    def unpack(self, x: Ciphertexts) -> Ciphertexts:
        arguments = self._live(), require_ciphertexts(x)._pointer
        result = create_batches(1, lib.mmpm_trial_unpack, *arguments)[0]
        return result._simulating(lambda values: values, x)

    def _tabulate(self, table: Table, layout: Layout) -> Integers:
        """Parameters are acceptable only if every table means what it did in the first run."""
        known = self._runs.tables
        if self._runs.count == 1:
            known.append(tabulate(table, layout))
            if isinstance(table, str) and not self._runs.fixed:
                _require_fixed(table, layout, known[-1])
        elif self._tables >= len(known) or not _still_gives(table, layout, known[self._tables]):
            raise MismatchError("the program's tables are not the same in every run")
        self._tables += 1
        return known[self._tables - 1]

    def _bootstrap(self, job: Job, progress: Progress) -> list[Ciphertexts]:
        arguments = self._live(), job.x._pointer, job.tables, job.count, job.channels, job.options
        return create_batches(job.outputs, lib.mmpm_trial_bootstrap, *arguments)


class Runs:
    """The runs of one body during one call of the library. `result` is that of the last."""

    def __init__(self, body: Callable[[TrialEvaluator], Any], request: Pointer) -> None:
        self.fixed = request.modulus != 0
        self.count = 0
        self.tables: list[Integers] = []
        self.result: Any = None
        self._body = body
        self._request = request
        self._failure: BaseException | None = None

    def _run(self, context: Pointer, trial: Pointer, error: Pointer) -> int:
        self.count += 1
        evaluator = TrialEvaluator(trial, self)
        token = trial_wants_messages.set(error != ffi.NULL)
        try:
            self.result = self._body(evaluator)
        except Error as refusal:
            if error != ffi.NULL:
                error.status = getattr(lib, refusal.status)
                error.message = str(refusal).encode()[: len(error.message) - 1]
                self._failure = refusal
            return int(getattr(lib, refusal.status))
        finally:
            evaluator.trial = None
            trial_wants_messages.reset(token)
        return int(lib.MMPM_OK)

    def _note(self, kind: object, failure: BaseException, trace: TracebackType | None) -> None:
        self._failure = failure.with_traceback(trace)

    def through(self, function: Callable[..., int], *outputs: Pointer) -> None:
        """Calls mmpm_program_check or mmpm_program_plan, and raises what the body raised."""
        program = ffi.callback("mmpm_program", self._run, lib.MMPM_ERROR_CANCELLED, self._note)
        try:
            call(function, program, ffi.NULL, self._request, *outputs)
        except Error as error:
            if self._failure is None:
                raise
            if isinstance(self._failure, Error):
                self._failure.args = error.args
            raise self._failure from self._failure.__cause__
