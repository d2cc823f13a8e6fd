"""keygen, info, and the warnings that follow weak keys."""

import os
import re
import unittest
from pathlib import Path

from harness import HEADER_BYTES, CommandTest, file_limit, flip, lines, snapshot

KEYGEN = "keygen --config toy.ini --allow-insecure"


class Keys(CommandTest):
    def test_insecure_parameters_need_consent(self):
        for params in ("--config toy.ini", "--preset paper-pc-5"):
            self.refused(f"keygen {params} --secret k.sk --eval k.ek", "--allow-insecure")
        forced = "--bits 1 --n 554 --log2-lwe-sigma -15"
        self.refused(f"keygen {forced} --secret k.sk --eval k.ek", "leave out --log2-lwe-sigma")

    def test_every_use_of_insecure_keys_warns(self):
        for words in [
            f"{KEYGEN} --secret k.sk --eval k.ek",
            "encrypt --secret k.sk -i - -o x.ct",
            "bootstrap --eval k.ek --function abs -i x.ct -o y.ct --quiet",
            "linear --term 1:y.ct -o z.ct",
            "decrypt --secret k.sk -i y.ct",
            "export -i y.ct -o y.npy",
            "export -i k.sk -o s.npy",
            "import --eval k.ek -i y.npy -o z.ct",
            "merge -o z.ct y.ct",
            "info k.ek",
        ]:
            messages = self.mmpm(words, input="3\n").stderr
            self.assertEqual(messages.count("warning: insecure"), 1, words)
            self.assertNotIn("failure probability", messages)

    def test_frequent_failures_are_announced(self):
        self.keygen("--rows 1 --bits 5")
        messages = self.mmpm("encrypt --secret k.sk -i - -o x.ct", input="3\n").stderr
        self.assertRegex(messages, r"predicted failure probability is 2\^-\d+")

    def test_a_cliff_is_announced_with_the_last_value_before_it(self):
        for size, option, value in [
            ("--bits 20 --secret-kind ternary", "--norm", 32),
            ("--bits 20 --secret-kind ternary --norm 22", "--p-fail", 90),
        ]:
            messages = self.mmpm(f"plan {size} {option} {value}").stderr
            last = int(re.search(rf"before the cliff is {option} (\d+)", messages)[1])
            warning = f"warning: {option}"
            self.assertNotIn(warning, self.mmpm(f"plan {size} {option} {last}").stderr)
            self.assertIn(warning, self.mmpm(f"plan {size} {option} {last + 1}").stderr)

    def test_a_plan_predicts_the_routes_of_given_tables(self):
        Path("t.txt").write_text(lines(x * x % 4093 for x in range(4096)))
        usual = self.report("plan --bits 12")
        self.assertNotIn("tables", usual)
        square, step = self.report("plan --bits 12 --table t.txt --function threshold")["tables"]
        self.assertEqual((square["rows"], step["rows"]), (usual["rows"], 1))
        self.assertAlmostEqual(square["work"], usual["work"], 3)
        for bounds in ("--max 100", "--min -50 --max 50"):
            plan = self.report(f"plan --bits 12 --function abs {bounds}")
            self.assertLess(plan["tables"][0]["work"], 0.7 * usual["work"])
            self.assertAlmostEqual(
                plan["predicted_seconds"], plan["tables"][0]["predicted_seconds"]
            )
        self.assertIn("one edge", self.mmpm("plan --bits 12 --signed --function threshold").stdout)
        self.refused("plan --bits 12 --max 100", "give --table", status=2)
        self.refused("plan --bits 12 --out-bits 4 --table t.txt", "t.txt")

    def test_only_force_replaces_a_file(self):
        self.keygen()
        before = snapshot()
        self.refused(f"{KEYGEN} --secret k.sk --eval new.ek", "k.sk exists.*--force")
        self.refused(f"{KEYGEN} --secret new.sk --eval k.ek", "k.ek exists.*--force")
        os.chmod("k.sk", 0o644)
        self.keygen("--force")
        self.assertEqual(snapshot().keys(), before.keys())
        self.assertNotEqual(snapshot()["k.sk"], before["k.sk"])
        self.assertEqual(self.report("info k.sk")["key_id"], self.report("info k.ek")["key_id"])
        self.assertEqual(os.stat("k.sk").st_mode & 0o777, 0o600)

    def test_no_half_or_mixed_pair(self):
        self.refused(f"{KEYGEN} --secret k.sk --eval absent/k.ek", "directory does not exist")
        self.refused(f"{KEYGEN} --secret absent/k.sk --eval k.ek", "directory does not exist")
        self.refused(f"{KEYGEN} --secret k --eval ./k --force", "same file", status=2)
        self.refused(f"{KEYGEN} --secret k.sk --eval . --force", "a directory")
        self.refused(f"{KEYGEN} --secret toy.ini --eval k.ek --force", "replace the input")
        both = f"{KEYGEN} --secret k.sk --eval k.ek --force"
        self.refused(both, "neither k.sk nor k.ek", preexec_fn=file_limit(4096))
        self.keygen()
        self.refused(both, "neither k.sk nor k.ek", preexec_fn=file_limit(4096))

    def test_a_seed_fixes_the_keys_for_any_threads(self):
        self.keygen("--seed 2a --threads 1", "a")
        self.keygen(f"--seed 0x{42:064X} --threads 3", "b")
        self.keygen("--seed 2b", "c")
        self.assert_same_bytes("a.sk", "b.sk")
        self.assert_same_bytes("a.ek", "b.ek")
        self.assertNotEqual(snapshot()["a.ek"], snapshot()["c.ek"])

    def test_info_shows_nothing_that_the_public_key_does_not(self):
        self.keygen()
        secret, public = (self.mmpm(f"info k.{end}").stdout.splitlines() for end in ("sk", "ek"))
        self.assertRegex(secret[0], "kind +secret key")
        self.assertEqual(secret[2:], public[2:])
        secret, public = self.report("info k.sk"), self.report("info k.ek")
        self.assertEqual({key for key in secret if secret[key] != public[key]}, {"kind", "bytes"})

    def test_info_checks_the_whole_file(self):
        self.keygen()
        self.encrypt([1, 2, 3], flags="--min -2 --max 5")
        info = self.report("info x.ct")
        fields = [info[key] for key in ("count", "modulus", "signed", "min", "max")]
        self.assertEqual(fields, [3, 16, True, -2, 5])
        for name in ("k.sk", "k.ek", "x.ct"):
            Path("short").write_bytes(Path(name).read_bytes()[: HEADER_BYTES + 9])
            self.refused("info short", "truncated")
            flip(name, -20)
            self.refused(f"info {name}", "damaged")
        self.refused("info toy.ini", "not an mmpm")


if __name__ == "__main__":
    unittest.main()
