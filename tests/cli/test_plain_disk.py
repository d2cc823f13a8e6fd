"""Every writer works on a file system without hard links, syncing or careful renaming."""

import os
import unittest
from pathlib import Path
from unittest import mock

from harness import CommandTest


@mock.patch.dict(os.environ, LD_PRELOAD=os.environ["PLAIN_DISK"])
class PlainDisk(CommandTest):
    def test_a_job(self):
        self.keygen()
        self.keygen("--force")
        self.refused("keygen --bits 2 --secret k.sk --eval other.ek", "exists")
        self.encrypt([3, 9])
        self.assertEqual(self.look_up(range(15, -1, -1)), [12, 6])
        self.mmpm("decrypt --secret k.sk -i y.ct -o y.txt")
        self.assertEqual(Path("y.txt").read_text(), "12\n6\n")

    def test_a_study(self):
        toy = Path("toy.ini").read_text().replace("[params]", "[study]")
        Path("study.ini").write_text(
            f"{toy}allow_insecure = yes\nthreads = 1\n[sweep toy]\nbatch = 1\n"
        )
        self.mmpm("run study.ini --out results")
        self.assertIn("toy", Path("results/results.csv").read_text())


if __name__ == "__main__":
    unittest.main()
