"""generate.py COMPILER OUTPUT.c writes the extension module, which cffi makes from the headers."""

import re
import subprocess
import sys
from pathlib import Path

from cffi import FFI

ROOT = Path(__file__).resolve().parents[1]
SOURCE = '#include "python/support.h"\n'
LINE_MARKER = re.compile(r'^# \d+ "(.*)".*\n', re.MULTILINE)
BOUND = re.compile(r"(include/mmpm/\w+|python/support)\.h$")


def declarations(compiler: str) -> str:
    """The public headers and support.h, preprocessed, without the system's."""
    options = ["-E", "-std=c11", "-D__attribute__(x)=", f"-I{ROOT}", f"-I{ROOT / 'include'}"]
    output = subprocess.run(
        [compiler, *options, "-x", "c", "-"],
        input=SOURCE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    ).stdout
    parts = LINE_MARKER.split(output)
    pairs = zip(parts[1::2], parts[2::2], strict=True)
    return "".join(text for path, text in pairs if BOUND.search(path))


def main() -> None:
    compiler, output = sys.argv[1:]
    builder = FFI()
    builder.cdef(declarations(compiler))
    builder.cdef("#define MMPM_SEED_BYTES ...\n#define MMPM_MAX_DIMENSIONS ...")
    builder.cdef("void free(void *);")
    builder.set_source("mmpm._native", SOURCE)
    builder.emit_c_code(output)
    Path(output).touch()  # cffi leaves an unchanged file alone, and the build would repeat this


if __name__ == "__main__":
    main()
