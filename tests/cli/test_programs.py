"""Sums between look-ups, and cases that users of other libraries have tripped over."""

import unittest

from harness import CommandTest


class Programs(CommandTest):
    def add_29_and_7(self, config):
        self.keygen("--modulus 32", config=config)
        self.encrypt([29], "a.ct")
        self.encrypt([7], "b.ct")
        return "linear --term 1:a.ct --term 1:b.ct -o x.ct"

    def test_a_sum_wraps_in_the_full_domain(self):
        self.mmpm(self.add_29_and_7("toy-full.ini"))
        self.assertEqual(self.look_up(range(32)), [4])

    def test_a_sum_that_could_overflow_the_padding_is_refused(self):
        self.refused(self.add_29_and_7("toy.ini"), "62")

    def test_adding_four_in_the_full_domain(self):
        self.keygen(config="toy-full.ini")
        self.encrypt([0, 16, 31])
        self.assertEqual(self.look_up((x + 4) % 32 for x in range(32)), [4, 20, 3])
        self.mmpm("linear --term 1:x.ct --add 4 -o sum.ct")
        self.assertEqual(self.look_up(range(32), "sum.ct"), [4, 20, 3])

    def test_an_output_wider_than_the_input(self):
        self.keygen("--bits 2 --out-bits 4")
        self.encrypt(range(4))
        self.assertEqual(self.look_up(2 * x + 5 for x in range(4)), [5, 7, 9, 11])
        self.keygen("--bits 4 --force")
        self.encrypt(range(4), flags="--bits 2")
        self.assertEqual(self.look_up([5, 7, 9, 11], flags="--out-bits 4"), [5, 7, 9, 11])

    def test_a_fresh_eight_and_twice_four(self):
        self.keygen()
        table = [15 - x for x in range(16)]
        self.encrypt([8])
        self.encrypt([4], "four.ct", "--max 7")
        self.mmpm("linear --term 2:four.ct -o eight.ct")
        self.assertEqual([self.look_up(table), self.look_up(table, "eight.ct")], [[7], [7]])

    def test_several_tables_agree_with_each_alone(self):
        names = ("isqrt", "popcount", "threshold:5")
        for config in ("toy.ini", "toy-full.ini"):
            self.keygen("--force", config=config)
            self.encrypt(range(16))
            job = "bootstrap --eval k.ek -i x.ct"
            self.mmpm(job + "".join(f" --function {name} -o {name}.ct" for name in names))
            for name in names:
                self.mmpm(f"{job} --function {name} -o y.ct")
                self.assert_same_bytes("y.ct", f"{name}.ct")
            self.assertEqual(self.decrypt(), [0] * 5 + [1] * 11)

    def test_modulus_0_or_1_is_refused_even_with_no_values(self):
        self.keygen()
        self.encrypt([])
        for modulus in (0, 1):
            for words in [
                "plan --modulus",
                "keygen --secret s --eval e --modulus",
                "encrypt --secret k.sk -i - -o z.ct --modulus",
                "table --function identity --modulus",
                "bootstrap --eval k.ek --function identity -i x.ct -o y.ct --out-modulus",
            ]:
                self.refused(f"{words} {modulus}", "modulus", status=2)

    def test_an_empty_batch_is_fine(self):
        self.keygen()
        self.encrypt([])
        self.mmpm("linear --term 1:x.ct -o sum.ct")
        self.mmpm("export -i sum.ct -o x.npy")
        self.mmpm("import --eval k.ek -i x.npy -o back.ct")
        self.assertEqual(self.look_up(range(16), "back.ct"), [])
        self.mmpm("merge -o z.ct y.ct")
        self.assert_same_bytes("z.ct", "y.ct")

    def test_two_key_sets_in_turn(self):
        for name, config in (("a", "toy.ini"), ("b", "toy-full.ini")):
            self.keygen(name=name, config=config)
            self.encrypt([15, 9], f"{name}0.ct", name=name)
        for turn in (0, 1):
            for name in "ab":
                files = f"-i {name}{turn}.ct -o {name}{turn + 1}.ct"
                self.mmpm(f"bootstrap --eval {name}.ek --function divide:2 {files} --threads 1")
        self.assertEqual([self.decrypt("a2.ct", "a"), self.decrypt("b2.ct", "b")], [[3, 2]] * 2)
        self.refused("linear --term 1:a2.ct --term 1:b2.ct -o z.ct", "key set")

    def test_a_function_of_two_inputs(self):
        self.keygen()
        pairs = [(x, y) for x in range(4) for y in range(4)]
        self.encrypt([x for x, _ in pairs], "a.ct", "--max 3")
        self.encrypt([y for _, y in pairs], "b.ct", "--max 3")
        self.mmpm("linear --term 4:a.ct --term 1:b.ct -o x.ct")
        products = [x * y for x, y in pairs]
        self.assertEqual(self.look_up(products), products)
        self.mmpm("linear --term 1:a.ct --term=-1:b.ct --add -2 -o y.ct")
        self.assertEqual(self.decrypt(), [x - y - 2 for x, y in pairs])

    def test_a_file_added_to_itself_doubles_its_noise(self):
        self.keygen()
        self.encrypt([3], "a.ct", "--max 3")
        self.encrypt([2], "b.ct", "--max 3")
        self.mmpm("linear --term 1:a.ct --term 1:a.ct -o same.ct")
        self.mmpm("linear --term 1:a.ct --term 1:b.ct -o other.ct")
        one, same, other = (
            self.report(f"info {x}.ct")["log2_sigma"] for x in ("a", "same", "other")
        )
        self.assertAlmostEqual(same - one, 1, places=2)
        self.assertAlmostEqual(other - one, 0.5, places=2)

    def test_terms_of_different_lengths_or_too_much_noise(self):
        self.keygen()
        self.encrypt([0, 0], "two.ct", "--max 0")
        self.encrypt([0], "one.ct", "--max 0")
        self.encrypt([0, 0, 0], "three.ct", "--max 0")
        self.refused("linear --term 1:two.ct --term 1:three.ct -o y.ct", r"\(2,\) and \(3,\)")
        self.mmpm("export -i one.ct -o one.npy")
        self.mmpm("import --eval k.ek -i one.npy -o noisy.ct --max 0 --log2-sigma -11")
        self.mmpm("linear --term 2:noisy.ct -o y.ct")
        self.refused("linear --term 15:noisy.ct -o z.ct", "too noisy")


if __name__ == "__main__":
    unittest.main()
