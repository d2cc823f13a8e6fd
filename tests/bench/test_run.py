"""`mmpm run` on toy parameters."""

import html.parser
import json
import os
import re
import shutil
import subprocess
import sys
import unittest
from xml.etree import ElementTree

from study_case import MMPM, StudyCase

TOY = """\
[study]
allow_insecure = yes
oversubscribe = yes
method = manual
bits = 4
n = 16
N = 256
rows = 2
ciphertext_bits = 64
ring_bits = 56
switch_bits = 64
mask_base_log = 14
mask_levels = 2
body_base_log = 14
body_levels = 2
switch_base_log = 10
switch_levels = 3
log2_lwe_sigma = -45
log2_ring_sigma = -50
threads = 1
"""
NEXT_LINE = TOY.count("\n") + 1
needs_gnuplot = unittest.skipUnless(shutil.which("gnuplot"), "gnuplot is not installed")


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text.append(data)


class ToyCase(StudyCase):
    def study(self, text, *flags, head=TOY, plots=False, **options):
        (self.home / "study.ini").write_text(head + text, encoding="utf-8")
        hidden = {} if plots else {"PATH": "/nonexistent"}
        return self.mmpm("run", "study.ini", "--out", self.out, *flags, **hidden, **options)


class Sweeps(ToyCase):
    def test_every_combination_is_measured_and_checked(self):
        self.study("[sweep a]\nbits = 3..4\ndomain = padded, full\nbatch = 5\n[sweep b]\n")
        self.assertEqual(self.column("label"), ["a"] * 4 + ["b"])
        self.assertEqual(self.column("modulus"), [8, 8, 16, 16, 16])
        self.assertEqual(self.column("domain"), ["padded", "full"] * 2 + ["padded"])
        self.assertEqual(self.column("checked"), [20] * 4 + [4])
        self.assertEqual(self.column("wrong"), [0] * 5)
        results = self.results()
        self.assertTrue(results["complete"] and results["insecure"])
        self.assertEqual(results["config"], (self.home / "study.ini").read_text())
        self.assertIsInstance(results["host"]["memory_bytes"], int)
        for point, row in zip(results["points"], self.rows(), strict=True):
            for key in point:
                if key.endswith("_bytes"):
                    self.assertRegex(row[key], r"^\d*$", key)
            self.assertLessEqual(point["min_seconds"], point["median_seconds"])
            self.assertLessEqual(point["median_seconds"], point["max_seconds"])
            self.assertAlmostEqual(point["throughput"] * point["median_seconds"], point["batch"])
            self.assertAlmostEqual(float(row["median_seconds"]) / point["median_seconds"], 1)
            self.assertEqual((row["insecure"], row["cpu"]), ("true", results["host"]["cpu"]))

    def test_keys_are_reused_across_sweeps_but_not_seeds(self):
        self.study("[sweep a]\nbits = 3, 4\n[sweep b]\nkernel = fftw\nbits = 3\nseed = 1, 2\n")
        self.assertEqual(self.column("key_reused"), [False, False, True, False])

    def test_weak_scaling_grows_the_batch(self):
        self.study("batch = 7\n[sweep]\nthreads = 1, 3\nbatch_per_thread = 2\nschedule = batch\n")
        self.assertEqual(self.column("batch"), [2, 6])
        one, three = self.column("throughput")
        self.assertAlmostEqual(self.column("efficiency")[1], three / one / 3)

    def test_the_large_ring_trades_rows_for_degree(self):
        self.study("[sweep]\nrows = 4\ndomain = full\nring = small, large\nbatch = 8\n")
        self.assertEqual(self.column("N"), [256, 1024])
        self.assertEqual(self.column("sign_rows"), [4, 1])
        self.assertEqual(self.column("wrong"), [0, 0])

    def test_each_kind_of_look_up_is_checked(self):
        self.study(
            "batch = 5\n[sweep kinds]\nfunction = blocks:4, sigmoid, threshold:3\ntables = 1, 3\n"
            "[sweep narrow]\ntable_bits = 2\n[sweep bounded]\nfunction = square\n"
            "input_values = 4, 5, 17\n"
        )
        self.assertEqual(self.column("function")[1:6:2], ["blocks:4", "sigmoid", "threshold:3"])
        self.assertEqual(self.column("checked"), [20, 60] * 3 + [20, 20, None, None])
        self.assertEqual(self.column("wrong")[:8], [0] * 8)
        self.assertEqual(self.column("table_bits")[5:8], [4, 2, 4])
        self.assertEqual(self.column("input_values")[6:8], [16, 4])
        self.assertIn("input_values is 17", self.column("reason")[-1])

    def test_without_out_the_directory_is_named_after_the_config(self):
        (self.home / "configs").mkdir()
        (self.home / "configs/a.b.ini").write_text(TOY)
        for expected in ("[1/1]", "resuming: 1 of 1"):
            done = self.mmpm("run", "configs/a.b.ini", PATH="/nonexistent")
            self.assertIn(expected, done.stderr)
        self.assertIn("a.b-results/report.html", done.stdout)
        self.assertTrue((self.home / "a.b-results/report.html").exists())

    def test_wrong_results_are_counted_and_shown(self):
        done = self.study("[sweep]\nbits = 7\nrows = 1\nbatch = 100\n")
        self.assertGreater(self.column("wrong")[0], 0)
        self.assertIn(f"{self.column('wrong')[0]} wrong", done.stdout)
        self.assertIn("Some results were wrong", self.read("report.html"))

    def test_a_dry_run_writes_nothing(self):
        done = self.study("[sweep]\nbits = 3, 4\nmemory_budget = 1 kB, 1 GB\n", "--dry-run")
        self.assertIn("2 points to run, 2 to skip", done.stdout)
        self.assertIn("predicted memory", done.stdout)
        self.assertFalse(self.out.exists())


class Faults(ToyCase):
    def test_errors_name_the_line_and_a_remedy(self):
        for text, line, words in [
            ("[sweep]\nthreds = 2\n", 1, "did you mean 'threads'"),
            ("[sweep]\nkernel = fftw, avx3\n", 1, "did you mean 'avx2'"),
            ("[sweep]\nbatch = 1\nbatch = 2\n", 2, "batch"),
            ("[sweep]\nbits = 3..30\n", 1, "21"),
            ("[sweep]\ntime_budget = 5\n", 1, "such as 20 s"),
            ("[sweep]\nfunction = sigmod\n", 1, "did you mean 'sigmoid'"),
            ("[sweep]\nfunction = blocks\n", 1, "such as blocks:16"),
            ("[sweep]\nfunction = clamp:1\n", 0, "clamp:LOW:HIGH"),
            ("[sweep]\ntitle = x\n", 1, "move it to [study]"),
            ("[sweeep]\n", 0, "did you mean 'sweep'"),
            ("[sweep]\nseed = 1..1000\nbatch = 1..1000\n", 0, "at most 10000 points"),
            ("[sweep]\nring = large\nrows = 3\n", 0, "power of two"),
            ("[sweep]\nthreads = 2\nfft_threads = 2\n", 0, "set threads or fft_threads to 1"),
        ]:
            with self.subTest(text):
                message = self.study(text, fails=True).stderr
                self.assertIn(f"study.ini, line {NEXT_LINE + line}:", message)
                self.assertIn(words, message)
                self.assertFalse(self.out.exists())

    def test_insecure_points_need_the_opt_in(self):
        head = TOY.replace("allow_insecure = yes\n", "")
        self.assertIn("allow_insecure = yes", self.study("", head=head, fails=True).stderr)
        self.assertIn("insecure", self.study("").stderr)
        self.assertIn("insecure parameters", self.read("report.html"))

    def test_what_cannot_run_is_skipped_with_its_need(self):
        self.study(
            "[sweep memory]\nmemory_budget = 1 kB\n"
            "[sweep time]\ntime_budget = 1 ms\nbatch = 100000\n"
            "[sweep cpus]\nthreads = 1024\noversubscribe = no\n"
            "[sweep kernel]\nkernel = avx2\n"
            "[sweep fits]\n"
        )
        self.assertEqual(self.column("status"), ["skipped"] * 4 + ["done"])
        memory, time, cpus, kernel, _ = self.column("reason")
        self.assertRegex(memory, r"needs [\d.]+ .B of memory, and memory_budget")
        self.assertRegex(time, r"needs a predicted [\d.]+ m?s, and time_budget is 1.00 ms")
        self.assertIn("needs 1024 CPUs", cpus)
        self.assertIn(kernel, "".join(Page(self.read("report.html")).text))


class Disturbance(ToyCase):
    def test_a_point_that_shares_its_cpu_is_repeated_and_flagged(self):
        allowed = os.sched_getaffinity(0)
        self.addCleanup(os.sched_setaffinity, 0, allowed)
        os.sched_setaffinity(0, {min(allowed)})
        sweep = "[sweep]\nthreads = 1, 2\nbatch = 100\nrepetitions = 1\nwarmup = 0\nretries = 2\n"
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as rival:
            try:
                done = self.study(sweep)
            finally:
                rival.kill()
        # The second point has more threads than CPUs, which wait whatever else runs.
        self.assertEqual(self.column("disturbed"), [True, False])
        self.assertEqual(self.column("retried"), [2, 0])
        self.assertEqual(self.column("speedup_disturbed"), [True, True])
        self.assertEqual(self.column("checked"), [100, 100])
        first = self.results()["points"][0]
        self.assertTrue(0 < first["cpu_seconds"] < first["median_seconds"])
        self.assertIsInstance(first["load_average"], float)
        for text in (done.stdout, self.read("report.html"), self.read("report.md")):
            self.assertIn("disturbed 1 of the points", text)
        self.assertIn("4 bits, threads=1 (insecure) (disturbed) |", self.read("report.md"))
        self.assertIn("disturbed by other work", self.read("speedup.gp"))

        before = self.column("median_seconds")
        self.assertIn("resuming: 2 of 2", self.study(sweep).stderr)
        self.assertIn("resuming: 1 of 2", self.study(sweep, "--repeat-disturbed").stderr)
        self.assertNotEqual(self.column("median_seconds")[0], before[0])
        self.assertEqual(self.column("median_seconds")[1], before[1])


class Resuming(ToyCase):
    def test_another_builds_points_stay_and_are_not_compared(self):
        self.study("[sweep a]\n")
        (self.out / "results.json").write_text(
            re.sub(r'"version": "[^"]*"', '"version": "0.9.0"', self.read("results.json"))
        )
        done = self.study("[sweep a]\nthreads = 1, 2\n")
        self.assertRegex(done.stdout, "Another build measured 1 .* mmpm 0.9.0")
        versions = [row["version"] for row in self.rows()]
        self.assertEqual(versions, ["0.9.0", self.results()["host"]["version"]])
        self.assertEqual(self.column("speedup"), [1, None])

    def test_a_killed_study_keeps_its_points(self):
        endless = "[sweep first]\n[sweep endless]\nbatch = 5000\nrepetitions = 10000\n"
        (self.home / "long.ini").write_text(TOY + endless)
        command = [MMPM, "run", self.home / "long.ini", "--out", self.out]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as running:
            try:
                self.assertTrue(any(line.startswith("[1/2]") for line in running.stderr))
                self.assertIn("another study is running", self.study("", fails=True).stderr)
            finally:
                running.kill()
        self.assertFalse(self.results()["complete"])
        first = self.column("median_seconds")[0]
        self.assertIn("resuming: 1 of 2", self.study("[sweep new]\n[sweep first]\n").stderr)
        self.assertEqual(self.column("status"), ["done", "done"])
        self.assertEqual(self.column("median_seconds")[1], first)

    def test_a_larger_budget_runs_only_what_was_skipped(self):
        self.study("[sweep a]\nmemory_budget = 1 GB\n[sweep b]\nmemory_budget = 1 kB\n")
        first = self.column("median_seconds")[0]
        self.study("memory_budget = 2 GB\n[sweep a]\n[sweep b]\n")
        self.assertEqual(self.column("status"), ["done", "done"])
        self.assertEqual(self.column("median_seconds")[0], first)

    def test_other_results_are_never_lost(self):
        self.study("[sweep a]\n")
        measured = self.read("results.json")
        elsewhere = self.results() | {"host": {"cpu": "another"}}
        for saved, sweep in [
            (measured, "[sweep a]\nbatch = 2\n"),
            (json.dumps(elsewhere), "[sweep a]\n"),
            (measured[:100], "[sweep a]\n"),
        ]:
            (self.out / "results.json").write_text(saved)
            self.assertIn("--restart", self.study(sweep, fails=True).stderr)
            self.assertEqual(self.read("results.json"), saved)
        self.study("[sweep b]\n", "--restart")
        self.assertEqual(self.column("label"), ["b"])

    def test_files_that_are_no_studys_are_never_replaced(self):
        self.out.mkdir()
        for name in ["report.md", "results.csv", "time.svg", "keys.pdf", "prediction.gp"]:
            (self.out / name).write_text("mine")
            self.assertIn(f"{name} would be replaced", self.study("", fails=True).stderr)
            self.assertEqual([path.read_text() for path in self.out.iterdir()], ["mine"])
            (self.out / name).unlink()


class Reports(ToyCase):
    def test_markdown_sets_the_config_apart_from_the_table_before_it(self):
        self.study("")
        self.assertIn(f" |\n\n<pre>{TOY}</pre>\n", self.read("report.md"))

    def test_without_gnuplot_the_data_is_written(self):
        self.assertIn("cannot run gnuplot", self.study("").stderr)
        self.assertEqual(len(self.rows()), 1)
        self.assertIn("Plots are missing", self.read("report.html"))
        self.assertEqual(list(self.out.glob("*.svg")), [])

    @needs_gnuplot
    def test_a_single_point_is_drawn_without_complaint(self):
        self.assertNotIn("empty y range", self.study("", plots=True).stderr)
        self.assertIn("<svg", self.read("time.svg"))

    @needs_gnuplot
    def test_plots_have_error_bars_part_equal_curves_and_come_as_pdf(self):
        done = self.study(
            "bits = 3, 4\n[sweep a]\n[sweep b]\n", head=TOY.replace("bits = 4\nn", "n"), plots=True
        )
        self.assertNotIn("gnuplot", done.stderr)
        point = self.results()["points"][0]
        bar = " ".join(f"{point[f'{key}_seconds']:.6g}" for key in ("median", "min", "max"))
        self.assertIn(f"\n3 {bar} ", self.read("time.gp"))
        self.assertIn("with yerrorbars", self.read("time.gp"))
        drawn = re.findall(r"using (\S+) with linespoints .* lw (\S+)", self.read("keys.gp"))
        self.assertEqual([len(set(trait)) for trait in zip(*drawn, strict=True)], [2, 2])
        self.assertIn("drawn side by side", self.read("report.md"))
        self.assertRegex(self.read("keys.svg"), r">\d+ kB<")
        for name in ("time", "keys", "stages"):
            self.assertEqual((self.out / f"{name}.pdf").read_bytes()[:5], b"%PDF-")
        for setting, title in (("pdf=1", ""), ("svg=1", "Time by stage (insecure parameters)")):
            command = ["gnuplot", "-e", setting, self.out / "stages.gp", "-e", "show title"]
            shown = subprocess.run(command, capture_output=True, check=True).stderr.decode()
            self.assertIn(f'title is "{title}"', shown)

    @needs_gnuplot
    def test_text_from_a_config_stays_text(self):
        labels = [
            '=1+1,"x" <script>alert(1)</script>',
            "`touch ran`'\";system('touch ran')",
            "@x \\' %s %n &#x0;]]> \\U+0001 é|_",
        ]
        title = "</title><img src=x onerror=alert(1)>"
        sweeps = [f"[sweep {i}]\nlabel = {text}\nthreads = 1, 2\n" for i, text in enumerate(labels)]
        done = self.study(f"title = {title}\n" + "".join(sweeps), plots=True)
        self.assertNotIn("gnuplot", done.stderr)
        self.assertEqual(list(self.home.rglob("ran")), [])

        page = Page(self.read("report.html"))
        self.assertIn("svg", page.tags)
        self.assertFalse(page.tags & {"script", "img", "link"})
        self.assertFalse([name for name, _ in page.attributes if name.startswith(("on", "src"))])
        self.assertIn(title, page.text)
        self.assertNotIn("<script", self.read("report.md"))
        written = [row["label"] for row in self.rows()[::2]]
        self.assertEqual(written, ["'" + labels[0], labels[1], "'" + labels[2]])
        for name in ["time", "keys", "speedup", "efficiency", "stages"]:
            drawn = "".join(ElementTree.parse(self.out / f"{name}.svg").getroot().itertext())
            for label in labels:
                self.assertIn(label, drawn.replace("\u2060", ""), name)


if __name__ == "__main__":
    unittest.main()
