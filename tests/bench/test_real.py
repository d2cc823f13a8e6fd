"""The shipped configs and `mmpm bench`, at real parameters."""

import json
import re
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

from study_case import ROOT, StudyCase


class Configs(StudyCase):
    def test_the_quick_study(self):
        self.mmpm("run", ROOT / "configs/quick.ini", "--out", self.out)
        results = self.results()
        done = [point for point in results["points"] if point["status"] == "done"]
        self.assertGreaterEqual(len(done), 4)
        self.assertFalse(results["insecure"])
        for point in done:
            self.assertEqual(point["wrong"], 0)
            # The peak is the point's own, although a point before it had larger keys.
            self.assertLess(abs(point["peak_bytes"] - point["evaluator_bytes"]), 30e6)
        self.assertEqual(results["predicted_scaling"]["points"][-1]["threads"], 56)
        self.assertIn("a prediction for 2 × 28 cores", self.read("report.html"))

    def test_packing_and_the_short_secret_can_be_swept(self):
        (self.home / "small.ini").write_text(
            "[study]\nbits = 2\nbatch = 4\nrepetitions = 1\nwarmup = 0\nretries = 0\n"
            "short_secret = uniform, block\npacked = no, yes\n"
        )
        self.mmpm("run", "small.ini", "--out", self.out, PATH="/nonexistent")
        self.assertEqual(self.column("short_secret"), ["uniform"] * 2 + ["block"] * 2)
        self.assertEqual((self.column("checked"), self.column("wrong")), ([4] * 4, [0] * 4))
        sizes = self.column("output_bytes")
        self.assertEqual([size < 10_000 for size in sizes], self.column("packed"))

    def test_every_config_plans(self):
        for config in (ROOT / "configs").glob("*.ini"):
            if "[study]" in config.read_text():
                listing = self.mmpm("run", config, "--dry-run").stdout
                self.assertEqual("insecure" in listing, "paper" in config.name, config)

    @unittest.skipUnless(shutil.which("gnuplot"), "gnuplot is not installed")
    def test_the_paper_comparison_reaches_the_docs(self):
        # A small n keeps the keys cheap.
        (self.home / "paper.ini").write_text(
            "[study]\nallow_insecure = yes\npaper = pc\nbits = 6\nn = 8\nthreads = 1\n"
            "kernel = fftw\n[sweep unlike]\ntables = 2\n[sweep]\nring = small, large\n"
        )
        self.mmpm("run", "paper.ini", "--out", self.out)
        _, small, large = self.column("median_seconds")
        gain = re.search(r"(?m)^\| 6 \| 2 \| 1.36 s .* (\S+) \|$", self.read("report.md"))[1]
        self.assertAlmostEqual(float(gain) * small / large, 1, delta=0.01)
        shutil.copy(ROOT / "docs/paper.md", self.home)
        script = ROOT / "bench/paper_docs.py"
        subprocess.run([sys.executable, script, self.out, "--docs", self.home], check=True)
        page = (self.home / "paper.md").read_text(encoding="utf-8")
        self.assertIn("| 6 | 2 | 1.36 s | 3.70 s | 2.71 |", page)
        self.assertRegex(page, r"\| 6 \| 268 MB \+ 2.52 GB \|.*\| 537 MB \+ 5.04 GB \|")
        self.assertTrue((self.home / "plots/paper-n512-keys.svg").exists())


class Bench(StudyCase):
    def test_figures_are_checked_and_in_units(self):
        flags = ["--suite", "bootstrap,soak", "--bits", 2, "--count", 21, "--repetitions", 1]
        figures = json.loads(self.mmpm("bench", "--json", *flags, TMPDIR=str(self.home)).stdout)
        (bootstrap,), (soak,) = figures["bootstrap"], figures["soak"]
        self.assertEqual((bootstrap["checked"], bootstrap["wrong"]), (22, 0))
        units = bootstrap["batch_seconds"] / bootstrap["unit_seconds"]
        self.assertAlmostEqual(bootstrap["batch_units"] / units, 1)
        self.assertEqual((soak["checked"], soak["links"], soak["verdict"]), (40, 2, "steady"))
        self.assertEqual(list(self.home.iterdir()), [])
        self.assertGreater(bootstrap["load_seconds"], 0)
        self.assertIsInstance(soak["last_bytes"], int)

    def test_a_product_is_checked_and_compared_with_a_sample_of_look_ups(self):
        flags = ["--bits", "7,8", "--count", 3, "--repetitions", 1, "--threads", 1]
        done = self.mmpm("bench", "--json", "--suite", "arrays", *flags)
        self.assertIn("skipping 7 bits", done.stderr)
        (layer,) = json.loads(done.stdout)["arrays"]
        self.assertEqual((layer["look_ups"], layer["timed_look_ups"]), (96, 16))
        self.assertEqual((layer["checked"], layer["wrong"]), (96 + 16, 0))
        share = layer["matmul_seconds"] / (6 * layer["timed_look_up_seconds"])
        self.assertAlmostEqual(layer["matmul_share"] / share, 1)

    def test_each_form_is_checked_and_sized(self):
        flags = ["--suite", "packing", "--bits", 2, "--count", 2, "--repetitions", 1]
        done = self.mmpm("bench", "--json", "--short-secret", "block", *flags)
        (forms,) = json.loads(done.stdout)["packing"]
        self.assertEqual(forms["short_secret"], "block")
        self.assertEqual((forms["checked"], forms["wrong"]), (4 + 2 + 4 * 8192, 0))
        self.assertGreater(forms["full_file_bytes_per_value"], 8 * forms["n"])
        for form in ("seeded", "public", "packed"):
            self.assertTrue(2 / 8 < forms[f"{form}_file_bytes_per_value"] < 8, form)

    def test_the_noise_suite_names_every_stage(self):
        stages = re.findall(r"(MMPM_STAGE_\w+) =", (ROOT / "include/mmpm/measure.h").read_text())
        named = re.findall(r"\[(MMPM_STAGE_\w+)\]", (ROOT / "bench/suites/noise.c").read_text())
        self.assertEqual(named, stages)

    def test_a_row_step_is_given_in_units_and_as_a_share_of_the_peak(self):
        # AVX2 is several times quicker than FFTW, and has no AVX-512 figures beside it either.
        kernel = "avx2" if " avx2 " in Path("/proc/cpuinfo").read_text() else "fftw"
        flags = ["--suite", "kernels", "--kernel", kernel, "--repetitions", 1]
        figures = json.loads(self.mmpm("bench", "--json", *flags).stdout)
        steps = figures["kernels"]
        self.assertEqual([step["levels"] for step in steps], [1, 2, 3, 4] * 3)
        self.assertEqual([step["step_bits"] for step in steps], [1] * 4 + [2] * 4 + [3] * 4)
        for step, flops in [(steps[1], 372_736), (steps[5], 503_808)]:
            units = step["seconds"] / step["unit_seconds"]
            self.assertAlmostEqual(step["units_per_transform"], units / 6)
            self.assertIsNone(step["over_avx512"])
            if figures["peak_gflops"] is None:
                self.assertIsNone(step["peak_share"])
            else:
                gflops = flops / step["seconds"] / 1e9
                self.assertAlmostEqual(step["peak_share"], gflops / step["peak_gflops"])

    def test_a_wrong_request_is_refused_before_any_work(self):
        for flags, words in [
            (["--suite", "kernels,nosie"], "did you mean 'noise'"),
            (["--bits", "8,21"], "--bits"),
            (["--suite", "scaling", "--bits", 8], "fixed sizes"),
            (["--suite", "all"], "--allow-insecure"),
        ]:
            done = self.mmpm("bench", *flags, fails=True)
            self.assertIn(words, done.stderr)
            self.assertEqual(done.stdout, "")


if __name__ == "__main__":
    unittest.main()
