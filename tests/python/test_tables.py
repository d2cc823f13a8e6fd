"""Each form of table."""

import math
import unittest

import mmpm
import numpy as np
from support import Case, command

VALUES = np.array([[-4, 0, 9], [3, -1, 7]])


class Tables(Case):
    def setUp(self):
        super().setUp()
        self.x = self.secret.encrypt(VALUES, min=-4, max=9)

    def test_functions_of_arrays_and_of_single_numbers(self):
        cases = [
            (lambda v: np.maximum(v, 0) >> 1, np.maximum(VALUES, 0) >> 1),
            (lambda v: v.clip(0, 5), VALUES.clip(0, 5)),
            (lambda v: max(v, 2), np.maximum(VALUES, 2)),
            (lambda v: math.isqrt(v + 4), np.sqrt(VALUES + 4) // 1),
            (lambda v: v > 2, VALUES > 2),
            (lambda v: 7, VALUES * 0 + 7),
            (lambda v: np.round(v / 3), np.round(VALUES / 3)),
            (lambda v: v**41 % 101, VALUES.astype(object) ** 41 % 101),  # overflows in numpy
        ]
        for function, expected in cases:
            self.assert_holds(self.evaluator.apply(function, self.x), expected)

    def test_a_function_means_the_same_for_arrays_and_single_numbers_or_is_refused(self):
        x = self.secret.encrypt([7, 8], max=80)
        self.assert_holds(self.evaluator.apply(lambda v: (v % 10) ** 25 % 101, x), [10, 91])

        def add_booleans(v):
            return (v == 7) + (v >= 7)

        for function in add_booleans, lambda v: v - np.min(v):
            with self.assertRaisesRegex(mmpm.ArgumentError, "ambiguous"):
                self.evaluator.apply(function, x)
        self.assert_holds(self.evaluator.apply(lambda v: add_booleans(int(v)), x), [2, 1])
        self.assert_holds(self.evaluator.apply(lambda v: add_booleans(v[:]), x), [1, 1])

    def test_a_function_sees_only_inputs_within_the_bounds(self):
        seen = set()
        self.evaluator.apply(lambda v: seen.update(np.ravel(v).tolist()) or v, self.x)
        self.assertEqual(seen, set(range(-4, 10)))

    def test_arrays_cover_the_modulus_or_the_bounds_or_start_at_zero(self):
        whole = np.arange(256)
        self.assert_holds(self.evaluator.apply(255 - whole, self.secret.encrypt(7, min=2)), 248)
        self.assert_holds(self.evaluator.apply([whole] * 3, self.x), VALUES + 128)
        for signed in self.x, self.x + 4:
            with self.assertRaisesRegex(mmpm.MismatchError, "could start at 0 or at -128"):
                self.evaluator.apply(whole, signed)
        self.assert_holds(self.evaluator.apply(range(14), self.x), VALUES + 4)
        x = self.secret.encrypt([2, 5], min=2, max=5)
        self.assert_holds(self.evaluator.apply([9, 8, 7, 6, 5, 4, 3], x), [7, 4])
        with self.assertRaisesRegex(mmpm.MismatchError, "give 14 entries"):
            self.evaluator.apply(range(15), self.x)

    def test_names_give_the_tables_of_the_command(self):
        x = self.secret.encrypt(np.arange(16), bits=4)
        for name in "sigmoid", "gamma:1.8", "window:3:12", "threshold", "popcount":
            printed = command("table", "--function", name, "--bits", 4, "--out-bits", 6)
            expected = [int(word) for word in printed.split()]
            self.assert_holds(self.evaluator.apply(name, x, out_bits=6), expected)
        with self.assertRaisesRegex(mmpm.ArgumentError, "did you mean 'relu'"):
            self.evaluator.apply("rleu", x)

    def test_channels_and_several_tables(self):
        y = self.evaluator.apply(["relu", lambda v: -v, range(14)], self.x)
        self.assert_holds(y, [[0, 0, 13], [3, 1, 11]])
        matrix = np.arange(14) * [[1], [2], [3]]
        self.assert_holds(self.evaluator.apply(matrix, self.x[0]), [0, 8, 39])
        self.assertRaises(mmpm.MismatchError, self.evaluator.apply, matrix[:2], self.x[0])
        sign, size = self.evaluator.apply_many(["sign", "abs"], self.x)
        self.assert_holds(sign, np.sign(VALUES))
        self.assert_holds(size, abs(VALUES))

    def test_no_dimensions_and_no_elements(self):
        self.assert_holds(self.evaluator.apply("abs", self.x[0, 0]), 4)
        self.assert_holds(self.evaluator.apply("abs", self.x[:0]), VALUES[:0])

    def test_outputs_are_never_rounded_or_wrapped(self):
        apply = self.evaluator.apply
        self.assertRaisesRegex(ValueError, "round them", apply, lambda v: v / 2, self.x)
        self.assertRaises(mmpm.RangeError, apply, lambda v: 50 * v, self.x)
        self.assertRaises(mmpm.RangeError, apply, "identity", self.x, out_signed=False)
        self.assertRaises(KeyError, apply, lambda v: {0: 1}[v], self.x)
        self.assertRaises(TypeError, apply, "abs", VALUES)


if __name__ == "__main__":
    unittest.main()
