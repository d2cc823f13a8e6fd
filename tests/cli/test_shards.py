"""--shard and merge."""

import unittest

from harness import JobTest, flip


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

    def test_a_shard_is_not_a_whole_result(self):
        self.mmpm(f"{self.JOB} -o part.ct --shard 1/2")
        info = self.report("info part.ct")
        self.assertEqual((info["first"], info["count"], info["total"]), (51, 50, 101))
        result = self.mmpm("decrypt --secret k.sk -i part.ct")
        self.assertIn("is a shard", result.stderr)
        self.assertEqual(result.stdout.split(), [str(self.TABLE[x]) for x in self.values[51:]])
        self.refused("bootstrap --eval k.ek --table f.txt -i part.ct -o y.ct", "merge")
        self.refused("linear --term 1:part.ct -o y.ct", "merge")


if __name__ == "__main__":
    unittest.main()
