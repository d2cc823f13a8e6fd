"""Keys, encryption and decryption."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mmpm._batch import run_on
from mmpm._calls import (
    Path,
    Pointer,
    c_text,
    call,
    create,
    interruptibly,
    owned,
    struct,
    thread_count,
)
from mmpm._ciphertexts import Ciphertexts, require_ciphertexts
from mmpm._clear import Integers, c_shape, c_sign, c_values, integers, lowest, modulus_of
from mmpm._errors import ArgumentError, WeakKeysWarning
from mmpm._native import ffi, lib
from mmpm._params import Options, Params
from mmpm._stored import Stored

if TYPE_CHECKING:
    from typing_extensions import Unpack


def encrypt_options(
    shape: Sequence[int], modulus: int, signed: bool | None, low: int | None, high: int | None
) -> Pointer:
    """A bound that is left out is that end of the range."""
    if signed is None:
        signed = any(bound is not None and bound < 0 for bound in (low, high))
    first = lowest(modulus, signed)
    ends = [first if low is None else low, first + modulus - 1 if high is None else high]
    bounds = ffi.new("mmpm_bounds *", integers(ends, "the bounds").tolist())
    return struct(
        "mmpm_encrypt_options",
        modulus=modulus,
        sign=c_sign(signed),
        bounds=bounds,
        shape=c_shape(shape),
        seeded=True,
    )


class _Key(Stored):
    def save(self, path: Path, *, replace: bool = False) -> None:
        """Writes the command's key file. It replaces no file unless `replace` is true."""
        call(self._function("save"), self._pointer, c_text(path), bool(replace))

    def __repr__(self) -> str:
        return f"<mmpm.{type(self).__name__} for {self.params._summary()}>"


class EvalKey(_Key):
    """All that a server needs. It is public. An Evaluator puts it to use."""

    _KIND = "eval_key"
    _READ_OPTIONS = (0,)  # every thread


class _EncryptingKey(_Key):
    _ENCRYPT: ClassVar[str]  # the name of the C function

    def encrypt(
        self,
        values: ArrayLike,
        *,
        min: int | None = None,
        max: int | None = None,
        signed: bool | None = None,
        bits: int | None = None,
        modulus: int | None = None,
    ) -> Ciphertexts:
        """Encrypts an array of integers of any shape.

        `min` and `max` are public bounds, which leave room for sums; they are never read from the
        values. The values are signed if a bound is negative. The modulus is by default the key's.
        """
        array = integers(values, "the values")
        size = modulus_of(bits, modulus) or self.params.modulus
        options = encrypt_options(array.shape, size, signed, min, max)
        arguments = self._pointer, c_values(array), array.size, options
        return Ciphertexts._create(array.size, getattr(lib, self._ENCRYPT), *arguments)


class PublicKey(_EncryptingKey):
    """With which anyone can encrypt. Its ciphertexts are packed."""

    _KIND = "public_key"
    _ENCRYPT = "mmpm_encrypt_public"


class SecretKey(_EncryptingKey):
    """Encrypts and decrypts. Its file, its bytes and its pickle all hold the secret."""

    _KIND = "secret_key"
    _ENCRYPT = "mmpm_encrypt"

    def decrypt(self, x: Ciphertexts) -> Integers:
        """An array of the same shape."""
        values = np.zeros(require_ciphertexts(x).shape, np.int64)
        arguments = self._pointer, x._pointer, ffi.NULL, c_values(values)
        run_on(x.size, lambda: call(lib.mmpm_decrypt, *arguments))
        return values

    def public_key(self) -> PublicKey:
        """A secret key always gives the same one."""
        return PublicKey._wrap(create("public_key", lib.mmpm_public_key_create, self._pointer))


def _c_seed(seed: int | str) -> Pointer:
    try:
        number = int(seed, 16) if isinstance(seed, str) else int(seed)
        contents = number.to_bytes(lib.MMPM_SEED_BYTES, "big")
    except (ValueError, OverflowError):
        raise ArgumentError("a seed is a number of up to 64 hexadecimal digits") from None
    message = "a seed is for tests only: a guessed or reused seed gives away the data"
    warnings.warn(message, WeakKeysWarning, stacklevel=3)
    return ffi.new("uint8_t[]", contents)


def keygen(
    params: Params | None = None,
    *,
    import_secret: ArrayLike | None = None,
    allow_insecure: bool = False,
    seed: int | str | None = None,
    threads: int | None = None,
    **options: Unpack[Options],
) -> tuple[SecretKey, EvalKey]:
    """Makes a key set, from parameters or from the command's options: `keygen(bits=12, norm=20)`.

    `import_secret` is another library's LWE secret, whose coefficients are -1, 0 or 1.
    """
    if params is not None and (options or not isinstance(params, Params)):
        raise TypeError("give keygen either a Params, or options by keyword such as bits=8")
    fields: dict[str, Any] = {"threads": thread_count(threads), "allow_insecure": allow_insecure}
    if seed is not None:
        fields["seed"] = _c_seed(seed)
    if import_secret is not None:
        coefficients = integers(import_secret, "the secret's coefficients")
        fields |= {"secret": c_values(coefficients), "secret_length": coefficients.size}
        options.setdefault("n", coefficients.size)
        if (coefficients < 0).any():
            options.setdefault("secret_kind", "ternary")
    chosen = params or Params(**options)

    def generate() -> tuple[SecretKey, EvalKey]:
        secret, key = ffi.new("mmpm_secret_key **"), ffi.new("mmpm_eval_key **")
        call(lib.mmpm_keygen, chosen._pointer, struct("mmpm_keygen_options", **fields), secret, key)
        return (
            SecretKey._wrap(owned("secret_key", secret[0])),
            EvalKey._wrap(owned("eval_key", key[0])),
        )

    keys = interruptibly(generate)
    keys[0].params._warn_if_weak()
    return keys
