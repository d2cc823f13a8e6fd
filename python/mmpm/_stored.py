"""What keys and ciphertexts share: files, bytes and pickling, all in the command's format."""

from __future__ import annotations

import os
import stat
import warnings
from typing import TYPE_CHECKING, Any, ClassVar

from mmpm._calls import Path, Pointer, c_text, call, create, holding, interruptibly, struct
from mmpm._native import ffi, lib
from mmpm._params import Params

if TYPE_CHECKING:
    from typing_extensions import Buffer, Self


def read_if_pipe(path: Path) -> bytes | None:
    """A pipe can be read only once, so it cannot be inspected and then loaded."""
    if not stat.S_ISFIFO(os.stat(path).st_mode):
        return None
    with open(path, "rb") as pipe:
        return pipe.read()


def inspect_file(path: Path) -> Pointer:
    info = struct("mmpm_file_info")
    call(lib.mmpm_file_inspect, c_text(path), info, ffi.NULL)
    return info


def inspect_bytes(data: Buffer) -> Pointer:
    contents = ffi.from_buffer(data)
    info = struct("mmpm_file_info")
    call(lib.mmpm_bytes_inspect, contents, len(contents), info)
    return info


def _warn_if_shard(info: Pointer) -> None:
    if info.count != info.total:
        warnings.warn(
            f"this is a shard, with {info.count} of {info.total} ciphertexts; join the shards "
            "with 'mmpm merge' first",
            stacklevel=3,
        )


class Stored:
    _KIND: ClassVar[str]  # as in the C names mmpm_KIND_load and mmpm_KIND_free
    _READ_OPTIONS: ClassVar[tuple[int, ...]] = ()
    _pointer: Pointer

    def __init__(self) -> None:
        raise TypeError(f"{type(self).__name__} comes from keygen, encrypt, load or from_bytes")

    @classmethod
    def _wrap(cls, pointer: Pointer) -> Self:
        made = cls.__new__(cls)
        made._pointer = pointer
        return made

    @classmethod
    def _function(cls, name: str) -> Any:
        return getattr(lib, f"mmpm_{cls._KIND}_{name}")

    @classmethod
    def _read(cls, name: str, *source: object) -> Self:
        function = cls._function(name)
        made = cls._wrap(
            interruptibly(lambda: create(cls._KIND, function, *source, *cls._READ_OPTIONS))
        )
        made.params._warn_if_weak()
        return made

    @classmethod
    def load(cls, path: Path) -> Self:
        """Reads a file, which must be of this kind."""
        if (data := read_if_pipe(path)) is not None:
            return cls.from_bytes(data)
        _warn_if_shard(inspect_file(path))
        return cls._read("load", c_text(path))

    @classmethod
    def from_bytes(cls, data: Buffer) -> Self:
        """Reads a file's bytes, which must be of this kind."""
        _warn_if_shard(inspect_bytes(data))
        contents = ffi.from_buffer(data)
        return cls._read("from_bytes", contents, len(contents))

    def _file_length(self) -> int:
        length = ffi.new("size_t *")
        call(self._function("to_bytes"), self._pointer, 0, ffi.NULL, length)
        return int(length[0])

    def to_bytes(self) -> bytes:
        """What `save` would write."""
        contents = ffi.new("char[]", self._file_length())
        length = ffi.new("size_t *")
        call(self._function("to_bytes"), self._pointer, len(contents), contents, length)
        return bytes(ffi.buffer(contents))

    def __bytes__(self) -> bytes:
        return self.to_bytes()

    @property
    def params(self) -> Params:
        """The parameters of the key set."""
        return Params._wrap(holding(self._function("params")(self._pointer), self._pointer))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (self.to_bytes(),)

    # Nothing here can be changed, so a copy would only waste memory.
    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self
