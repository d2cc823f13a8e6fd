"""Look-ups and packing: all that needs the evaluation key."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from mmpm._calls import Pointer, call, create, holding, interruptibly, owned, struct, thread_count
from mmpm._ciphertexts import Ciphertexts, require_ciphertexts
from mmpm._clear import Integers, c_sign, c_values, modulus_of
from mmpm._errors import ArgumentError, MismatchError
from mmpm._keys import EvalKey
from mmpm._native import ffi, lib
from mmpm._progress import Progress, watch
from mmpm._tables import Layout, Table, channels_of, tabulate

Kernel = Literal["auto", "fftw", "avx2", "avx512"]
_KERNELS: tuple[Kernel, ...] = ("auto", "fftw", "avx2", "avx512")  # in mmpm_kernel's order


def _layout(
    x: Ciphertexts, out_modulus: int | None, out_signed: bool | None, channels: bool
) -> Layout:
    params = require_ciphertexts(x).params
    usual = params.out_modulus if x.modulus == params.modulus else x.modulus
    return Layout(x.modulus, x.signed, x.bounds, out_modulus or usual, out_signed, channels)


def _c_tables(entries: Sequence[Integers], layout: Layout, signed: bool | None) -> Pointer:
    arguments = layout.bounds, layout.out_modulus, c_sign(signed)
    tables = [
        create("table", lib.mmpm_table_create_bounded, c_values(outputs), *arguments)
        for outputs in entries
    ]
    return holding(ffi.new("mmpm_table *[]", tables), tables)


def create_batches(
    count: int, function: Callable[..., int], *arguments: object
) -> list[Ciphertexts]:
    made = ffi.new("mmpm_batch *[]", count)
    call(function, *arguments, made)
    return [Ciphertexts._wrap(owned("batch", pointer)) for pointer in made]


@dataclass(frozen=True)
class Job:
    """The arguments of one bootstrap."""

    x: Ciphertexts
    tables: Pointer
    count: int
    channels: bool
    options: Pointer

    @property
    def outputs(self) -> int:
        return 1 if self.channels else self.count


class Evaluator:
    """An evaluation key, expanded for this machine. Threads may share one, and it can be pickled.

    `threads` is how many each call uses; by default, one for every allowed CPU.
    """

    _pointer: Pointer

    def __init__(
        self, eval_key: EvalKey, *, threads: int | None = None, kernel: Kernel = "auto"
    ) -> None:
        if not isinstance(eval_key, EvalKey):
            raise TypeError(f"an Evaluator needs an EvalKey, not {type(eval_key).__name__}")
        if kernel not in _KERNELS:
            raise ArgumentError(f"the kernel is one of {', '.join(_KERNELS)}, not {kernel!r}")
        self._threads = thread_count(threads)
        self._recreate = functools.partial(Evaluator, eval_key, threads=threads, kernel=kernel)
        options = struct(
            "mmpm_evaluator_options", kernel=_KERNELS.index(kernel), threads=self._threads
        )
        self._pointer = interruptibly(
            lambda: create("evaluator", lib.mmpm_evaluator_create, eval_key._pointer, options)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recreate, ()

    @property
    def kernel(self) -> Kernel:
        return _KERNELS[int(lib.mmpm_evaluator_kernel(self._pointer))]

    def apply(
        self,
        table: Table | Sequence[Table],
        x: Ciphertexts,
        *,
        out_bits: int | None = None,
        out_modulus: int | None = None,
        out_signed: bool | None = None,
        packed: bool = False,
        progress: Progress = None,
    ) -> Ciphertexts:
        """Looks every element up in a table: an array, a function, or a name such as "relu".

        A list or a matrix of tables has one for each index of the last axis. The outputs have the
        keys' output modulus if `x` has their input modulus, and otherwise that of `x`. They are
        signed if one is negative. `progress` is a function of (done, total), or says whether to
        show a line on standard error; by default, a long call shows one on a terminal.
        """
        tables = channels_of(table)
        layout = _layout(x, modulus_of(out_bits, out_modulus), out_signed, tables is not None)
        if tables is None:
            single: Any = table
            return self._look_up([single], x, layout, packed, progress)[0]
        if len(tables) != (x.shape or (1,))[-1]:
            raise MismatchError(
                f"there are {len(tables)} tables for ciphertexts of shape {x.shape}; give one for "
                "each index of the last axis"
            )
        return self._look_up(tables, x, layout, packed, progress)[0]

    def apply_many(
        self,
        tables: Sequence[Table],
        x: Ciphertexts,
        *,
        out_bits: int | None = None,
        out_modulus: int | None = None,
        out_signed: bool | None = None,
        packed: bool = False,
        progress: Progress = None,
    ) -> list[Ciphertexts]:
        """As `apply` with each table in turn, but the look-ups share work."""
        layout = _layout(x, modulus_of(out_bits, out_modulus), out_signed, channels=False)
        return self._look_up(list(tables), x, layout, packed, progress)

    def pack(self, x: Ciphertexts) -> Ciphertexts:
        """The same values in a few bytes each, to be saved or sent."""
        return self._convert(lib.mmpm_pack, x)

    def unpack(self, x: Ciphertexts) -> Ciphertexts:
        """The same values in the form that sums and indexing need."""
        return self._convert(lib.mmpm_unpack, x)

    def _convert(self, function: Callable[..., int], x: Ciphertexts) -> Ciphertexts:
        arguments = self._pointer, require_ciphertexts(x)._pointer, self._threads
        result = interruptibly(lambda: create_batches(1, function, *arguments))[0]
        return result._simulating(lambda values: values, x)

    def _look_up(
        self, tables: list[Table], x: Ciphertexts, layout: Layout, packed: bool, progress: Progress
    ) -> list[Ciphertexts]:
        entries = [self._tabulate(table, layout) for table in tables]
        signed = layout.out_signed
        if layout.channels and signed is None:
            signed = any(outputs.min() < 0 for outputs in entries)
        options = struct("mmpm_run_options", threads=self._threads, packed=bool(packed))
        job = Job(x, _c_tables(entries, layout, signed), len(tables), layout.channels, options)
        results = self._bootstrap(job, progress)

        def look_up(index: int, values: Integers) -> Any:
            which = np.arange(len(entries)) if layout.channels else index
            return np.reshape(np.array(entries)[which, values - layout.bounds[0]], x.shape)

        return [y._simulating(functools.partial(look_up, i), x) for i, y in enumerate(results)]

    def _tabulate(self, table: Table, layout: Layout) -> Integers:
        return tabulate(table, layout)

    def _bootstrap(self, job: Job, progress: Progress) -> list[Ciphertexts]:
        function = lib.mmpm_bootstrap_channels if job.channels else lib.mmpm_bootstrap
        arguments = job.outputs, function, self._pointer, job.x._pointer, job.tables, job.count
        return watch(lambda run: create_batches(*arguments, run), job.options, job.x.size, progress)
