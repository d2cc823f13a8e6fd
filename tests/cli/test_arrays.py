"""Whole jobs on arrays: shapes, products, sums and pipes."""

import json
import shlex
import subprocess
import unittest
from pathlib import Path

import numpy as np
from harness import MMPM, PATIENCE, CommandTest

RANDOM = np.random.default_rng(5)


class Arrays(CommandTest):
    def prepare(self):
        self.keygen("--bits 8")

    def encrypt_array(self, array, path="x.ct", flags=""):
        np.save("in.npy", array)
        self.mmpm(f"encrypt --secret k.sk -i in.npy -o {path} {flags}")

    def assert_holds(self, path, expected):
        self.mmpm(f"decrypt --secret k.sk -i {path} -o out.npy")
        found = np.load("out.npy")
        self.assertEqual(found.shape, np.shape(expected))
        np.testing.assert_array_equal(found, expected)

    def test_a_network_takes_five_commands(self):
        x = RANDOM.integers(0, 4, (5, 12))
        w1, b1 = RANDOM.integers(-1, 2, (12, 4)), RANDOM.integers(-3, 4, 4)
        w1[:, 1], w1[:, 2] = w1[:, 0], 0
        w2 = RANDOM.integers(-2, 3, (4, 3))
        table = np.clip(np.arange(-128, 128), 0, 7)
        np.save("w1.npy", w1)
        np.save("b1.npy", b1)
        np.savetxt("w2.csv", w2, fmt="%d", delimiter=",")
        np.savetxt("f.txt", np.c_[np.arange(-128, 128), table], fmt="%d")
        self.encrypt_array(x, flags="--max 3")
        self.mmpm("matmul -i x.ct --matrix w1.npy --bias b1.npy --out-signed -o h.ct")
        self.mmpm("bootstrap --eval k.ek --table f.txt -i h.ct -o a.ct")
        self.mmpm("matmul -i a.ct --matrix w2.csv --bias 2 -o y.ct")
        self.assert_holds("y.ct", np.clip(x @ w1 + b1, 0, 7) @ w2 + 2)
        growth = self.report("info y.ct")["log2_sigma"] - self.report("info a.ct")["log2_sigma"]
        self.assertAlmostEqual(2**growth, np.linalg.norm(w2, axis=0).max())

    def test_a_count_down_the_columns_of_a_csv(self):
        Path("t.csv").write_text("name,a,b\nx,9,1\ny,3,7\nz,12,8\n")
        self.mmpm("encrypt --secret k.sk -i t.csv --columns a,b --max 12 -o x.ct")
        Path("f.txt").write_text("0\n" * 7 + "1\n" * 6)
        self.mmpm("bootstrap --eval k.ek --table f.txt -i x.ct -o y.ct")
        self.assertEqual(self.mmpm("decrypt --secret k.sk -i y.ct").stdout, "1,0\n0,1\n1,1\n")
        self.assertEqual(self.report("decrypt --secret k.sk -i y.ct"), [[1, 0], [0, 1], [1, 1]])
        self.mmpm("sum -i y.ct --axis 0 -o counts.ct")
        self.assert_holds("counts.ct", [2, 2])
        self.mmpm("sum -i y.ct -o all.ct")
        self.assert_holds("all.ct", 4)
        self.assertIn("(3, 2)", self.mmpm("info y.ct").stdout)

    def test_clear_arrays_broadcast_in_a_sum(self):
        x, row = RANDOM.integers(-5, 6, (2, 3, 4)), RANDOM.integers(0, 3, 4)
        weights, constants = RANDOM.integers(-3, 4, (3, 1)), RANDOM.integers(-9, 9, 4)
        self.encrypt_array(x, flags="--min -5 --max 5")
        self.encrypt_array(row, "row.ct", "--max 2")
        np.save("w.npy", weights)
        Path("c.json").write_text(json.dumps(constants.tolist()))
        np.save("w3.npy", weights[None])
        self.mmpm("linear --term w3.npy:x.ct --term -2:row.ct --add c.json -o y.ct")
        self.assert_holds("y.ct", weights * x - 2 * row + constants)
        self.mmpm("linear --term w.npy:x.ct -o y.ct")
        self.assert_holds("y.ct", weights * x)
        self.refused("linear --term w.npy:x.ct -o w.npy", "would replace the input w.npy")
        self.refused("linear --term none.npy:x.ct -o y.ct", "none.npy")
        self.refused("linear --term 2.5:x.ct -o y.ct", "2.5", status=2)

    def test_refusals_show_the_shapes_and_the_bits(self):
        self.encrypt_array(np.zeros((2, 3), int), flags="--max 100")
        np.save("w.npy", np.ones((2, 3), int))
        self.refused(
            "matmul -i x.ct --matrix w.npy -o y.ct", r"\(2, 3\) by a matrix of shape \(2, 3\)"
        )
        self.refused("sum -i x.ct -o y.ct", "from 0 to 600.*--bits 10")
        self.refused("sum -i x.ct --axis -3 -o y.ct", "no axis -3")

    def test_whatever_is_exported_can_be_imported(self):
        self.keygen("--bits 3 --out-bits 9 --rows 1", "wide")
        x = RANDOM.integers(0, 8, (2, 2, 3))
        np.save("x.npy", x)
        np.save("f.npy", np.arange(8) * 51 - 200)
        self.mmpm("encrypt --secret wide.sk -i x.npy -o x.ct")
        self.mmpm("bootstrap --eval wide.ek --table f.npy -i x.ct -o y.ct")
        for flags, kind in (("", np.uint64), ("--word-bits 27", np.uint32)):
            told = self.mmpm(f"export -i y.ct -o raw.npy {flags}").stderr.split("again:")[1]
            self.assertEqual(
                (np.load("raw.npy").shape, np.load("raw.npy").dtype), ((2, 2, 3, 17), kind)
            )
            self.mmpm(f"import --eval wide.ek -i raw.npy -o back.ct {told}")
            self.assertEqual(
                self.report("decrypt --secret wide.sk -i back.ct"), (x * 51 - 200).tolist()
            )
        self.refused("export -i y.ct -o raw.npy --word-bits 11", "keep more bits")
        unsure = self.mmpm("import --eval wide.ek -i raw.npy --word-bits 27 -o back.ct")
        self.assertIn("outputs of these keys need --modulus 512", unsure.stderr)
        self.assertIn("may be wrong", self.mmpm("decrypt --secret wide.sk -i back.ct").stderr)

    def shell(self, line):
        words = ["bash", "-o", "pipefail", "-c", line.replace("mmpm ", shlex.quote(MMPM) + " ")]
        return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, check=False)

    def test_ciphertexts_pass_through_pipes(self):
        result = self.shell(
            "seq 1 20 | mmpm encrypt --secret k.sk -i - --max 20 -o - "
            "| mmpm bootstrap --eval k.ek --function threshold:5 -i - -o - "
            "| mmpm linear --term 3:- -o - | mmpm sum -i /dev/stdin -o - "
            "| mmpm decrypt --secret k.sk -i -"
        )
        self.assertEqual((result.returncode, result.stdout), (0, "48\n"), result.stderr)
        self.encrypt([1, 2, 3])
        for source, cause in (
            ("head -c 1040 x.ct", "truncated"),
            ("cat k.sk", "a key"),
            ("yes", "not an mmpm"),
        ):
            result = self.shell(f"{source} | mmpm decrypt --secret k.sk -i -")
            self.assertRegex(result.stderr, f"error: .*{cause}")

    def test_appending_to_standard_output_keeps_what_it_held(self):
        self.encrypt([1, 2, 3])
        for words in ("linear --term 1:x.ct", "bootstrap --eval k.ek --function identity -i x.ct"):
            Path("log").write_bytes(b"earlier")
            self.assertEqual(self.shell(f"mmpm {words} -o /dev/stdout >> log").returncode, 0)
            self.mmpm(f"{words} -o y.ct")
            self.assertTrue(Path("log").read_bytes() == b"earlier" + Path("y.ct").read_bytes())

    def test_a_name_that_promises_another_format_gets_a_warning(self):
        self.encrypt([1])
        for words in (
            "decrypt --secret k.sk -i x.ct -o out.png",
            "sum -i x.ct -o out.npy",
            "export -i x.ct -o out.csv",
        ):
            self.assertRegex(self.mmpm(words).stderr, "warning: .*out[.]")
        self.assertNotIn("out.csv", self.mmpm("decrypt --secret k.sk -i x.ct -o out.csv").stderr)


if __name__ == "__main__":
    unittest.main()
