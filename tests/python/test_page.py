"""The Python blocks of the manual run in order, and print what their comments say."""

import contextlib
import io
import os
import re
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^```python\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PRINTS = re.compile(r"^ *print\(.*\) +# (.*)$", re.MULTILINE)


class Pages(unittest.TestCase):
    def test_blocks(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(directory.name)
        checked = 0
        for page in "README.md", "docs/python.md":
            names = {}
            for block in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
                with contextlib.redirect_stdout(io.StringIO()) as output:
                    exec(block, names)
                for line in PRINTS.findall(block):
                    self.assertIn(line, output.getvalue().splitlines(), block)
                    checked += 1
        self.assertGreater(checked, 0)


if __name__ == "__main__":
    unittest.main()
