"""A client that shares no code with mmpm has its ciphertexts bootstrapped.

Most of these tests use toy parameters. docs/interop.md, which is a test too, uses secure ones, and
`./run peers` uses real libraries.
"""

import json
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


class Session(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.directory = Path(scratch.name)
        (self.directory / "toy.ini").symlink_to(ROOT / "tests/data/toy.ini")

    def call(self, line, text="", status=0):
        command = [os.environ["MMPM"], *line.split()]
        result = subprocess.run(
            command, cwd=self.directory, input=text, capture_output=True, text=True, check=False
        )
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def mmpm(self, line, text=""):
        return [int(word) for word in self.call(line, text).stdout.split()]

    def noise(self, name):
        return json.loads(self.call(f"info --json {name}").stdout)["log2_sigma"]

    def load(self, name):
        return np.load(self.directory / name)

    def save(self, name, array):
        np.save(self.directory / name, array)


class ToyKeys(Session):
    def make_keys(self, flags="", ternary=False):
        self.secret = client.make_secret(16, ternary)
        self.save("s.npy", self.secret)
        kind = "ternary" if ternary else "binary"
        self.mmpm(
            f"keygen --config toy.ini {flags} --secret-kind {kind} --import-secret s.npy "
            "--secret sk --eval ek --allow-insecure"
        )

    def encrypt(self, messages, scale, bits=64):
        return client.encrypt(self.secret, list(messages), scale, bits, 2**-16)

    def bootstrap(self, words, table, scale, import_flags="", bootstrap_flags=""):
        self.save("x.npy", words)
        self.mmpm(f"import --eval ek -i x.npy -o x.ct --log2-sigma -16 {import_flags}")
        self.mmpm(f"bootstrap --eval ek --table - -i x.ct -o y.ct {bootstrap_flags}", table)
        self.mmpm("export -i y.ct -o y.npy")
        exported = self.load("y.npy")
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
        secret = self.load("t.npy")
        self.assertEqual(secret.tolist(), self.secret.tolist())
        self.assertEqual(client.decrypt(secret, self.load("x.npy"), 32), [3, 15, 0])

    def test_export_rounds_to_the_word_size(self):
        self.make_keys()
        self.mmpm("encrypt --secret sk -i - -o x.ct", " ".join(map(str, range(16))))
        self.mmpm("export -i x.ct -o whole.npy")
        whole = self.load("whole.npy")
        for bits, kind in (11, np.uint32), (32, np.uint32), (33, np.uint64), (64, np.uint64):
            with self.subTest(bits=bits):
                self.mmpm(f"export -i x.ct -o x.npy --word-bits {bits}")
                words = self.load("x.npy")
                self.assertEqual((words.dtype, words.shape), (kind, whole.shape))
                self.assertEqual(int(words.max()).bit_length(), bits)
                self.assertEqual(client.decrypt(self.secret, words, 32, bits), list(range(16)))
                moved = (words.astype(np.uint64) << np.uint64(64 - bits)) - whole
                self.assertLessEqual(abs(moved.view(np.int64)[:, :-1]).max(), 2.0 ** (63 - bits))

    def test_the_flags_that_export_prints_restore_an_array(self):
        self.make_keys()
        values = np.arange(-5, 7).reshape(2, 3, 2)
        self.save("v.npy", values)
        self.mmpm("encrypt --secret sk -i v.npy --signed --min -5 --max 6 -o x.ct")
        said = self.call("export -i x.ct -o x.npy --word-bits 20").stderr
        flags = said.split("to import it again: ")[1]
        self.assertIn("--bits 4 --signed --min -5 --max 6 --word-bits 20 --log2-sigma", flags)
        words = self.load("x.npy")
        self.assertEqual(words.shape, (2, 3, 2, 17))
        self.assertEqual(client.decrypt(self.secret, words, 32, 20), list(range(3, 15)))
        self.mmpm(f"import --eval ek -i x.npy -o again.ct {flags}")
        self.mmpm("bootstrap --eval ek --function abs -i again.ct -o y.ct")
        self.mmpm("decrypt --secret sk -i y.ct -o y.npy")
        self.assertEqual(self.load("y.npy").tolist(), abs(values).tolist())

    def test_a_secret_that_stores_minus_one_as_a_residue(self):
        self.secret = np.resize([1, -1, 0], 16)
        self.save("s.npy", (self.secret % 2**15).astype(np.uint16))
        self.mmpm(
            "keygen --config toy.ini --import-secret s.npy --secret sk --eval ek --allow-insecure"
        )
        self.mmpm("export -i sk -o t.npy")
        self.assertEqual(self.load("t.npy").tolist(), self.secret.tolist())
        self.check_permutation(self.encrypt(range(16), 32, 21), 16, 32, "--word-bits 21")

    def test_imported_ciphertexts_are_related_until_they_are_looked_up(self):
        self.make_keys()
        self.save("x.npy", self.encrypt([1, 0, 1, 1], 32))
        self.mmpm("import --eval ek -i x.npy --max 1 --log2-sigma -16 -o x.ct")
        self.mmpm("bootstrap --eval ek --function identity -i x.ct -o y.ct")
        for name, growth in ("x.ct", 2), ("y.ct", 1):
            self.mmpm(f"sum -i {name} -o sum.ct")
            self.assertAlmostEqual(self.noise("sum.ct") - self.noise(name), growth, delta=0.01)


class PlannedKeys(Session):
    """Only the planner heeds the options for noise. The secret has the length of STD192's."""

    def setUp(self):
        super().setUp()
        self.secret = np.resize([1, -1, 0], 820)
        self.save("s.npy", self.secret)

    def make_keys(self, flags=""):
        self.mmpm(f"keygen --bits 1 {flags} --import-secret s.npy --secret sk --eval ek --force")

    def test_noisy_inputs_need_the_option_that_the_refusal_names(self):
        bits = [0, 1, 1, 0]
        self.save("x.npy", client.encrypt(self.secret, bits, 4, 12, 2**-6.5))
        importing = "import --eval ek -i x.npy --word-bits 12 -o x.ct"
        self.make_keys()
        refusal = self.call(f"{importing} --log2-sigma -6.5", status=1).stderr
        self.assertIn("--log2-in-sigma -6.5 ", refusal)
        self.make_keys("--log2-in-sigma -6.5")
        self.mmpm(importing)
        self.assertAlmostEqual(self.noise("x.ct"), -6.5, delta=0.05)
        self.mmpm("bootstrap --eval ek --table - -i x.ct -o y.ct", "1 0")
        self.assertEqual(self.mmpm("decrypt --secret sk -i y.ct"), [1 - bit for bit in bits])

    def test_outputs_are_as_quiet_as_asked(self):
        bits = [0, 1] * 16
        self.save("x.npy", client.encrypt(self.secret, bits, 4, 64, 2**-16))
        self.make_keys("--log2-out-sigma -10")
        self.mmpm("import --eval ek -i x.npy --log2-sigma -16 -o x.ct")
        self.mmpm("bootstrap --eval ek --table - -i x.ct -o y.ct", "1 0")
        self.assertLessEqual(self.noise("y.ct"), -10)
        self.mmpm("export -i y.ct -o y.npy")
        words = self.load("y.npy")
        phases = words[:, -1] - words[:, :-1] @ self.secret.astype(np.uint64)
        errors = (phases - np.array([(1 - bit) << 62 for bit in bits], np.uint64)).view(np.int64)
        # 32 samples double the deviation once in 10^12 runs. Without the option it is about 2^-7.
        self.assertLess(np.sqrt(np.mean((errors / 2.0**64) ** 2)), 2 * 2**-10)


if __name__ == "__main__":
    unittest.main()
