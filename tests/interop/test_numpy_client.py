"""A client that shares no code with mmpm has its ciphertexts bootstrapped, at toy parameters.

docs/interop.md, which is a test too, does the same at secure ones.
"""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "examples"))

import numpy_client as client  # noqa: E402


class NumpyClient(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.directory = Path(scratch.name)
        (self.directory / "toy.ini").symlink_to(ROOT / "tests/data/toy.ini")

    def mmpm(self, line, text=""):
        command = [os.environ["MMPM"], *line.split()]
        result = subprocess.run(
            command, cwd=self.directory, input=text, capture_output=True, text=True, check=False
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        return [int(word) for word in result.stdout.split()]

    def make_keys(self, flags="", ternary=False):
        self.secret = client.make_secret(16, ternary)
        np.save(self.directory / "s.npy", self.secret)
        kind = "ternary" if ternary else "binary"
        self.mmpm(
            f"keygen --config toy.ini {flags} --secret-kind {kind} --import-secret s.npy "
            "--secret sk --eval ek --allow-insecure"
        )

    def encrypt(self, messages, scale, bits=64):
        return client.encrypt(self.secret, list(messages), scale, bits, 2**-16)

    def bootstrap(self, words, table, scale, import_flags="", bootstrap_flags=""):
        np.save(self.directory / "x.npy", words)
        self.mmpm(f"import --eval ek -i x.npy -o x.ct --log2-sigma -16 {import_flags}")
        self.mmpm(f"bootstrap --eval ek --table - -i x.ct -o y.ct {bootstrap_flags}", table)
        self.mmpm("export -i y.ct -o y.npy")
        exported = np.load(self.directory / "y.npy")
        self.assertEqual((exported.dtype, exported.shape), (np.uint64, words.shape))
        return client.decrypt(self.secret, exported, scale)

    def check_permutation(self, words, modulus, scale, flags=""):
        table = [(7 * x + 3) % modulus for x in range(modulus)]
        self.assertEqual(self.bootstrap(words, "\n".join(map(str, table)), scale, flags), table)
        self.assertEqual(self.mmpm("decrypt --secret sk -i y.ct"), table)

    def test_word_sizes_and_array_layouts(self):
        self.make_keys()
        self.check_permutation(self.encrypt(range(16), 32), 16, 32)
        self.check_permutation(self.encrypt(range(16), 32, 21), 16, 32, "--word-bits 21")
        narrow = self.encrypt(range(16), 32, 32)
        self.check_permutation(narrow.astype(np.uint32).view(np.int32), 16, 32)
        self.check_permutation(np.asfortranarray(narrow.astype(">u4")), 16, 32)

    def test_a_smaller_modulus_than_the_key_has(self):
        self.make_keys()
        self.check_permutation(self.encrypt(range(4), 8), 4, 8, "--modulus 4")
        self.check_permutation(self.encrypt(range(5), 10), 5, 10, "--modulus 5")

    def test_a_ternary_secret_in_the_full_domain(self):
        self.make_keys("--domain full", ternary=True)
        self.check_permutation(self.encrypt(range(16), 16, 27), 16, 16, "--word-bits 27")

    def test_signed_values_are_offset(self):
        self.make_keys()
        values = range(-8, 8)
        table = "".join(f"{x},{-1 - x}\n" for x in values)
        words = self.encrypt([x + 8 for x in values], 32)
        self.assertEqual(self.bootstrap(words, table, 32, "--signed"), [7 - x for x in values])
        self.assertEqual(self.mmpm("decrypt --secret sk -i y.ct"), [-1 - x for x in values])

    def test_the_client_reads_what_mmpm_encrypts(self):
        self.make_keys()
        self.mmpm("encrypt --secret sk -i - -o x.ct", "3\n15\n0\n")
        self.mmpm("export -i x.ct -o x.npy")
        self.mmpm("export -i sk -o t.npy")
        secret = np.load(self.directory / "t.npy")
        self.assertEqual(secret.tolist(), self.secret.tolist())
        self.assertEqual(client.decrypt(secret, np.load(self.directory / "x.npy"), 32), [3, 15, 0])


if __name__ == "__main__":
    unittest.main()
