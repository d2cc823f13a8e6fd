"""Runs the command in a directory of the test's own."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

MMPM = os.environ["MMPM"]
ROOT = Path(__file__).resolve().parents[2]

# Loading hwloc's plugins, and OpenMP's spinning, each take longer than a toy job does.
os.environ.update(HWLOC_PLUGINS_PATH="/nonexistent", OMP_WAIT_POLICY="passive")


class StudyCase(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.home = Path(directory.name)
        self.out = self.home / "out"

    def mmpm(self, *arguments, fails=False, **environment):
        done = subprocess.run(
            [MMPM, *map(str, arguments)],
            cwd=self.home,
            env=os.environ | environment,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        self.assertIn(done.returncode, (1, 2) if fails else (0,), done.stderr)
        return done

    def read(self, name):
        return (self.out / name).read_text(encoding="utf-8")

    def results(self):
        return json.loads(self.read("results.json"))

    def column(self, key):
        return [point.get(key) for point in self.results()["points"]]

    def rows(self):
        with (self.out / "results.csv").open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))
