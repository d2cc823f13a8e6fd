"""Help, wrong usage, and the commands that need no key."""

import os
import re
import subprocess
import unittest
from pathlib import Path

from harness import ROOT, CommandTest, lines

COMMANDS = [
    "plan",
    "keygen",
    "encrypt",
    "bootstrap",
    "linear",
    "matmul",
    "sum",
    "pack",
    "unpack",
    "public-key",
    "decrypt",
    "export",
    "import",
    "merge",
    "table",
    "info",
    "topology",
    "bench",
    "run",
]


class Usage(CommandTest):
    def test_every_command_has_help_with_an_example(self):
        overview = self.mmpm("--help").stdout
        for name in COMMANDS:
            self.assertRegex(overview, rf"\n  {name}\s")
            result = self.mmpm(f"{name} --help")
            self.assertEqual(result.stderr, "")
            example = result.stdout.split("Example:\n")[1]
            self.assertIn(f"mmpm {name} ", example)
            for flag in re.findall(r"--[a-z-]+", example):
                self.assertRegex(result.stdout, rf"\n  {flag}\b")
        self.assertEqual(self.mmpm("help merge").stdout, self.mmpm("merge -h").stdout)

    def test_version(self):
        self.assertRegex(self.mmpm("--version").stdout, r"^mmpm \d+\.\d+\.\d+\n$")

    def test_wrong_usage_names_its_cause(self):
        job = "bootstrap --eval e -i x -o y"
        for words, pattern in [
            ("", "command is missing"),
            ("bootstarp", "did you mean 'bootstrap'"),
            ("--verison", "did you mean '--version'"),
            ("plan --bist 8", "did you mean '--bits'"),
            ("plan -bits 8", "did you mean '--bits'"),
            ("plan --bits 8 --N 4096", "only a --config file can set N"),
            ("plan", "bits"),
            ("plan 8", "unexpected '8'"),
            (f"{job} --function sign --schedule batch --gang 2", "leave out --gang"),
            ("plan --bits", "needs a value"),
            ("plan --bits --json", "needs a value"),
            ("plan --bits=", "empty"),
            ("plan --bits 8 --bits 9", "twice"),
            ("plan --bits 8x", "8x"),
            ("plan --bits 8 --json=no", "takes no value"),
            ("plan --bits 8 --modulus 256", "modulus"),
            ("keygen --bits 4 --secret s", "--eval is missing"),
            ("keygen --bits 4 --secret s --eval e --seed xyz", "hexadecimal"),
            ("decrypt --secret - -i x", "must be a file"),
            ("info", "FILE is missing"),
            ("info a b", "unexpected 'b'"),
            ("linear --term x.ct -o y", "WEIGHT:FILE"),
            ("linear --term 1.5:x.ct -o y", "1.5"),
            ("matmul -i x --matrix w --bias 5,-20 -o y", "5,-20.*name of a file"),
            ("bootstrap --eval - -i x -o y --function relu", "must be a file"),
            ("table --bits 4", "--function"),
            ("table --function abs", "--bits"),
            ("table --bits 4 --function sqare", "square"),
            ("table --bits 4 --function abs --out-bits 21", "range 1 to 20"),
            ("plan --bits 4 --out-modulus 1048577", "range 2 to 1048576"),
            ("bench --kernel avx3", "avx2"),
            ("run --out results", "CONFIG.ini is missing"),
            (job, "--table FILE or --function"),
            (f"{job} --function abs --function relu", "its own -o"),
            (f"{job} --table - --table - -o z", "standard input"),
            (f"{job} --function abs --threads 0", "--threads"),
            (f"{job} --function abs --schedule row", "rows"),
            (f"{job} --function abs --resume --restart", "not both"),
            *(
                (f"{job} --function abs --shard {s}", "I/N")
                for s in ["2/2", "0/0", "-1/2", "1", "a/b"]
            ),
        ]:
            with self.subTest(words):
                self.refused(words, pattern, status=2)

    def test_plan_reports_and_labels_its_predictions(self):
        plan = self.report("plan --bits=6")
        for field in [
            "n",
            "N",
            "rows",
            "folds",
            "log2_lwe_sigma",
            "log2_output_sigma",
            "eval_key_bytes",
        ]:
            self.assertIn(field, plan)
        self.assertGreaterEqual(plan["security_bits"], 128)
        self.assertLessEqual(plan["log2_p_fail"], -64)
        self.assertGreater(plan["memory_bytes"], plan["evaluator_bytes"])
        self.assertGreater(plan["predicted_seconds"], 0)
        text = self.mmpm("plan --config toy.ini").stdout
        for field in ("noise", "failure", "memory", "time"):
            self.assertIn(f"predicted {field}", text)
        self.assertIn("INSECURE", text)

    def test_table(self):
        self.assertEqual(self.mmpm("table --function isqrt --bits 2").stdout, lines([0, 1, 1, 1]))
        self.mmpm("table --function square --modulus 5 --signed -o square.txt")
        self.assertEqual(Path("square.txt").read_text(), "-2,4\n-1,1\n0,0\n1,1\n2,4\n")
        self.refused("table --function square --bits 4 -o square.txt", "--out-")
        wide = self.mmpm("table --function square --bits 4 --out-bits 8").stdout
        self.assertEqual(wide, lines(x * x for x in range(16)))
        pairs = self.mmpm("table --table - --bits 1", input="1,0\n0,1\n").stdout
        self.assertEqual(pairs, lines([1, 0]))

    def test_topology(self):
        teams = self.report("topology --threads 3")["teams"]
        cpus = [cpu for team in teams for cpu in team["cpus"]]
        self.assertEqual(len(cpus), 3)
        self.assertLessEqual(set(cpus), os.sched_getaffinity(0))
        synthetic = {**os.environ, "HWLOC_SYNTHETIC": "pack:2 numa:1 core:4 pu:1"}
        text = self.mmpm("topology --threads 8", env=synthetic).stdout
        self.assertRegex(text, r"(?s)team 0.*CPUs 0-3\n.*team 1.*CPUs 4-7\n.*did NOT take effect")

    def test_completion(self):
        script = (
            'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _mmpm; echo "${COMPREPLY[*]}"'
        )
        for typed, offered in [
            ("mmpm b", "bootstrap bench"),
            ("mmpm bootstrap --res", "--resume --restart"),
            ("mmpm bootstrap --kernel avx", "avx2 avx512"),
            ("mmpm plan --domain f", "full"),
            ("mmpm table --function sig", "sign sigmoid"),
        ]:
            command = ["bash", "-c", script, ROOT / "cli" / "mmpm.bash", *typed.split()]
            self.assertEqual(subprocess.check_output(command, text=True).strip(), offered)


if __name__ == "__main__":
    unittest.main()
