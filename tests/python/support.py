"""What the package's tests share. They find the package on PYTHONPATH, and the command in MMPM."""

import functools
import os
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import mmpm
import numpy as np

DATA = Path(__file__).resolve().parents[1] / "data"


@functools.cache
def toy_keys(domain="padded", bits=8):
    """A secret key, its evaluation key and an evaluator, all tiny and insecure."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mmpm.WeakKeysWarning)
        secret, key = mmpm.keygen(
            config=DATA / "toy.ini", domain=domain, bits=bits, allow_insecure=True
        )
    return secret, key, mmpm.Evaluator(key)


def command(*arguments):
    """The command's standard output."""
    words = [os.environ["MMPM"], *map(str, arguments)]
    result = subprocess.run(words, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout


class Case(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore", mmpm.WeakKeysWarning)
        self.secret, self.key, self.evaluator = toy_keys()
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.directory = Path(directory.name)

    def assert_holds(self, x, expected, secret=None):
        values = (secret or self.secret).decrypt(x)
        self.assertEqual(x.shape, np.shape(expected))
        self.assertEqual(values.dtype, np.int64)
        self.assertEqual(values.tolist(), np.asarray(expected).tolist())
