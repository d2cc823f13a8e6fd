"""Parameters, chosen by the command's options."""

from __future__ import annotations

import json
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from mmpm._calls import Path, Pointer, c_text, create, holding, struct
from mmpm._errors import WeakKeysWarning
from mmpm._native import ffi, lib

if TYPE_CHECKING:
    from typing_extensions import Unpack

_SECURE_BITS = 128
_LOG2_RARE_FAILURE = -40


class Options(TypedDict, total=False):
    """The options of `mmpm plan`, with _ for each -. docs/parameters.md describes them."""

    bits: int
    modulus: int
    out_bits: int
    out_modulus: int
    domain: Literal["padded", "full"]
    norm: float
    p_fail: float
    short_secret: Literal["uniform", "block"]
    log2_in_sigma: float
    log2_out_sigma: float
    secret_kind: Literal["binary", "ternary"]
    n: int
    log2_lwe_sigma: float
    method: Literal["auto", "plain", "fold"]
    rows: int
    preset: str
    config: Path


def c_options(options: Mapping[str, Any]) -> Pointer:
    given = {name: value for name, value in options.items() if value is not None}
    config = ffi.new("char[]", c_text(given.pop("config"))) if "config" in given else ffi.NULL
    names = [ffi.new("char[]", c_text(name.replace("_", "-"))) for name in given]
    values = [ffi.new("char[]", c_text(str(value))) for value in given.values()]
    fields = [ffi.new("char *[]", names), ffi.new("char *[]", values), len(given), config]
    return holding(ffi.new("support_options *", fields), fields, names, values)


class Params:
    """The parameters of a key set. `Params(bits=8)` plans them as `mmpm plan --bits 8` does."""

    def __init__(self, **options: Unpack[Options]) -> None:
        self._pointer = create("params", lib.support_params, c_options(options))

    @classmethod
    def _wrap(cls, pointer: Pointer) -> Params:
        made = cls.__new__(cls)
        made._pointer = pointer
        return made

    def _spec(self) -> Pointer:
        spec = struct("mmpm_spec")
        lib.mmpm_params_spec(self._pointer, spec)
        return spec

    def _prediction(self) -> Pointer:
        prediction = struct("mmpm_prediction")
        lib.mmpm_params_predict(self._pointer, prediction)
        return prediction

    @property
    def modulus(self) -> int:
        return int(self._spec().modulus)

    @property
    def out_modulus(self) -> int:
        return int(self._spec().out_modulus)

    @property
    def domain(self) -> Literal["padded", "full"]:
        return "full" if self._spec().domain == lib.MMPM_DOMAIN_FULL else "padded"

    @property
    def norm(self) -> float:
        return float(self._spec().norm)

    @property
    def p_fail(self) -> float:
        """A look-up fails with probability at most 2^-p_fail."""
        return float(self._spec().p_fail)

    @property
    def security_bits(self) -> float:
        """128 means at least 128, less is a rough estimate, and 0 is unknown."""
        return float(self._prediction().security_bits)

    @property
    def eval_key_bytes(self) -> int:
        return int(self._prediction().eval_key_bytes)

    @property
    def public_key_bytes(self) -> int:
        return int(self._prediction().public_key_bytes)

    def as_dict(self) -> dict[str, Any]:
        """Every parameter and prediction, under its name in `mmpm plan --json`."""
        text = lib.support_params_json(self._pointer)
        if text == ffi.NULL:
            raise MemoryError
        return dict(json.loads(ffi.string(ffi.gc(text, lib.free))))

    def _warn_if_weak(self) -> None:
        prediction = self._prediction()
        if prediction.security_bits < _SECURE_BITS:
            message = "insecure parameters; do not use them for real data"
            warnings.warn(message, WeakKeysWarning, stacklevel=3)
        if prediction.log2_p_fail > _LOG2_RARE_FAILURE:
            message = f"the predicted failure probability is 2^{prediction.log2_p_fail:.1f}"
            warnings.warn(message, WeakKeysWarning, stacklevel=3)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Params) and self.as_dict() == other.as_dict()

    def __hash__(self) -> int:
        return hash((self.modulus, self.out_modulus, self.norm))

    def __getstate__(self) -> bytes:
        return bytes(ffi.buffer(self._spec()))

    def __setstate__(self, state: bytes) -> None:
        spec = struct("mmpm_spec")
        # The struct only gains fields, whose default is zero.
        ffi.buffer(spec)[: len(state)] = state
        self._pointer = create("params", lib.mmpm_params_create, spec)

    def _summary(self) -> str:
        return (
            f"modulus={self.modulus}, out_modulus={self.out_modulus}, domain={self.domain!r}, "
            f"norm={self.norm:g}, p_fail={self.p_fail:g}"
        )

    def __repr__(self) -> str:
        return f"<mmpm.Params {self._summary()}>"
