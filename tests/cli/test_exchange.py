"""import, export and keygen --import-secret."""

import os
import unittest

import numpy as np
from harness import CommandTest

VALUES = [0, 1, 7, 8, 15]
IMPORT = "import --eval k.ek -i x.npy -o x.ct"


def encrypted(secret, values, bits):
    """Noiseless padded ciphertexts of modulus 16, as Python integers modulo 2^bits."""
    masks = np.random.default_rng(1).integers(
        1 << bits, size=(len(values), len(secret)), dtype="u8"
    )
    bodies = masks.astype(object) @ secret.astype(object) + [v << bits - 5 for v in values]
    return np.column_stack([masks.astype(object), bodies % (1 << bits)])


class Exchange(CommandTest):
    def adopt(self, secret):
        """Makes keys from a config that leaves n to the secret."""
        with open("toy.ini") as full, open("open.ini", "w") as config:
            config.writelines(line for line in full if not line.startswith("n ="))
        np.save("s.npy", secret)
        self.keygen("--import-secret s.npy --force", config="open.ini")

    def test_the_secret_gives_n_and_its_kind(self):
        for digits, kind in (([0, 1], "binary"), ([1, 0, -1], "ternary")):
            secret = np.array(digits * 7, dtype="i1")
            self.adopt(secret)
            params = self.report("info k.ek")["params"]
            self.assertEqual((params["n"], params["secret_kind"]), (len(secret), kind))
            self.mmpm("export -i k.sk -o back.npy", umask=0)
            self.assertEqual(os.stat("back.npy").st_mode & 0o777, 0o600)
            back = np.load("back.npy")
            self.assertEqual((back.dtype, back.tolist()), (np.int64, secret.tolist()))

    def test_an_assumed_noise_is_said(self):
        secret = np.array([0, 1] * 8)
        self.adopt(secret)
        np.save("x.npy", encrypted(secret, VALUES, 32).astype("u4"))
        self.assertIn("give it with --log2-sigma", self.mmpm(IMPORT).stderr)
        self.assertNotIn("--log2-sigma", self.mmpm(f"{IMPORT} --log2-sigma -20").stderr)

    def test_a_wrong_secret(self):
        keygen = "keygen --config toy.ini --allow-insecure --secret k.sk --eval k.ek"
        for secret, pattern in [
            ([0, 2] * 8, "0 or 1|binary"),
            ([1, 37, -1, 0] * 4, "coefficient 2 .* not -1, 0 or 1"),
            ([0, 1] * 9, "18"),
            (np.eye(4), "4 x 4"),
        ]:
            np.save("s.npy", np.array(secret, dtype="i8"))
            self.refused(f"{keygen} --import-secret s.npy", pattern)

    def test_words_of_any_width(self):
        secret = np.array([1, 0] * 8)
        self.adopt(secret)
        narrow = encrypted(secret, VALUES, 20)
        for words, flags in [
            (encrypted(secret, VALUES, 64).astype("u8"), ""),
            (encrypted(secret, VALUES, 32).astype("u4"), ""),
            (narrow.astype("u8"), "--word-bits 20"),
            (((narrow + (1 << 19)) % (1 << 20) - (1 << 19)).astype("i4"), "--word-bits 20"),
        ]:
            np.save("x.npy", words)
            self.mmpm(f"{IMPORT} {flags}")
            self.assertEqual(self.look_up(range(15, -1, -1)), [15 - v for v in VALUES])
        self.mmpm("export -i y.ct -o y.npy")
        results = np.load("y.npy")
        self.assertEqual((results.dtype, results.shape), (np.uint64, (len(VALUES), 17)))
        phases = results[:, -1] - results[:, :-1] @ secret.astype("u8")
        self.assertEqual(
            [(int(p) + (1 << 58) >> 59) % 32 for p in phases], [15 - v for v in VALUES]
        )

    def test_the_declared_encoding_is_recorded(self):
        self.keygen()
        self.encrypt([-2, 3], flags="--modulus 10 --signed")
        self.mmpm("export -i x.ct -o x.npy")
        self.mmpm(f"{IMPORT} --modulus 10 --signed --min -2 --max 3 --log2-sigma -30.5")
        self.assertEqual(self.decrypt("x.ct"), [-2, 3])
        info = self.report("info x.ct")
        self.assertEqual((info["modulus"], info["min"], info["max"]), (10, -2, 3))
        self.assertAlmostEqual(info["log2_sigma"], -30.5)

    def test_wrong_arrays(self):
        self.keygen()
        for words, flags, pattern in [
            (np.zeros((3, 16), "u8"), "", "16 words.*17"),
            (np.zeros((3, 17), "f8"), "", "float|integer"),
            (np.zeros((3, 17), "u4"), "--word-bits 40", "only 32"),
            (np.zeros((3, 17), "u4"), "--word-bits 10 --bits 12", "noise was assumed"),
            (np.full((3, 17), 1 << 20, "u8"), "--word-bits 20", "20"),
            (np.full((3, 17), -(1 << 20), "i8"), "--word-bits 20", "20"),
        ]:
            np.save("x.npy", words)
            self.refused(f"{IMPORT} {flags}", pattern)
        self.refused("export -i k.ek -o k.npy", "evaluation key")


if __name__ == "__main__":
    unittest.main()
