"""Look-up tables on encrypted integers. docs/python.md is the manual.

secret, eval_key = mmpm.keygen(bits=8)
x = secret.encrypt([7, 100, 255])
y = mmpm.Evaluator(eval_key).apply(lambda v: 255 - v, x)
secret.decrypt(y)
"""

from mmpm._ciphertexts import Ciphertexts
from mmpm._errors import (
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
from mmpm._evaluator import Evaluator
from mmpm._files import from_bytes, load
from mmpm._keys import EvalKey, PublicKey, SecretKey, keygen
from mmpm._native import ffi, lib
from mmpm._params import Params
from mmpm._program import Input, Plan, Program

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
    "from_bytes",
    "keygen",
    "load",
]

# Pickles and tracebacks name a class by its module, and only this one is public.
for _name in __all__:
    globals()[_name].__module__ = __name__

del ffi, lib
