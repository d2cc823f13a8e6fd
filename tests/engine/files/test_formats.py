"""Reads the fixtures by docs/formats.md alone, with none of the library's code."""

import hashlib
import struct
import unittest
from pathlib import Path

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures"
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


def bit_string(data, count, bits):
    return [(little(data) >> (bits * i)) % (1 << bits) << (64 - bits) for i in range(count)]


def coefficient(a, z, c):
    """Of x^c in the product a z modulo x^N + 1."""
    return sum(a[c - j] * z[j] * (1 if j <= c else -1) for j in range(len(z)))


def distance(phase, expected):
    return min((phase - expected) % TORUS, (expected - phase) % TORUS) / TORUS


def dot(words, secret):
    return sum(a * s for a, s in zip(words, secret, strict=True))


class Formats(unittest.TestCase):
    def read(self, name, kind, payload_bytes=None):
        version = 1 if (FIXTURES / "v1" / name).exists() else 2
        data = (FIXTURES / f"v{version}" / name).read_bytes()
        head = data[: 512 * version]
        self.assertEqual(head[:16], b"\x89MMPM\r\n\x1a" + struct.pack("<II", version, kind))
        self.assertEqual(head[-32:], blake2b(head[:-32]))
        usual = 8 * (little(head[56:60]) + 1) if kind == 3 else 1 << 20
        stride = (payload_bytes(head) if payload_bytes else usual) + 16
        records = [data[at : at + stride] for at in range(len(head), len(data), stride)]
        for index, record in enumerate(records):
            key = blake2b(head[-32:] + struct.pack("<Q", index))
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

    def assert_small(self, head, form, phases):
        self.assertEqual(struct.unpack_from("<I2Q", head, 772), (2, 5, 7))
        self.assertEqual(little(head[840:844]), form)
        (sigma,) = struct.unpack_from("<d", head, 312)
        self.assertEqual(len(phases), 35)
        for i, phase in enumerate(phases):
            self.assertLess(distance(phase, i % 6 * TORUS // 12), 5 * sigma)

    def test_seeded_ciphertexts_decrypt(self):
        _, s, _, _ = self.secrets("small")
        head, (block,) = self.read("seeded.ct", 3, lambda head: 32 + 64 * little(head[848:852]))
        bodies = bit_string(block[32:], 35, little(head[848:852]))
        masks = [mask(block[:32], 9, i, len(s), little(head[68:72])) for i in range(35)]
        self.assert_small(head, 1, [b - dot(a, s) for a, b in zip(masks, bodies, strict=True)])

    def test_packed_ciphertexts_decrypt(self):
        _, _, z, _ = self.secrets("small")
        head, blocks = self.read(
            "packed.ct", 3, lambda head: 4 * sum(struct.unpack_from("<II", head, 844))
        )
        mask_bits, body_bits = struct.unpack_from("<II", head, 844)
        phases = []
        for block, count in zip(blocks, (32, 3), strict=True):
            a = bit_string(block, 32, mask_bits)
            bodies = bit_string(block[4 * mask_bits :], count, body_bits)
            phases += [
                b - coefficient(a, z, int(f"{i:05b}"[::-1], 2)) for i, b in enumerate(bodies)
            ]
        self.assert_small(head, 2, phases)

    def test_the_public_key_encrypts_zero(self):
        _, _, z, _ = self.secrets("small")
        head, (payload,) = self.read("small.public", 4)
        bits = little(head[72:76])
        a = mask(head[200:232], 15, 0, len(z), bits)
        for c, body in enumerate(unpack(payload, bits)):
            self.assertLess(distance(body, coefficient(a, z, c)), 2**-44)

    def test_block_keys_and_packing_keys_expand(self):
        _, s, z, u = self.secrets("small")
        head, (payload,) = self.read("small.eval", 2)
        bits, (base, levels) = little(head[72:76]), struct.unpack_from("<II", head, 896)

        def phases(row):
            a = mask(head[200:232], 1, row, len(z), bits)
            bodies = bit_string(payload[row * len(z) * bits // 8 :], len(z), bits)
            return [body - coefficient(a, z, c) for c, body in enumerate(bodies)]

        for key, bit in enumerate(u):
            self.assertLess(
                distance(phases(2 * key + 1)[0], bit << (64 - little(head[96:100]))), 2**-44
            )
        image = [0] * len(z)
        for i, value in enumerate(z):
            image[3 * i % len(z)] = -value if 3 * i // len(z) % 2 else value
        for row, message in ((2 * len(u), s), (2 * len(u) + levels, image)):
            for phase, value in zip(phases(row), message, strict=False):
                self.assertLess(distance(phase, -value << (64 - base)), 2**-44)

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
