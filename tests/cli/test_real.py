"""The main job on planned, secure parameters."""

import random
import resource
import unittest
from pathlib import Path

from harness import CommandTest, file_limit


def memory_limit():
    resource.setrlimit(resource.RLIMIT_AS, (128 << 20, 128 << 20))


class Real(CommandTest):
    def main_job(self, bits, flags=""):
        size = 1 << bits
        table = random.Random(bits).choices(range(size), k=size)
        values = [0, size // 2 - 1, size // 2, size - 1]
        result = self.mmpm(f"keygen --bits {bits} {flags} --secret k.sk --eval k.ek")
        self.assertEqual(result.stderr, "")
        self.encrypt(values)
        self.assertEqual(self.look_up(table), [table[x] for x in values])

    def test_8_bits_and_too_little_memory(self):
        self.main_job(8)
        job = "bootstrap --eval k.ek --function abs -i x.ct -o z.ct --threads 1"
        self.refused(job, r"needs [\d.]+ MB of memory, but only", preexec_fn=memory_limit)

    def test_5_bits_in_the_full_domain(self):
        self.main_job(5, "--domain full")

    def test_shards_on_two_kernels(self):
        # The vector kernels need the real ring, but not a real secret.
        Path("ring.ini").write_text(Path("toy-full.ini").read_text().replace("N = 256", "N = 2048"))
        self.keygen("--rows 1", config="ring.ini")
        self.encrypt([0, 15, 16, 31])
        job = "bootstrap --eval k.ek --function isqrt -i x.ct"
        if self.report(f"{job} -o a.ct --shard 0/2")["kernel"] == "fftw":
            self.skipTest("this CPU has one kernel")
        second = f"{job} -o b.ct --shard 1/2"
        limit = file_limit(Path("a.ct").stat().st_size - 1)
        self.mmpm(f"{second} --kernel fftw --chunk 1", 1, preexec_fn=limit)
        self.refused(f"{second} --resume", "kernel has changed from 'fftw")
        self.mmpm(f"{second} --resume --kernel fftw")
        self.mmpm("merge -o z.ct a.ct b.ct")
        self.assertEqual(self.decrypt("z.ct"), [0, 3, 4, 5])
        self.assertIn("several kernels", self.mmpm("info z.ct").stdout)

    def test_a_block_secret_says_what_it_assumes(self):
        self.mmpm("keygen --bits 4 --short-secret block --secret k.sk --eval k.ek")
        for words in ("plan --bits 4 --short-secret block", "info k.sk", "info k.ek"):
            self.assertRegex(self.mmpm(words).stdout, r"(?s)assumed .*block.*estimated .*sparse")
            self.assertIn('"short_secret": "block"', self.mmpm(f"{words} --json").stdout)
        self.assertNotIn("assumed", self.mmpm("plan --bits 4").stdout)
        self.encrypt(range(16))
        self.assertEqual(self.look_up(range(15, -1, -1)), list(range(15, -1, -1)))

    def test_keygen_with_too_little_memory(self):
        keygen = "keygen --bits 20 --secret k.sk --eval k.ek"
        self.refused(keygen, r"needs [\d.]+ [MG]B of memory, but only", preexec_fn=memory_limit)


if __name__ == "__main__":
    unittest.main()
