"""Reads the fixtures by docs/formats.md alone, with none of the library's code."""

import hashlib
import struct
import unittest
from pathlib import Path

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures" / "v1"
TORUS = 1 << 64


def blake2b(data):
    return hashlib.blake2b(data, digest_size=32).digest()


def little(data):
    return int.from_bytes(data, "little")


def poly1305(key, data):
    r = little(key[:16]) & 0x0FFFFFFC0FFFFFFC0FFFFFFC0FFFFFFF
    total = 0
    for at in range(0, len(data), 16):
        total = (total + little(data[at : at + 16] + b"\1")) * r % (2**130 - 5)
    return ((total + little(key[16:])) % 2**128).to_bytes(16, "little")


def chacha20(key, nonce, length):
    columns = [(i, 4 + i, 8 + i, 12 + i) for i in range(4)]
    diagonals = [(i, 4 + (i + 1) % 4, 8 + (i + 2) % 4, 12 + (i + 3) % 4) for i in range(4)]
    out = b""
    while len(out) < length:
        counter = struct.pack("<I", len(out) // 64)
        start = struct.unpack("<16I", b"expand 32-byte k" + key + counter + nonce)
        x = list(start)
        for a, b, c, d in (columns + diagonals) * 10:
            for p, q, r, turn in ((a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)):
                x[p] = (x[p] + x[q]) % 2**32
                x[r] = ((x[r] ^ x[p]) * (2**32 + 1) >> (32 - turn)) % 2**32
        out += struct.pack("<16I", *((u + v) % 2**32 for u, v in zip(x, start, strict=True)))
    return out[:length]


def unpack(data, bits):
    width = (bits + 7) // 8
    starts = range(0, len(data), width)
    return [little(data[at : at + width]) >> (8 * width - bits) << (64 - bits) for at in starts]


def take(data, count, bits):
    length = count * ((bits + 7) // 8)
    return unpack(data[:length], bits), data[length:]


def mask(seed, purpose, row, count, bits):
    nonce = struct.pack("<IQ", purpose, row)
    return unpack(chacha20(seed, nonce, count * ((bits + 7) // 8)), bits)


def key_bits(secret, ternary, step_bits):
    if ternary:
        return [value == wanted for value in secret for wanted in (1, -1)]
    steps = [secret[at : at + step_bits] for at in range(0, len(secret), step_bits)]
    spelt = [sum(bit << place for place, bit in enumerate(step)) for step in steps]
    return [value == wanted for value in spelt for wanted in range(1, 2**step_bits)]


def distance(phase, expected):
    return min((phase - expected) % TORUS, (expected - phase) % TORUS) / TORUS


def dot(words, secret):
    return sum(a * s for a, s in zip(words, secret, strict=True))


class Formats(unittest.TestCase):
    def read(self, name, kind):
        data = (FIXTURES / name).read_bytes()
        head = data[:512]
        self.assertEqual(head[:16], b"\x89MMPM\r\n\x1a" + struct.pack("<II", 1, kind))
        self.assertEqual(head[480:], blake2b(head[:480]))
        stride = (8 * (little(head[56:60]) + 1) if kind == 3 else 1 << 20) + 16
        records = [data[at : at + stride] for at in range(512, len(data), stride)]
        for index, record in enumerate(records):
            key = blake2b(head[480:] + struct.pack("<Q", index))
            self.assertEqual(record[-16:], poly1305(key, record[:-16]))
        return head, [record[:-16] for record in records]

    def secrets(self, name):
        head, (payload,) = self.read(f"{name}.secret", 1)
        n, short_n, degree = struct.unpack_from("<III", head, 56)
        coefficients = struct.unpack(f"{n + degree + short_n}b", payload)
        return head, coefficients[:n], coefficients[n : n + degree], coefficients[n + degree :]

    def test_ciphertexts_decrypt(self):
        for name, expected in (("folded", [3, 0, 2, 1]), ("ternary", [-3, 2, 0, -1])):
            key_head, s, _, _ = self.secrets(name)
            head, records = self.read(f"{name}.ct", 3)
            self.assertEqual(head[16:200], key_head[16:200])
            self.assertEqual(struct.unpack_from("<3Q", head, 200), (4, 0, 4))
            modulus, low, high, sigma, signed = struct.unpack_from("<QqqdI", head, 288)
            lowest = -(modulus // 2) if signed else 0
            self.assertEqual((low, high), (lowest, lowest + modulus - 1))
            scale = modulus if little(head[48:52]) else 2 * modulus
            for record, value in zip(records, expected, strict=True):
                *words, body = unpack(record, 64)
                centre = (value - lowest) * TORUS // scale
                self.assertLess(distance(body - dot(words, s), centre), 5 * sigma)

    def test_key_rows_expand(self):
        for name in ("folded", "ternary"):
            _, s, z, u = self.secrets(name)
            head, (payload,) = self.read(f"{name}.eval", 2)
            ring_bits, switch_bits, step_bits = struct.unpack_from("<3I", head, 72)
            masks, body, folds, final, short = struct.iter_unpack("<II", head[88:128])
            seed = head[200:232]
            bits = key_bits(u or s, little(head[52:56]), step_bits)
            digits = masks[1] + body[1]
            ring_rows = len(bits) * digits + (len(z).bit_length() - 1) * folds[1]
            bodies, payload = take(payload, ring_rows * len(z), ring_bits)
            for key, bit in enumerate(bits):
                row = key * digits + masks[1]
                a = mask(seed, 1, row, len(z), ring_bits)
                constant = bodies[row * len(z)] - a[0] * z[0] + dot(a[1:], z[:0:-1])
                self.assertLess(distance(constant, bit << (64 - body[0])), 2**-35)

            for purpose, old, new, width, gadget in (
                (2, z, s, switch_bits, final),
                (13, s, u, 32, short),
            ):
                base, levels = gadget
                bodies, payload = take(payload, len(old) * levels, width)
                for row, word in enumerate(bodies):
                    phase = word - dot(mask(seed, purpose, row, len(new), width), new)
                    message = old[row // levels] << (64 - base * (row % levels + 1))
                    self.assertLess(distance(phase, message), 2**-25)
            self.assertEqual(payload, b"")


if __name__ == "__main__":
    unittest.main()
