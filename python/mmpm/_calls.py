"""How the library is called: its structs, its errors, and who owns what. cffi releases the GIL."""

import _thread
import contextvars
import functools
import operator
import os
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from mmpm._errors import ArgumentError, error_for
from mmpm._native import ffi, lib

T = TypeVar("T")
Pointer: TypeAlias = Any
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

_POLL_SECONDS = 0.05

# Set while a program runs on outlines: whether anyone will read the message of a refusal. The
# advice in one can take seconds to work out.
trial_wants_messages: contextvars.ContextVar[bool | None] = contextvars.ContextVar(
    "trial_wants_messages", default=None
)


def holding(pointer: Pointer, *owners: object) -> Pointer:
    """The same pointer, which keeps alive the objects whose memory it refers to."""
    # The destructor does nothing. One written in Python would swallow a Ctrl-C that came as it ran.
    return ffi.gc(pointer, functools.partial(operator.is_, owners))


def struct(name: str, **fields: object) -> Pointer:
    """One of the structs that start with their size."""
    return holding(ffi.new(f"{name} *", {"size": ffi.sizeof(name), **fields}), fields)


def c_text(text: Path) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise ArgumentError(f"{text!r} contains a null character")
    return encoded


def thread_count(threads: int | None) -> int:
    if threads is not None and not 0 < threads < 2**32:
        raise ArgumentError(f"threads is {threads}; give a positive number, or None for every CPU")
    return threads or 0


def call(function: Callable[..., int], *arguments: object) -> None:
    """Raises the call's failure. Only the public functions, and not support.h's, can be silent."""
    silent = trial_wants_messages.get() is False and function.__name__.startswith("mmpm_")
    error = ffi.new("mmpm_error *")
    status = function(*arguments, ffi.NULL if silent else error)
    if status != lib.MMPM_OK:
        raise error_for(status, ffi.string(error.message).decode(errors="replace"))


def owned(kind: str, pointer: Pointer) -> Pointer:
    return ffi.gc(pointer, getattr(lib, f"mmpm_{kind}_free"))


def create(kind: str, function: Callable[..., int], *arguments: object) -> Pointer:
    """Calls a function whose last output is a new mmpm_KIND."""
    made = ffi.new(f"mmpm_{kind} **")
    call(function, *arguments, made)
    return owned(kind, made[0])


def interruptibly(work: Callable[[], T], poll: Callable[[], None] = lambda: None) -> T:
    """Does the work on another thread, since Python handles signals only between its own steps.

    After an exception here the work goes on alone, so it must hold all the memory that it uses.
    """
    if trial_wants_messages.get() is not None:
        return work()
    results: list[T] = []
    failures: list[BaseException] = []
    # Bare locks and threads, since a Ctrl-C can corrupt the waits that threading builds on them.
    running = _thread.allocate_lock()

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            failures.append(error)
        running.release()

    running.acquire()
    _thread.start_new_thread(run, ())
    while not running.acquire(timeout=_POLL_SECONDS):
        poll()
    if failures:
        raise failures.pop()  # left in the list, it would keep the work's memory in a cycle
    return results[0]
