"""Small ciphertexts, the public key and refusals for noise, under planned keys."""

import re
import unittest
from pathlib import Path

import numpy as np
from harness import ROOT, CommandTest, lines


class Small(CommandTest):
    def plan_keys(self, flags):
        self.mmpm(f"keygen {flags} --secret k.sk --eval k.ek --public k.pk --force")

    def test_sizes_at_15_bits(self):
        self.plan_keys("--bits 15")
        values = [x * 7919 % 32768 for x in range(8192)]
        Path("v.txt").write_text(lines(values))
        self.mmpm("encrypt --secret k.sk -i v.txt -o seeded.ct")
        self.mmpm("encrypt --public k.pk -i v.txt -o public.ct")
        self.mmpm("pack --eval k.ek -i seeded.ct -o packed.ct")
        for name, most in (("seeded.ct", 5), ("public.ct", 8), ("packed.ct", 8)):
            self.assertLessEqual(Path(name).stat().st_size, most * len(values))
            self.assertEqual(self.decrypt(name), values)
        self.mmpm("encrypt --public k.pk -i - -o narrow.ct --bits 4", input=lines([5] * 8192))
        self.assertLess(Path("narrow.ct").stat().st_size, 0.7 * Path("public.ct").stat().st_size)
        self.mmpm("encrypt --public k.pk -i - -o one.ct", input="31337")
        self.assertLess(Path("one.ct").stat().st_size, 10_000)
        self.mmpm("bootstrap --eval k.ek --function isqrt -i one.ct -o y.ct --packed")
        self.assertEqual(self.decrypt(), [177])

    def test_parties_add_up_under_one_public_key(self):
        self.plan_keys("--bits 5 --norm 2 --secret-kind ternary")
        self.mmpm("public-key --secret k.sk -o again.pk")
        self.assert_same_bytes("again.pk", "k.pk")
        self.refused("public-key --secret k.sk -o k.ek", "exists")
        self.refused("encrypt --secret k.sk -i toy.ini -o k.pk", "is a key")
        votes = np.arange(18).reshape(3, 2, 3) % 7 - 3
        for party, array in enumerate(votes):
            np.save("v.npy", array)
            self.mmpm(f"encrypt --public k.pk -i v.npy --min -3 --max 3 -o {party}.ct")
        terms = "--term 1:0.ct --term 1:1.ct --term -1:2.ct -o sum.ct"
        self.refused(f"linear {terms}", "0.ct is packed.*--eval")
        self.refused("decrypt --secret k.pk -i 0.ct", "is a public key")
        self.mmpm(f"linear {terms} --eval k.ek")
        self.mmpm("pack --eval k.ek -i sum.ct -o sent.ct")
        self.mmpm("bootstrap --eval k.ek --function relu -i sent.ct -o y.ct --packed")
        self.mmpm("unpack --eval k.ek -i y.ct -o full.ct")
        expected = np.maximum(votes[0] + votes[1] - votes[2], 0).tolist()
        for name, form in (("y.ct", "packed"), ("full.ct", "full")):
            self.assertEqual(self.report(f"decrypt --secret k.sk -i {name}"), expected)
            self.assertEqual(self.report(f"info {name}")["form"], form)

    def test_a_released_secret_key_makes_small_ciphertexts(self):
        old = ROOT / "tests" / "fixtures" / "v1" / "folded"
        self.mmpm(f"public-key --secret {old}.secret -o k.pk")
        Path("f.txt").write_text(lines([2, 3, 1, 0]))
        for key in (f"--secret {old}.secret", "--public k.pk"):
            self.mmpm(f"encrypt {key} -i - -o x.ct", input=lines([3, 0, 2, 1]))
            self.mmpm(f"bootstrap --eval {old}.eval --table f.txt -i x.ct -o y.ct --packed")
            self.assertEqual(self.report(f"decrypt --secret {old}.secret -i y.ct"), [0, 2, 1, 3])
        self.mmpm(f"unpack --eval {old}.eval -i y.ct -o full.ct")
        self.refused(f"pack --eval {old}.eval -i full.ct -o p.ct", "--packed")

    def add_thresholds(self, flags, status):
        self.plan_keys(f"--bits 4 {flags}")
        self.encrypt([0, 4, 15])
        outputs = " ".join(f"--function threshold:{k} -o {k}.ct" for k in range(1, 10))
        self.mmpm(f"bootstrap --eval k.ek -i x.ct {outputs}")
        return self.mmpm(
            "linear -o total.ct " + " ".join(f"--term 1:{k}.ct" for k in range(1, 10)), status
        )

    def test_the_norm_that_a_refusal_names_does(self):
        refusal = self.add_thresholds("", 1).stderr
        norm = re.search(r"--norm ([0-9.]*[0-9])", refusal)[1]
        self.assertLessEqual(float(norm), 3)
        self.add_thresholds(f"--norm {norm}", 0)
        self.assertEqual(self.look_up(range(15, -1, -1), "total.ct"), [15, 11, 6])


if __name__ == "__main__":
    unittest.main()
