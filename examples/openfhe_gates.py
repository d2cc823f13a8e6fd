#!/usr/bin/env python3
"""Puts a look-up between two of OpenFHE's gates, with STD128 and STD192. See docs/interop.md.

It needs `mmpm` on the PATH, and the package openfhe 1.6.1. That package shows the words of a secret
or a ciphertext only in its JSON files.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import openfhe

COUNT = 16

# What keygen needs. Gates give outputs with noise of at most 2^-6.8, and ours should be as quiet.
# STD128's secret is too short for that, or for 128 bits: -6.4 is the least that it allows.
SETS = {
    "STD128": "--log2-in-sigma -6.8 --log2-out-sigma -6.4 --log2-lwe-sigma -13.33 --allow-insecure",
    "STD192": "--log2-in-sigma -6.8 --log2-out-sigma -6.8",
}


def mmpm(work: Path, line: str) -> None:
    subprocess.run(["mmpm", *line.split()], cwd=work, check=True)


def to_json(work: Path, item: Any) -> Any:
    path = work / "item.json"
    if not openfhe.SerializeToFile(str(path), item, openfhe.JSON):
        sys.exit(f"OpenFHE could not write {path}")
    return json.loads(path.read_text())


def fields(document: Any) -> Any:
    return document["value0"]["ptr_wrapper"]["data"]


def words_of(work: Path, ciphertext: Any) -> list[int]:
    data = fields(to_json(work, ciphertext))
    return [*data["a"]["v"], data["b"]["v"]]


def with_words(work: Path, like: Any, words: list[int]) -> Any:
    """A ciphertext that has these words, and the moduli of `like`."""
    document = to_json(work, like)
    fields(document)["a"]["v"] = words[:-1]
    fields(document)["b"]["v"] = words[-1]
    path = work / "item.json"
    path.write_text(json.dumps(document))
    ciphertext, is_read = openfhe.DeserializeLWECiphertext(str(path), openfhe.JSON)
    if not is_read:
        sys.exit(f"OpenFHE could not read {path}")
    return ciphertext


def negate(work: Path, bits: list[Any]) -> list[Any]:
    """The server's part, which needs only key.ek. The keys know the noise to assume."""
    word_bits = bits[0].GetModulus().bit_length() - 1
    np.save(work / "x.npy", [words_of(work, bit) for bit in bits])
    np.save(work / "not.npy", [1, 0])
    mmpm(work, f"import --eval key.ek -i x.npy --word-bits {word_bits} -o x.ct")
    mmpm(work, "bootstrap --quiet --eval key.ek --table not.npy -i x.ct -o y.ct")
    mmpm(work, f"export -i y.ct --word-bits {word_bits} -o y.npy")
    return [with_words(work, bits[0], row) for row in np.load(work / "y.npy").tolist()]


def round_trip(work: Path, name: str) -> bool:
    context = openfhe.BinFHEContext()
    context.GenerateBinFHEContext(getattr(openfhe, name), openfhe.GINX)
    secret = context.KeyGen()
    context.BTKeyGen(secret)

    np.save(work / "secret.npy", fields(to_json(work, secret))["s"]["v"])
    files = "--import-secret secret.npy --secret key.sk --eval key.ek"
    mmpm(work, f"keygen --bits 1 {SETS[name]} {files}")

    def gates(gate: Any, left: list[Any], right: list[Any]) -> list[Any]:
        return [context.EvalBinGate(gate, x, y) for x, y in zip(left, right, strict=True)]

    def count_right(bits: list[Any], expected: Any) -> int:
        return int(np.sum(expected == [context.Decrypt(secret, bit) for bit in bits]))

    # Every pair of bits goes into the first gate, and every pair of our outputs into the second.
    a, b = (np.arange(COUNT) >> 3) & 1, (np.arange(COUNT) >> 2) & 1
    left, right = ([context.Encrypt(secret, int(bit)) for bit in bits] for bits in (a, b))
    ours = negate(work, gates(openfhe.XOR, left, right))
    equal = 1 - (a ^ b)
    decrypted = count_right(ours, equal)
    gated = count_right(gates(openfhe.AND, ours, ours[1:] + ours[:1]), equal & np.roll(equal, -1))
    print(f"OpenFHE {name}: of {COUNT}, {decrypted} look-ups and {gated} gates on them are right.")
    return decrypted == gated == COUNT


def main() -> None:
    for name in SETS:
        with tempfile.TemporaryDirectory() as directory:
            if not round_trip(Path(directory), name):
                sys.exit(1)


if __name__ == "__main__":
    main()
