"""--shard and merge."""

import os
import unittest

import numpy as np
from harness import RECORD_BYTES, JobTest, flip


class Shards(JobTest):
    def split(self, parts):
        names = [f"{index}of{parts}.ct" for index in range(parts)]
        for index, name in enumerate(names):
            self.mmpm(f"{self.JOB} -o {name} --shard {index}/{parts} --threads {1 + index % 2}")
        return names

    def test_any_split_merges_to_the_same_bytes(self):
        for parts in (1, 2, 7):
            self.mmpm(f"merge -o y.ct {' '.join(reversed(self.split(parts)))}")
            self.assert_same_bytes("y.ct", "whole.ct")

    def test_more_shards_than_ciphertexts(self):
        self.encrypt([1, 2])
        self.mmpm(f"{self.JOB} -o whole.ct")
        self.mmpm(f"merge -o y.ct {' '.join(self.split(4))}")
        self.assert_same_bytes("y.ct", "whole.ct")

    def test_missing_repeated_foreign_and_damaged_shards(self):
        a, b, c = self.split(3)
        half = self.split(2)[0]
        self.mmpm("bootstrap --eval k.ek --function abs -i x.ct -o table.ct --shard 1/3")
        self.encrypt(self.values)
        self.mmpm(f"{self.JOB} -o input.ct --shard 1/3")
        self.keygen("--force")
        self.encrypt(self.values)
        self.mmpm(f"{self.JOB} -o key.ct --shard 1/3")
        for shards, pattern in [
            (f"{b} {c}", "missing.* 0 to 33"),
            (f"{a} {c}", "missing.* 34 to 67"),
            (f"{a} {b}", "missing.* 68 to 100"),
            (f"{a} {b} {b} {c}", "repeated"),
            (f"{a} {b} {c} {c}", "repeated"),
            (f"{half} {b} {c}", "overlaps"),
            (f"{a} table.ct {c}", "table.ct is a foreign.*different table"),
            (f"{a} input.ct {c}", "foreign.*different input"),
            (f"{a} key.ct {c}", "foreign.*different key"),
            ("x.ct", "not a shard"),
        ]:
            self.refused(f"merge -o y.ct {shards}", pattern)
        flip(c, -30)
        self.refused(f"merge -o y.ct {a} {b} {c}", f"{c}.*damaged")

    def import_many(self, changed=None):
        """Imports 3,000 ciphertexts, which are the same each time but for one."""
        if not os.path.exists("x.npy"):
            self.mmpm("export -i x.ct -o x.npy")
        words = np.resize(np.load("x.npy"), (3000, 17))
        if changed is not None:
            words[changed] = words[changed + 1]
        np.save("many.npy", words)
        self.mmpm("import --eval k.ek -i many.npy -o x.ct")

    def test_a_shard_reads_its_own_part_and_little_else(self):
        self.import_many()
        flip("x.ct", -2 * RECORD_BYTES)
        self.mmpm(f"{self.JOB} -o y.ct --shard 0/300")
        self.refused(f"{self.JOB} -o z.ct --shard 299/300", "damaged")
        self.refused(f"{self.JOB} -o z.ct --threads 2", "damaged")

    def test_one_changed_input_stops_a_resume(self):
        self.import_many()
        self.mmpm(f"{self.JOB} -o y.ct --shard 0/300")
        self.import_many(changed=5)
        self.refused(f"{self.JOB} -o y.ct --shard 0/300 --resume", "the input has changed")

    def test_shards_of_imports_that_differ_in_one_ciphertext_do_not_merge(self):
        self.import_many()
        self.mmpm(f"{self.JOB} -o a.ct --shard 0/300")
        self.import_many(changed=5)
        self.mmpm(f"{self.JOB} -o b.ct --shard 1/300")
        self.refused("merge -o y.ct a.ct b.ct", "foreign.*different input")

    def test_a_shard_is_not_a_whole_result(self):
        self.mmpm(f"{self.JOB} -o part.ct --shard 1/2")
        info = self.report("info part.ct")
        self.assertEqual((info["first"], info["count"], info["total"]), (51, 50, 101))
        result = self.mmpm("decrypt --secret k.sk -i part.ct")
        self.assertIn("is a shard", result.stderr)
        self.assertEqual(result.stdout.split(), [str(self.TABLE[x]) for x in self.values[51:]])
        self.refused("bootstrap --eval k.ek --table f.txt -i part.ct -o y.ct", "merge")
        self.refused("linear --term 1:part.ct -o y.ct", "merge")

    def test_the_tasks_of_srun_need_jobs_of_their_own(self):
        step = {**os.environ, "SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "3"}
        in_a_script = {**step, "SLURM_TASK_PID": str(os.getpid())}
        warned = self.mmpm(f"{self.JOB} -o y.ct", env=step)
        self.assertRegex(warned.stderr, "warning: srun.*mpirun.*--shard")
        for output, env in (
            ("y.ct --shard 3/8", step),
            ("y03.ct", step),
            ("y.ct", {**os.environ, "SLURM_NTASKS": "8"}),
            ("y.ct", in_a_script),
        ):
            self.assertNotIn("srun", self.mmpm(f"{self.JOB} -o {output}", env=env).stderr)
        other_task = self.start_stalled()
        clash = self.mmpm(f"{self.JOB} -o y.ct --resume", 1, env=in_a_script)
        self.assertIn("srun's tasks", clash.stderr)
        self.drain(other_task)


if __name__ == "__main__":
    unittest.main()
