"""Shapes, tables for channels and pipes, in every way that a job can run."""

import json
import os
import subprocess
import unittest
from pathlib import Path

import numpy as np
from harness import HEADER_BYTES, MMPM, PATIENCE, RECORD_BYTES, CommandTest, file_limit

RANDOM = np.random.default_rng(1)


class ArrayJobs(CommandTest):
    JOB = "bootstrap --eval k.ek -i x.ct --tables t.npy"
    values = RANDOM.integers(16, size=(4, 5, 3))
    tables = RANDOM.integers(16, size=(3, 16))

    def prepare(self):
        self.keygen("--rows 3")
        np.save("x.npy", self.values)
        np.save("t.npy", self.tables)
        self.mmpm("encrypt --secret k.sk -i x.npy -o x.ct")
        self.mmpm(f"{self.JOB} -o whole.ct")

    def assert_holds(self, path, expected):
        self.mmpm(f"decrypt --secret k.sk -i {path} -o y.npy")
        np.testing.assert_array_equal(np.load("y.npy"), expected)

    def test_each_channel_has_its_table_beside_other_outputs(self):
        self.assert_holds("whole.ct", self.tables[np.arange(3), self.values])
        np.save("u.npy", 15 - self.tables)
        self.mmpm(
            f"{self.JOB} -o a.ct --function identity -o b.ct --tables u.npy -o c.ct "
            "--function threshold:9 -o d.ct --chunk 7"
        )
        self.assert_same_bytes("a.ct", "whole.ct")
        self.assert_holds("b.ct", self.values)
        self.assert_holds("c.ct", 15 - self.tables[np.arange(3), self.values])
        self.assert_holds("d.ct", self.values >= 9)

    def test_shards_and_resumes_that_start_within_a_row(self):
        for index in range(7):
            self.mmpm(f"{self.JOB} -o part{index}.ct --shard {index}/7")
        self.mmpm(f"merge -o y.ct {' '.join(f'part{index}.ct' for index in range(7))}")
        self.assert_same_bytes("y.ct", "whole.ct")
        full_disk = file_limit(HEADER_BYTES + 20 * RECORD_BYTES)
        self.mmpm(f"{self.JOB} -o z.ct --chunk 4", 1, preexec_fn=full_disk)
        changed = self.tables.copy()
        changed[2, 15] ^= 1
        np.save("u.npy", changed)
        other = self.JOB.replace("t.npy", "u.npy")
        self.refused(f"{other} -o z.ct --resume", "the table has changed")
        self.assertEqual(self.report(f"{self.JOB} -o z.ct --resume")["resumed"], 20)
        self.assert_same_bytes("z.ct", "whole.ct")

    def test_a_mismatch_shows_both_shapes(self):
        np.save("t.npy", self.tables[:2])
        self.refused(f"{self.JOB} -o y.ct", r"\(2, 16\).*\(4, 5, 3\)")

    def test_a_default_centre_is_named(self):
        job = "bootstrap --eval k.ek -i x.ct -o y.ct --function threshold"
        self.assertRegex(self.mmpm(job).stderr, "note: .*8")
        self.assertNotIn("note:", self.mmpm(f"{job}:8").stderr)

    def test_each_output_has_its_route_and_a_predicted_time(self):
        job = f"{self.JOB} -o a.ct --function identity -o b.ct --json"
        result = self.mmpm(job)
        summary = json.loads(result.stdout)
        for name, route in zip(("a.ct", "b.ct"), summary["routes"], strict=True):
            self.assertIn(f"route for {name}: {route['route']}\n", result.stderr)
        each = [route["predicted_seconds"] for route in summary["routes"]]
        self.assertGreater(min(each), 0)
        self.assertAlmostEqual(sum(each), summary["predicted_seconds"])
        self.assertIn("predicted time", result.stderr)
        self.assertNotIn("route", self.mmpm(f"{job} --quiet").stderr)

    def test_pipes(self):
        words = f"{self.JOB} -o - --resume".replace("x.ct", "-").split()
        given = Path("x.ct").read_bytes()
        result = subprocess.run(
            [MMPM, *words], input=given, capture_output=True, timeout=PATIENCE, check=True
        )
        self.assertTrue(result.stdout == Path("whole.ct").read_bytes())
        self.refused(f"{self.JOB} -o - --json", "standard output", 2)
        self.refused(f"{self.JOB} -o - --function abs -o /dev/stdout", "standard output", 2)

    def test_standard_output_keeps_what_its_file_held(self):
        for output in ("/dev/stdout", "-"):
            Path("all").write_bytes(b"earlier")
            with open("all", "ab") as file:
                self.mmpm(f"{self.JOB} -o {output}", stdout=file)
            self.assertTrue(Path("all").read_bytes() == b"earlier" + Path("whole.ct").read_bytes())
            self.assertFalse([name for name in os.listdir() if "partial" in name])


if __name__ == "__main__":
    unittest.main()
