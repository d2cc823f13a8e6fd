#!/usr/bin/env python3
"""An LWE client in NumPy alone, whose ciphertexts mmpm can bootstrap. See docs/interop.md.

It shows the conventions. It is not constant-time and wipes nothing, so it is no production client.
"""

import argparse
import os
import sys

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Secret = NDArray[np.int64]


def random_words(count: int) -> Words:
    """From the system: NumPy's own generators are predictable."""
    return np.frombuffer(os.urandom(8 * count), dtype=np.uint64)


def make_secret(n: int, ternary: bool) -> Secret:
    digits = random_words(n) % np.uint64(3 if ternary else 2)
    return digits.astype(np.int64) - int(ternary)


def gaussian(count: int, sigma: float) -> list[int]:
    """Box and Muller's method."""
    u, v = (random_words(2 * count).reshape(2, count) + 0.5) / 2.0**64
    return [round(e) for e in sigma * np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * v)]


def encrypt(secret: Secret, messages: list[int], scale: int, bits: int, sigma: float) -> Words:
    """Rows (a, b) modulo q = 2^bits, with b - <a, s> = q * (m / scale + noise)."""
    q = 1 << bits
    masks = random_words(len(messages) * len(secret)).reshape(len(messages), len(secret))
    noise = gaussian(len(messages), sigma * q)
    phases = [((m * q + scale // 2) // scale + e) % q for m, e in zip(messages, noise, strict=True)]
    bodies = masks @ secret.astype(np.uint64) + np.array(phases, dtype=np.uint64)
    return np.column_stack([masks, bodies]) & np.uint64(q - 1)


def decrypt(secret: Secret, words: Words, scale: int, bits: int = 64) -> list[int]:
    """The message nearest to each phase modulo 2^bits, row by row whatever the array's shape."""
    rows = words.reshape(-1, words.shape[-1]).astype(np.uint64)
    phases = rows[:, -1] - rows[:, :-1] @ secret.astype(np.uint64)
    return [((int(phase) * scale + (1 << bits - 1)) >> bits) % scale for phase in phases]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    keygen = commands.add_parser("keygen", help="write a new secret")
    keygen.add_argument("secret")
    keygen.add_argument("--n", type=int, required=True, help="its length")
    keygen.add_argument("--ternary", action="store_true")
    encryption = commands.add_parser("encrypt", help="encrypt the integers on standard input")
    decryption = commands.add_parser("decrypt", help="print one integer a line")
    for command in encryption, decryption:
        command.add_argument("secret")
        command.add_argument("ciphertexts")
        command.add_argument("--modulus", type=int, required=True, help="t, of the values")
        command.add_argument("--domain", choices=["padded", "full"], default="padded")
        command.add_argument("--signed", action="store_true")
        command.add_argument("--word-bits", type=int, choices=range(8, 65), default=64, metavar="W")
    encryption.add_argument(
        "--log2-sigma", type=float, required=True, help="log2_lwe_sigma of `mmpm plan --json`"
    )
    return parser.parse_args()


def main() -> None:
    given = parse_arguments()
    if given.command == "keygen":
        with open(os.open(given.secret, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            np.save(file, make_secret(given.n, given.ternary))
        return
    secret = np.load(given.secret)
    scale = given.modulus * (2 if given.domain == "padded" else 1)
    lowest = -(given.modulus // 2) if given.signed else 0
    if given.command == "decrypt":
        for message in decrypt(secret, np.load(given.ciphertexts), scale, given.word_bits):
            print(message + lowest)
        return
    messages = [int(word) - lowest for word in sys.stdin.read().split()]
    if not all(0 <= message < given.modulus for message in messages):
        sys.exit(f"the values must be from {lowest} to {lowest + given.modulus - 1}")
    if given.log2_sigma + given.word_bits < 2:
        sys.exit("that noise would be lost in rounding; raise --word-bits or --log2-sigma")
    words = encrypt(secret, messages, scale, given.word_bits, 2**given.log2_sigma)
    np.save(given.ciphertexts, words)


if __name__ == "__main__":
    main()
