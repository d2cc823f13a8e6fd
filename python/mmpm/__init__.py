"""Look-up tables on encrypted integers. docs/python.md is the manual.

secret, eval_key = mmpm.keygen(bits=8)
x = secret.encrypt([7, 100, 255])
y = mmpm.Evaluator(eval_key).apply(lambda v: 255 - v, x)
secret.decrypt(y)
"""

from mmpm._native import ffi, lib
from mmpm.ciphertexts import Ciphertexts, concatenate
from mmpm.errors import (
    ArgumentError,
    Error,
    ExistsError,
    FileError,
    InsecureError,
    MismatchError,
    NoiseError,
    NoPlanError,
    OutOfMemoryError,
    RangeError,
    WeakKeysWarning,
)
from mmpm.evaluator import Evaluator
from mmpm.files import from_bytes, load
from mmpm.keys import EvalKey, PublicKey, SecretKey, keygen
from mmpm.params import Params
from mmpm.program import Input, Plan, Program

__version__: str = ffi.string(lib.mmpm_version()).decode()

__all__ = [
    "ArgumentError",
    "Ciphertexts",
    "Error",
    "EvalKey",
    "Evaluator",
    "ExistsError",
    "FileError",
    "Input",
    "InsecureError",
    "MismatchError",
    "NoPlanError",
    "NoiseError",
    "OutOfMemoryError",
    "Params",
    "Plan",
    "Program",
    "PublicKey",
    "RangeError",
    "SecretKey",
    "WeakKeysWarning",
    "concatenate",
    "from_bytes",
    "keygen",
    "load",
]

del ffi, lib
