"""A bootstrap that can be watched and stopped."""

import sys
import time
from collections.abc import Callable
from typing import TypeAlias, TypeVar

from mmpm._calls import Pointer, holding, interruptibly
from mmpm._native import ffi, lib

T = TypeVar("T")
Progress: TypeAlias = Callable[[int, int], object] | bool | None

_PATIENCE_SECONDS = 1.0


class _Line:
    """Rewrites one line of standard error, once the call has lasted for `delay` seconds."""

    def __init__(self, delay: float) -> None:
        self._start = time.monotonic()
        self._delay = delay
        self._shown = False

    def __call__(self, done: int, total: int) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed >= self._delay:
            left = (
                f", about {elapsed * (total - done) / done:.0f} s left" if 0 < done < total else ""
            )
            line = f"looked up {done} of {total} in {elapsed:.0f} s{left}"
            print(f"\r{line:<64}", end="", file=sys.stderr, flush=True)
            self._shown = True

    def end(self) -> None:
        if self._shown:
            print(file=sys.stderr)


def _reporter(progress: Progress) -> Callable[[int, int], object]:
    if callable(progress):
        return progress
    if progress:
        return _Line(0)
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return _Line(_PATIENCE_SECONDS) if progress is None and watched else lambda done, total: None


def watch(work: Callable[[Pointer], T], options: Pointer, total: int, progress: Progress) -> T:
    """Calls `work` with the run options. An exception on this thread stops it after its tile."""
    meter = ffi.new("support_meter *")
    lib.support_meter_attach(meter, options)
    metered = holding(options, meter)
    report = _reporter(progress)
    reported = -1

    def update(done: int) -> None:
        nonlocal reported
        if done != reported:
            reported = done
            report(done, total)

    try:
        result = interruptibly(lambda: work(metered), lambda: update(lib.support_meter_read(meter)))
        update(total)
        return result
    finally:
        lib.support_meter_stop(meter)
        if isinstance(report, _Line):
            report.end()
