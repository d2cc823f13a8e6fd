"""Jobs whose inputs or outputs are packed. A toy block has 256 values."""

import os
import unittest
from pathlib import Path

import numpy as np
from harness import HEADER_BYTES, CommandTest, file_limit

BLOCK = 256
RANDOM = np.random.default_rng(2)


def make_packing_keys(test):
    with open("toy.ini", "a") as config:
        config.write("pack_base_log = 12\npack_levels = 3\n")
    test.keygen("--rows 1 --force")


class PackedJobs(CommandTest):
    JOB = "bootstrap --eval k.ek --tables t.npy -i x.ct --packed"
    values = RANDOM.integers(16, size=(200, 3))
    tables = RANDOM.integers(16, size=(3, 16))

    def prepare(self):
        make_packing_keys(self)
        np.save("x.npy", self.values)
        np.save("t.npy", self.tables)
        self.mmpm("encrypt --secret k.sk -i x.npy -o x.ct")
        self.mmpm(f"{self.JOB} -o whole.ct")

    def assert_right(self, path):
        self.mmpm(f"decrypt --secret k.sk -i {path} -o y.npy")
        np.testing.assert_array_equal(np.load("y.npy"), self.tables[np.arange(3), self.values])

    def merge_shards(self, job, parts):
        names = [f"part{index}.ct" for index in range(parts)]
        counts = [
            self.report(f"{job} -o {name} --shard {index}/{parts}")["count"]
            for index, name in enumerate(names)
        ]
        self.mmpm(f"merge -o y.ct {' '.join(reversed(names))}")
        return counts

    def stop_after(self, blocks, output):
        """Fills the disk within the next block."""
        record = (os.path.getsize("whole.ct") - HEADER_BYTES) // 3
        limit = file_limit(HEADER_BYTES + blocks * record + record // 2)
        self.mmpm(f"{self.JOB} -o {output} --chunk 1", 1, preexec_fn=limit)

    def test_shards_are_whole_blocks(self):
        self.assert_right("whole.ct")
        self.assertEqual(self.merge_shards(self.JOB, 4), [0, BLOCK, BLOCK, 600 - 2 * BLOCK])
        self.assert_same_bytes("y.ct", "whole.ct")
        said = self.mmpm(f"{self.JOB} -o part0.ct --shard 0/4").stderr
        self.assertIn(f"whole blocks of {BLOCK} values and the input has 600", said)
        self.mmpm(f"{self.JOB.replace('--packed', '')} -o full.ct --shard 0/4")
        self.refused("merge -o z.ct full.ct part1.ct part2.ct part3.ct", "--packed")

    def test_outputs_resume_from_their_last_whole_blocks(self):
        self.stop_after(1, "a.ct")
        self.stop_after(2, "b.ct")
        unpacked = self.JOB.replace("--packed", "")
        for output in ("a.ct", "whole.ct"):
            self.refused(f"{unpacked} -o {output} --resume", "--packed has changed")
        summary = self.report(f"{self.JOB} -o a.ct --tables t.npy -o b.ct --resume")
        self.assertEqual(summary["resumed"], BLOCK)
        self.assert_same_bytes("a.ct", "whole.ct")
        self.assert_same_bytes("b.ct", "whole.ct")
        self.assertFalse(list(Path().glob("*.partial")))

    def test_packed_inputs_split_anywhere(self):
        self.mmpm("pack --eval k.ek -i x.ct -o p.ct")
        job = "bootstrap --eval k.ek --tables t.npy -i p.ct"
        self.mmpm(f"{job} -o whole.ct")
        self.assert_right("whole.ct")
        self.assertEqual(self.merge_shards(f"{job} --chunk 70", 3), [200] * 3)
        self.assert_same_bytes("y.ct", "whole.ct")


if __name__ == "__main__":
    unittest.main()
