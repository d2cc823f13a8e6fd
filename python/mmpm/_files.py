"""Reading whichever kind of key or ciphertexts a file holds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mmpm._calls import Path
from mmpm._ciphertexts import Ciphertexts
from mmpm._keys import EvalKey, PublicKey, SecretKey
from mmpm._native import lib
from mmpm._stored import Stored, inspect_bytes, inspect_file, read_if_pipe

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
    if (data := read_if_pipe(path)) is not None:
        return from_bytes(data)
    return _CLASSES[inspect_file(path).kind].load(path)


def from_bytes(data: Buffer) -> Any:
    """As `load`, from a file's bytes."""
    return _CLASSES[inspect_bytes(data).kind].from_bytes(data)
