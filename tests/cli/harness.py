"""Runs the command in a fresh directory for each test."""

import fcntl
import json
import os
import resource
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

MMPM = os.path.abspath(os.environ["MMPM"])
ROOT = Path(__file__).resolve().parents[2]

# Loading hwloc's plugins, and OpenMP's spinning, each take longer than a toy job does.
os.environ.update(HWLOC_PLUGINS_PATH="/nonexistent", OMP_WAIT_POLICY="passive")

# Only so that a hang fails the test.
PATIENCE = 240

# The layout of a toy ciphertext file.
HEADER_BYTES = 1024
RECORD_BYTES = 17 * 8 + 16


def lines(values):
    return "".join(f"{value}\n" for value in values)


def file_limit(size):
    """A stand-in for a full disk: writes past this size fail."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def default_signals():
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def flip(path, offset):
    data = bytearray(Path(path).read_bytes())
    data[offset] ^= 1
    Path(path).write_bytes(data)


def snapshot():
    """Every file in the directory, with its contents."""
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


# The files that each class's `prepare` made.
PREPARED = {}


class CommandTest(unittest.TestCase):
    def prepare(self):
        """Makes the files that every test of the class starts with. It runs only once."""

    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(directory.name)
        if type(self) not in PREPARED:
            for name in ("toy.ini", "toy-full.ini"):
                shutil.copy(ROOT / "tests" / "data" / name, name)
            self.prepare()
            PREPARED[type(self)] = snapshot()
        for name, contents in PREPARED[type(self)].items():
            Path(name).write_bytes(contents)

    def mmpm(self, words, status=0, launcher=(), **options):
        if "stdin" not in options:
            options.setdefault("input", "")
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        command = [*launcher, MMPM, *shlex.split(words)]
        result = subprocess.run(command, text=True, timeout=PATIENCE, check=False, **options)
        self.assertEqual(result.returncode, status, f"{words}\n{result.stderr}")
        return result

    def report(self, words, **options):
        return json.loads(self.mmpm(f"{words} --json", **options).stdout)

    def refused(self, words, pattern, status=1, **options):
        """The command fails with this message, prints no result and changes no file."""
        before = snapshot()
        result = self.mmpm(words, status, **options)
        self.assertRegex(result.stderr, f"error: .*(?:{pattern})")
        self.assertFalse(result.stdout)
        self.assertEqual(snapshot(), before)

    def keygen(self, flags="", name="k", config="toy.ini"):
        self.mmpm(
            f"keygen --config {config} {flags} --allow-insecure --secret {name}.sk --eval {name}.ek"
        )

    def encrypt(self, values, path="x.ct", flags="", name="k"):
        self.mmpm(f"encrypt --secret {name}.sk -i - -o {path} {flags}", input=lines(values))

    def decrypt(self, path="y.ct", name="k"):
        output = self.mmpm(f"decrypt --secret {name}.sk -i {path}").stdout
        return [int(line) for line in output.splitlines()]

    def look_up(self, table, path="x.ct", flags=""):
        Path("table.txt").write_text(lines(table))
        self.mmpm(f"bootstrap --eval k.ek --table table.txt -i {path} -o y.ct {flags}")
        return self.decrypt()

    def assert_same_bytes(self, one, other):
        self.assertTrue(Path(one).read_bytes() == Path(other).read_bytes(), f"{one} != {other}")


class JobTest(CommandTest):
    """A toy job, and whole.ct, its result from one uninterrupted run."""

    COUNT = 101
    JOB = "bootstrap --eval k.ek --table f.txt -i x.ct"
    TABLE = tuple((5 * x + 3) % 16 for x in range(16))
    ROWS = 1
    values = tuple(x * x % 17 % 16 for x in range(COUNT))

    def prepare(self):
        Path("f.txt").write_text(lines(self.TABLE))
        self.keygen(f"--rows {self.ROWS}")
        self.encrypt(self.values)
        self.mmpm(f"{self.JOB} -o whole.ct --threads 1")

    def start_stalled(self, launcher=()):
        """Starts the job, and returns once y.ct.partial has some ciphertexts. The job cannot end
        before `drain`, since it has a second output: a small pipe that nobody reads."""
        os.mkfifo("pipe")
        self.pipe = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, self.pipe)
        capacity = fcntl.fcntl(self.pipe, fcntl.F_SETPIPE_SZ, 4096)
        if capacity > self.COUNT * RECORD_BYTES // 2:
            self.skipTest("this system's smallest pipe holds most of the job")
        words = f"{self.JOB} -o y.ct --function identity -o pipe --chunk 2"
        job = subprocess.Popen(
            [*launcher, MMPM, *words.split()],
            stdin=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=default_signals,
        )
        self.addCleanup(job.wait)
        self.addCleanup(job.stderr.close)
        self.addCleanup(job.terminate if launcher else job.kill)
        partial = Path("y.ct.partial")
        deadline = time.monotonic() + PATIENCE
        while not partial.exists() or partial.stat().st_size < HEADER_BYTES + 6 * RECORD_BYTES:
            self.assertIsNone(job.poll())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)
        return job

    def drain(self, job):
        """Lets a stalled job end, and gives its messages."""
        os.set_blocking(self.pipe, True)
        while os.read(self.pipe, 1 << 16):
            pass
        os.unlink("pipe")
        return job.communicate(timeout=PATIENCE)[1]

    def assert_resumes(self, flags="", **options):
        self.assertFalse(Path("y.ct").exists())
        summary = self.report(f"{self.JOB} -o y.ct --resume {flags}", **options)
        self.assertTrue(0 < summary["resumed"] < summary["count"] == self.COUNT, summary)
        self.assert_same_bytes("y.ct", "whole.ct")
        self.assertFalse(Path("y.ct.partial").exists())
        return summary["resumed"]
