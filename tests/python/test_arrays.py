"""Ciphertexts do what numpy does with their values, or refuse."""

import unittest

import mmpm
import numpy as np
from support import Case, toy_keys

A = np.arange(24).reshape(2, 3, 4) % 7 - 3
W = np.array([[1, -2], [0, 1], [2, 1], [-1, 0]])
V = np.array([1, -1, 2])

EXPRESSIONS = """
    x + 3 ; 3 + x ; x - 2 ; 2 - x ; -x ; +x ; x * 3 ; -2 * x ; x + x ; x - x[0] ; x * 0 ; x * 2.0
    A + x ; A - x ; A * x ; x * V[:, None] ; np.int8(2) * x ; x + [1, 2, 3, 4] ; x + True
    x[0, 0, 0] + A ; x[0, 0, 0] * 2 ; sum(x) ; x * A[::-1, ::-1] ; x + A.astype(">i2")
    x @ W ; x @ W[:, 0] ; x @ np.asfortranarray(W) ; x[0, 0] @ W ; x[0, 0] @ W[::-1, 1]
    V @ x ; A[0].T @ x ; W.T @ x[0, 0] ; V @ x[0, :, 0] ; V.tolist() @ x[0] ; np.dot(x[0], W)
    np.matmul(V, x) ; np.add(x, 1) ; np.subtract(1, x) ; np.negative(x) ; np.dot(V, x[1])
    x.sum() ; x.sum(1) ; x.sum(axis=-1) ; x.sum((0, 2)) ; x.sum(1, keepdims=True) ; x.sum(())
    x.sum(keepdims=True) ; np.sum(x, axis=0) ; x[0, 0, 0].sum() ; x[:0].sum(0)
    x[1] ; x[-1, ::-1] ; x[..., 1:3] ; x[None, :, 0] ; x[[1, 1, 0]] ; x[A > 0] ; x[:, 5:] ; x[()]
    x[1, 2, 3] ; x[1, 2, 3][None] ; x[:, ::2, ::-3] ; x[:1, :1, :1][0, 0, 0]
    x.reshape(4, -1) ; x.reshape((24,)) ; x.ravel() ; x.T ; x.transpose(1, 0, 2) ; x.swapaxes(0, 2)
    np.flip(x, 1) ; np.roll(x, 1) ; np.tile(x[0], 2) ; np.reshape(x, (6, 4)) ; np.take(x, [2], 2)
    np.concatenate([x, 2 * x], axis=1) ; np.concatenate([x, x[0]], axis=None) ; np.vstack([x, x])
    np.stack([x[0], x[1]], -1) ; np.stack([x[0, 0, 0], x[0, 0, 1]]) ; np.stack(list(x))
    np.lib.stride_tricks.sliding_window_view(x, 3, axis=2) @ V
"""


class Arrays(Case):
    def setUp(self):
        super().setUp()
        self.x = self.secret.encrypt(A, min=-3, max=3)

    def test_expressions_agree_with_numpy_encrypted_and_simulated(self):
        for text in EXPRESSIONS.strip().replace("\n", ";").split(";"):
            with self.subTest(text):
                function = eval(f"lambda evaluator, x: {text}")
                expected = function(None, A)
                self.assert_holds(function(None, self.x), expected)
                program = mmpm.Program(function, mmpm.Input(A.shape, min=-3, max=3))
                self.assertEqual(program.simulate(A).tolist(), np.asarray(expected).tolist())

    def test_bounds_are_declared_and_follow_sums(self):
        x = self.secret.encrypt([1, 2], max=15)
        self.assertEqual((x.bounds, x.signed, x.modulus, len(x)), ((0, 15), False, 256, 2))
        self.assertEqual((3 * x - 20).bounds, (-20, 25))
        self.assertEqual(self.secret.encrypt(1).bounds, (0, 255))
        self.assertEqual(self.secret.encrypt(1, signed=True, bits=4).bounds, (-8, 7))
        with self.assertRaisesRegex(mmpm.RangeError, "overflows.*--bits 9"):
            20 * x
        self.assert_holds(x.matmul([[9], [8]], -128), [-103])

    def test_joining_keeps_values_of_either_sign(self):
        small = self.secret.encrypt([5], max=9)
        self.assert_holds(np.concatenate([small, self.x[0, 0]]), [5, *A[0, 0]])
        secret = toy_keys("full")[0]
        with self.assertRaisesRegex(mmpm.RangeError, "cannot join"):
            np.concatenate([secret.encrypt([200]), secret.encrypt([-1], signed=True)])

    def test_nothing_is_rounded_or_wrapped(self):
        bad = 0.5, [1, 2.5], np.nan, np.inf, 2**70, [1, 2**64], np.uint64(2**64 - 1), 2.0**60
        rounded = np.float32(2**25), np.float16(2049), [2**53 + 1, 1.0]
        for number in *bad, *rounded, np.ma.array([1, 2], mask=[0, 1]):
            for use in self.secret.encrypt, self.x.__add__, self.x.__mul__, self.x.__rsub__:
                with self.subTest(number=number):
                    self.assertRaisesRegex(ValueError, "must|masked", use, number)
        for thing in "1", None, 1j, [None]:
            self.assertRaises(TypeError, self.secret.encrypt, thing)
        for value, options in (256, {}), (-1, {}), (16, {"max": 15}), (2**62, {}):
            self.assertRaises(mmpm.RangeError, self.secret.encrypt, value, **options)
        self.assertRaises(ValueError, self.secret.encrypt, 1, max=1.5)

    def test_what_cannot_be_done_is_refused(self):
        refused = {
            TypeError: "x * x ; x @ x ; x / 2 ; x == 1 ; A < x ; bool(x) ; np.asarray(x) ; "
            "np.maximum(x, 0) ; np.mean(x) ; len(x.sum()) ; np.concatenate([x, A]) ; "
            "A.copy().__iadd__(x) ; int(x.sum()) ; A[x] ; x[x] ; mmpm.Ciphertexts() ; "
            "np.concatenate([x, x], dtype=np.float16) ; np.take(x, [1], out=np.zeros(1, int))",
            IndexError: "x[2] ; x[0, 0, 0, 0] ; x.sum(3)",
            ValueError: "x + V ; x @ V ; W @ x ; x @ 2 ; 2 @ x ; x.reshape(5) ; x.sum((0, 0)) ; "
            "x.reshape((1,) * 8 + (24,))",
        }
        for kind, texts in refused.items():
            for text in texts.split(";"):
                with self.subTest(text), self.assertRaises(kind):
                    eval(text, globals(), {"x": self.x})
        with self.assertRaisesRegex(mmpm.MismatchError, "key set") as caught:
            self.x + toy_keys("full")[0].encrypt(1)
        self.assertEqual(caught.exception.status, "MMPM_ERROR_MISMATCH")

    def test_the_full_domain_wraps_in_a_simulation_too(self):
        def function(evaluator, x):
            y = evaluator.apply(lambda v: v * v % 32, 7 * x - 2**40 - 5)
            return y, (y @ [[2**62 + 3], [-9]]).to_signed(), y.sum() * 5

        secret, _, evaluator = toy_keys("full", 5)
        values = np.arange(32).reshape(16, 2)
        program = mmpm.Program(function, mmpm.Input(values.shape), bits=5, domain="full")
        simulated = program.simulate(values)
        self.assertEqual(simulated[0].tolist(), ((7 * values - 5) ** 2 % 32).tolist())
        for y, expected in zip(function(evaluator, secret.encrypt(values)), simulated, strict=True):
            self.assert_holds(y, expected, secret)


if __name__ == "__main__":
    unittest.main()
