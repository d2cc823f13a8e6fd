"""encrypt, bootstrap and decrypt."""

import os
import pty
import subprocess
import unittest
from pathlib import Path

import numpy as np
from harness import CommandTest, JobTest, flip, lines


class Values(CommandTest):
    def prepare(self):
        self.keygen()

    def test_a_column_by_name_or_number(self):
        Path("ages.csv").write_text("name;age\r\nAda;12\r\nBo;+7\r\n")
        for column in ("age", "2"):
            self.mmpm(f"encrypt --secret k.sk -i ages.csv --column {column} -o x.ct")
            self.assertEqual(self.decrypt("x.ct"), [12, 7])

    def test_a_header_that_may_be_a_number_gets_a_note(self):
        for name, text, column, values, noted in [
            ("series.csv", "0\n5\n7\n", 1, [0, 5, 7], True),
            ("frame.txt", "0,1\n4,5\n6,7\n", 2, [1, 5, 7], True),
            ("series.csv", "# 0\n5\n7\n", 1, [5, 7], False),
            ("frame.txt", "# 0,1\n4,5\n6,7\n", 2, [5, 7], False),
            ("list.txt", "0\n5\n7\n", 1, [0, 5, 7], False),
        ]:
            Path(name).write_text(text)
            result = self.mmpm(f"encrypt --secret k.sk -i {name} --column {column} -o x.ct")
            self.assertEqual("3 values; the first value is on line 1" in result.stderr, noted, text)
            self.assertEqual("note:" in result.stderr, noted, text)
            self.assertEqual(self.decrypt("x.ct"), values)

    def test_a_bad_value_is_refused_with_its_line(self):
        for flags, text, pattern in [
            ("", "1\n16\n", "2.*16.*--bits"),
            ("", "1\n2\n-1\n", "3.*-1.*--signed"),
            ("--signed", "8\n", "1.*8"),
            ("--max 5", "5\n6\n", "2.*--max"),
            ("--bits 2", "4\n", "1.*4"),
            ("", "1\n2.5\n", r"2.*2\.5"),
            ("--bits 5", "1\n", "above the key's"),
        ]:
            self.refused(f"encrypt --secret k.sk -i - -o x.ct {flags}", pattern, input=text)
        for flags in ("--min 5 --max 4", "--max 16", "--min -9", "--min 20"):
            self.refused(f"encrypt --secret k.sk -i - -o x.ct {flags}", "--min and --max", status=2)

    def test_signed_values_and_outputs(self):
        values = list(range(-8, 8))
        self.encrypt(values, flags="--signed")
        self.assertEqual(self.look_up(f"{x},{-1 - x}" for x in values), values[::-1])
        self.assertTrue(self.report("info y.ct")["signed"])
        for flags, signed in (("", False), ("--out-signed", True)):
            self.mmpm(f"table --function relu --bits 4 --signed -o relu.npy {flags}")
            self.mmpm(f"bootstrap --eval k.ek --table relu.npy -i x.ct -o y.ct {flags}")
            self.assertEqual(self.decrypt(), [max(x, 0) for x in values])
            self.assertEqual(self.report("info y.ct")["signed"], signed)
        self.refused("bootstrap --eval k.ek --function sign -i x.ct -o z.ct --out-unsigned", "-1")

    def test_the_default_output_modulus(self):
        self.keygen("--out-bits 6 --force")
        for flags, size, expected in (("", 16, 64), ("--modulus 5", 5, 5)):
            self.encrypt([4], flags=flags)
            self.assertEqual(self.look_up(range(size)), [4])
            self.assertEqual(self.report("info y.ct")["modulus"], expected)

    def test_a_file_of_several_pieces(self):
        self.keygen("--n 1023 --rows 1 --bits 1 --force")
        values = [x * x % 7 % 2 for x in range(1100)]
        self.encrypt(values, "a.ct", "--seed 1 --threads 1")
        self.encrypt(values, "b.ct", "--seed 1 --threads 3")
        self.assert_same_bytes("a.ct", "b.ct")
        self.mmpm("export -i a.ct -o a.npy")
        self.assertEqual(len(set(np.load("a.npy")[:, 0])), len(values), "a mask was reused")
        self.mmpm("import --eval k.ek -i a.npy -o c.ct --log2-sigma -40")
        with subprocess.Popen(["cat", "a.npy"], stdout=subprocess.PIPE) as pipe:
            self.mmpm("import --eval k.ek -i - -o piped.ct --log2-sigma -40", stdin=pipe.stdout)
        self.assert_same_bytes("piped.ct", "c.ct")
        self.mmpm("linear --term -1:c.ct --add 1 -o d.ct")
        self.assertEqual(self.decrypt("d.ct"), [1 - x for x in values])
        flip("a.ct", -100)
        self.refused("decrypt --secret k.sk -i a.ct", "damaged")
        self.refused("export -i a.ct -o b.npy", "damaged")

    def test_two_encryptions_differ(self):
        self.encrypt([1], "a.ct")
        self.encrypt([1], "b.ct")
        self.assertNotEqual(
            Path("a.ct").read_bytes()[-150:-16], Path("b.ct").read_bytes()[-150:-16]
        )

    def test_decrypt_to_a_file(self):
        self.encrypt([-3, 4], flags="--signed")
        self.assertEqual(self.mmpm("decrypt --secret k.sk -i x.ct -o y.txt").stdout, "")
        self.assertEqual(Path("y.txt").read_text(), "-3\n4\n")
        self.mmpm("decrypt --secret k.sk -i x.ct -o y.npy")
        self.assertEqual(np.load("y.npy").tolist(), [-3, 4])


class Jobs(JobTest):
    ROWS = 3

    def test_bytes_depend_on_no_thread_count_schedule_or_chunk(self):
        self.assertEqual(self.decrypt("whole.ct"), [self.TABLE[x] for x in self.values])
        for flags in [
            "",
            "--threads 3 --schedule batch",
            "--threads 2 --schedule rows",
            "--threads 4 --schedule hybrid --gang 2",
            "--threads 2 --chunk 7",
        ]:
            self.mmpm(f"{self.JOB} -o y.ct {flags}")
            self.assert_same_bytes("y.ct", "whole.ct")

    def test_the_summary(self):
        summary = self.report(f"{self.JOB} -o y.ct --threads 2 --kernel fftw")
        self.assertGreater(summary.pop("seconds"), 0)
        self.assertGreater(summary.pop("predicted_seconds"), 0)
        self.assertEqual(len(summary.pop("routes")), 1)
        expected = {"count": self.COUNT, "resumed": 0, "tables": 1, "ranks": 1, "threads": 2}
        self.assertEqual(summary, {**expected, "kernel": "fftw"})

    def test_a_bar_on_a_terminal_and_nothing_when_quiet(self):
        ours, theirs = pty.openpty()
        self.mmpm(f"{self.JOB} -o y.ct", stderr=theirs, env={**os.environ, "TERM": "xterm"})
        shown = b""
        while b"bootstrapped" not in shown:
            shown += os.read(ours, 1 << 16)
        os.close(ours)
        os.close(theirs)
        self.assertRegex(shown.decode(), rf"\r.*\[[# ]+\] \d+ of {self.COUNT} \(")
        self.assertNotIn(str(self.COUNT), self.mmpm(f"{self.JOB} -o y.ct -q").stderr)

    def test_what_does_not_belong_together_is_refused(self):
        self.keygen(name="other")
        Path("short.txt").write_text(lines(range(15)))
        self.refused("bootstrap --eval other.ek --table f.txt -i x.ct -o y.ct", "key set")
        self.refused("bootstrap --eval k.sk --table f.txt -i x.ct -o y.ct", "is a secret key")
        self.refused("bootstrap --eval k.ek --table f.txt -i k.ek -o y.ct", "evaluation key")
        self.refused("bootstrap --eval k.ek --table short.txt -i x.ct -o y.ct", "15.*16|16.*15")
        self.refused("bootstrap --eval k.ek --table absent -i x.ct -o y.ct", "absent")
        self.refused(f"{self.JOB} -o y.ct --out-bits 20", "noisy")
        self.refused(f"{self.JOB} -o y.ct --kernel avx512", "(?i:avx)")
        self.refused("decrypt --secret other.sk -i x.ct", "key set")
        self.refused("decrypt --secret k.ek -i x.ct", "is an evaluation key")
        flip("x.ct", -30)
        self.refused(f"{self.JOB} -o y.ct", "damaged")


if __name__ == "__main__":
    unittest.main()
