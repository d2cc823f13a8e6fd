"""Reading whichever kind of key or ciphertexts a file holds."""

from __future__ import annotations

import os
import stat
from typing import TYPE_CHECKING, Any

from mmpm._calls import Path, c_text, call, struct
from mmpm._ciphertexts import Ciphertexts
from mmpm._keys import EvalKey, PublicKey, SecretKey
from mmpm._native import ffi, lib
from mmpm._stored import Stored

if TYPE_CHECKING:
    from typing_extensions import Buffer

_CLASSES: dict[int, type[Stored]] = {
    lib.MMPM_FILE_SECRET_KEY: SecretKey,
    lib.MMPM_FILE_EVAL_KEY: EvalKey,
    lib.MMPM_FILE_PUBLIC_KEY: PublicKey,
    lib.MMPM_FILE_CIPHERTEXTS: Ciphertexts,
}


def load(path: Path) -> Any:
    """A SecretKey, EvalKey, PublicKey or Ciphertexts. Each class's own `load` insists on a kind."""
    if stat.S_ISFIFO(os.stat(path).st_mode):  # which can be read only once
        with open(path, "rb") as pipe:
            return from_bytes(pipe.read())
    info = struct("mmpm_file_info")
    call(lib.mmpm_file_inspect, c_text(path), info, ffi.NULL)
    return _CLASSES[info.kind].load(path)


def from_bytes(data: Buffer) -> Any:
    """As `load`, from a file's bytes."""
    contents = ffi.from_buffer(data)
    info = struct("mmpm_file_info")
    call(lib.mmpm_bytes_inspect, contents, len(contents), info)
    return _CLASSES[info.kind].from_bytes(data)
