#!/usr/bin/env python3
"""Looks up TFHE-rs's encrypted bytes in an 8-bit table. See docs/interop.md.

It needs `mmpm` on the PATH, and the package concrete-ml-extensions 0.2.0, which wraps TFHE-rs.
A byte there is four ciphertexts, or blocks, with two bits in each and the lowest first.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import concrete_ml_extensions as tfhe
import numpy as np
from numpy.typing import NDArray

N = 2048  # The length of the secret that the blocks are under.
LOG2_SIGMA = -15  # The noise of TFHE-rs's own bootstrap, for which its parameters were chosen.

# How the package serializes a list of FheUint8, after a count of 8 bytes.
BLOCK = np.dtype([("length", "<u8"), ("words", "<u8", N + 1), ("metadata", "V64")])
BYTE = np.dtype([("length", "<u8"), ("blocks", BLOCK, 4), ("tag", "V8")])


def blocks_of(serialized: bytearray) -> NDArray[np.uint64]:
    """A view of the words, with shape (count, 4, N + 1)."""
    return np.frombuffer(serialized, BYTE, offset=8)["blocks"]["words"]


def mmpm(work: Path, line: str) -> None:
    subprocess.run(["mmpm", *line.split()], cwd=work, check=True)


def make_keys(work: Path, lwe_secret: bytes) -> None:
    """The client's part. The serialized secret ends with its coefficients."""
    np.save(work / "secret.npy", np.frombuffer(lwe_secret[-8 * N :], "<u8"))
    files = "--import-secret secret.npy --secret key.sk --eval key.ek"
    # The halves of a byte are joined with weights 1 and 16, whose 2-norm is just over 16.
    mmpm(work, f"keygen --bits 8 --norm 17 --log2-out-sigma {LOG2_SIGMA} {files}")


def look_up(work: Path, blocks: NDArray[np.uint64], table: NDArray[np.int64]) -> NDArray[np.uint64]:
    """The server's part, which needs only key.ek."""
    np.save(work / "blocks.npy", blocks)
    # With its two carry bits, which must be clear, a block is a 4-bit value of at most 3.
    declared = f"--bits 4 --max 3 --log2-sigma {LOG2_SIGMA}"
    mmpm(work, f"import --eval key.ek {declared} -i blocks.npy -o blocks.ct")

    # A sum keeps its terms' modulus, so only two blocks fit in one. A look-up widens each half.
    np.save(work / "pairs.npy", [[1, 0], [4, 0], [0, 1], [0, 4]])
    np.save(work / "join.npy", [1, 16])
    bootstrap = "bootstrap --quiet --eval key.ek"
    mmpm(work, "matmul -i blocks.ct --matrix pairs.npy -o halves.ct")
    mmpm(work, f"{bootstrap} -i halves.ct --function identity --out-bits 8 -o wide.ct")
    mmpm(work, "matmul -i wide.ct --matrix join.npy -o bytes.ct")

    for i in range(4):
        np.save(work / f"table{i}.npy", (table >> 2 * i) & 3)
    tables = " ".join(f"--table table{i}.npy -o block{i}.ct" for i in range(4))
    mmpm(work, f"{bootstrap} -i bytes.ct --out-bits 4 {tables}")
    for i in range(4):
        mmpm(work, f"export -i block{i}.ct -o block{i}.npy")
    return np.stack([np.load(work / f"block{i}.npy") for i in range(4)], axis=1)


def main() -> None:
    table = np.random.default_rng().permutation(256)
    values = np.arange(0, 256, 5, dtype=np.uint8).reshape(1, -1)
    client_key, _, lwe_secret = tfhe.keygen_radix()
    serialized = bytearray(tfhe.encrypt_radix(values, client_key))

    with tempfile.TemporaryDirectory() as directory:
        make_keys(Path(directory), lwe_secret)
        # The results take the inputs' place. Their metadata is the same: no carry, nominal noise.
        blocks = blocks_of(serialized)
        blocks[:] = look_up(Path(directory), blocks, table)

    results = tfhe.decrypt_radix(bytes(serialized), values.shape, 8, False, client_key)
    right = np.count_nonzero(results == table[values])
    print(f"TFHE-rs decrypted {right} of {values.size} bytes to their entries of a random table.")
    sys.exit(0 if right == values.size else 1)


if __name__ == "__main__":
    main()
