"""Reads the fixtures by docs/formats.md alone, with none of the library's code."""

import hashlib
import struct
import unittest
from pathlib import Path

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures" / "v1"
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


def distance(phase, expected):
    return min((phase - expected) % TORUS, (expected - phase) % TORUS) / TORUS


def dot(mask, secret):
    return sum(a * s for a, s in zip(mask, secret, strict=True))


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
        n, degree = struct.unpack_from("<II", head, 56)
        coefficients = struct.unpack(f"{n + degree}b", payload)
        return head, coefficients[:n], coefficients[n:]

    def test_ciphertexts_decrypt(self):
        for name, expected in (("folded", [3, 0, 2, 1]), ("ternary", [-3, 2, 0, -1])):
            key_head, s, _ = self.secrets(name)
            head, records = self.read(f"{name}.ct", 3)
            self.assertEqual(head[16:168], key_head[16:168])
            self.assertEqual(struct.unpack_from("<3Q", head, 168), (4, 0, 4))
            modulus, low, high, sigma, signed = struct.unpack_from("<QqqdI", head, 256)
            lowest = -(modulus // 2) if signed else 0
            self.assertEqual((low, high), (lowest, lowest + modulus - 1))
            scale = modulus if little(head[48:52]) else 2 * modulus
            for record, value in zip(records, expected, strict=True):
                *mask, body = unpack(record, 64)
                centre = (value - lowest) * TORUS // scale
                self.assertLess(distance(body - dot(mask, s), centre), 5 * sigma)

    def test_key_rows_expand(self):
        _, s, z = self.secrets("ternary")
        head, (payload,) = self.read("ternary.eval", 2)
        ring_bits, switch_bits = struct.unpack_from("<II", head, 68)
        body_base, base, levels = struct.unpack_from("<I12xII", head, 88)

        def mask(purpose, row, count, bits):
            nonce = struct.pack("<IQ", purpose, row)
            return unpack(chacha20(head[168:200], nonce, count * ((bits + 7) // 8)), bits)

        ring_rows = len(s) * 2 * 2  # two keys a step, and one level each for mask and body
        ring_bytes = ring_rows * len(z) * ((ring_bits + 7) // 8)
        ring_bodies = unpack(payload[:ring_bytes], ring_bits)
        for row in range(1, ring_rows, 2):
            a = mask(1, row, len(z), ring_bits)
            constant = ring_bodies[row * len(z)] - a[0] * z[0] + dot(a[1:], z[:0:-1])
            bit = s[row // 4] == (1, -1)[row // 2 % 2]
            self.assertLess(distance(constant, bit << (64 - body_base)), 2**-47)

        switch_bodies = unpack(payload[ring_bytes:], switch_bits)
        self.assertEqual(len(switch_bodies), len(z) * levels)
        for row, body in enumerate(switch_bodies):
            phase = body - dot(mask(2, row, len(s), switch_bits), s)
            message = z[row // levels] << (64 - base * (row % levels + 1))
            self.assertLess(distance(phase, message), 2**-27)


if __name__ == "__main__":
    unittest.main()
