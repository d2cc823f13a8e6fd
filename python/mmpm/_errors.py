"""The library's failures, as exceptions."""

from mmpm._native import ffi, lib


class Error(Exception):
    """A failure with the library's message. `status` is its name in C, such as MMPM_ERROR_RANGE."""

    status = "MMPM_ERROR_SYSTEM"


class ArgumentError(Error, ValueError):
    """A call or an option that makes no sense, or is past a limit."""

    status = "MMPM_ERROR_ARGUMENT"


class RangeError(Error, ValueError):
    """A value outside its bounds, or a sum that could leave its modulus."""

    status = "MMPM_ERROR_RANGE"


class MismatchError(Error, ValueError):
    """Operands of different key sets, moduli, shapes or forms."""

    status = "MMPM_ERROR_MISMATCH"


class NoiseError(Error):
    """The result would miss the keys' failure target."""

    status = "MMPM_ERROR_NOISE"


class NoPlanError(Error):
    """No parameters meet the request."""

    status = "MMPM_ERROR_NO_PLAN"


class InsecureError(Error):
    """The parameters have under 128 bits of security, and that was not allowed."""

    status = "MMPM_ERROR_INSECURE"


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed, or would."""

    status = "MMPM_ERROR_MEMORY"


class FileError(Error, OSError):
    """A file, or its bytes, cannot be read or written, or is damaged or of another kind."""

    status = "MMPM_ERROR_IO"


class ExistsError(FileError, FileExistsError):
    """Saving would replace a file that must stay."""

    status = "MMPM_ERROR_EXISTS"


class WeakKeysWarning(UserWarning):
    """Keys are insecure, or fail often."""


_CLASSES: dict[int, type[Error]] = {
    lib.MMPM_ERROR_ARGUMENT: ArgumentError,
    lib.MMPM_ERROR_LIMIT: ArgumentError,
    lib.MMPM_ERROR_RANGE: RangeError,
    lib.MMPM_ERROR_MISMATCH: MismatchError,
    lib.MMPM_ERROR_NOISE: NoiseError,
    lib.MMPM_ERROR_NO_PLAN: NoPlanError,
    lib.MMPM_ERROR_INSECURE: InsecureError,
    lib.MMPM_ERROR_MEMORY: OutOfMemoryError,
    lib.MMPM_ERROR_EXISTS: ExistsError,
    lib.MMPM_ERROR_IO: FileError,
    lib.MMPM_ERROR_FILE_KIND: FileError,
    lib.MMPM_ERROR_VERSION: FileError,
    lib.MMPM_ERROR_TRUNCATED: FileError,
    lib.MMPM_ERROR_CORRUPT: FileError,
}


def error_for(status: int, message: str) -> Error:
    error = _CLASSES.get(status, Error)(message)
    error.status = ffi.string(lib.mmpm_status_name(status)).decode()
    return error
