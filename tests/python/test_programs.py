"""Keys planned for programs, at real parameters."""

import unittest

import mmpm
import numpy as np
from mmpm import Input, Program
from support import Case

W1 = np.array([[2, -1], [1, 2], [-2, 1]])
W2 = np.array([[3, -2], [1, 4]])
VALUES = np.array([[3, 3, 0], [0, 0, 3]])


def network(evaluator, x):
    hidden = evaluator.apply(lambda v: np.maximum(v, 0) >> 1, evaluator.unpack(x) @ W1 + 1)
    return evaluator.pack(hidden @ W2), evaluator.apply("sign", hidden[0] - 1, packed=True)


class Programs(Case):
    def test_a_planned_program_runs_as_simulated_and_predicted(self):
        declared = Input(VALUES.shape, max=3, public=True)
        program = Program(network, declared)
        plan = program.plan()
        secret, key = plan.keygen()
        x = mmpm.from_bytes(bytes(secret.public_key())).encrypt(VALUES, max=3)
        results = network(mmpm.Evaluator(key), x)
        hidden = np.maximum(VALUES @ W1 + 1, 0) >> 1
        expected = hidden @ W2, np.sign(hidden[0] - 1)
        for y, simulated, values in zip(results, program.simulate(VALUES), expected, strict=True):
            self.assert_holds(y, values, secret)
            self.assertEqual(simulated.tolist(), values.tolist())
        self.assertEqual(plan.input_bytes, len(bytes(x)))
        self.assertEqual(plan.output_bytes, sum(len(bytes(y)) for y in results))
        self.assertEqual(plan.params.eval_key_bytes, key._file_length())
        self.assertIn("predicted time", str(plan))
        self.assertEqual(x.reshape(3, 2).shape, (3, 2))
        self.assertRaisesRegex(mmpm.MismatchError, "Evaluator.unpack", lambda: x + 1)
        by_hand = Program(network, declared, bits=8, norm=8).plan()
        self.assertLess(plan.work, by_hand.work)

    def test_the_modulus_need_not_be_a_power_of_two(self):
        plan = Program(lambda e, x: e.apply(lambda v: v % 2, x), Input(1, max=299)).plan()
        self.assertIn(plan.params.modulus, range(300, 512))
        self.assertEqual(plan.params.norm, 1)

    def test_inputs_that_meet_outputs_get_one_modulus(self):
        def residual(evaluator, x, y):
            return x + evaluator.apply("abs", x - y)

        params = Program(residual, Input(1, max=2), Input((), max=1)).plan().params
        self.assertEqual(params.modulus, params.out_modulus)

    def test_tables_may_not_depend_on_what_the_planner_chooses(self):
        def scaled(name, **options):
            return Program(lambda e, x: e.apply(name, x, **options), Input(2, max=15))

        self.assertRaisesRegex(ValueError, "give out_bits", scaled("window:2:9").plan)
        self.assertRaisesRegex(ValueError, "all its arguments", scaled("threshold").plan)
        self.assertEqual(scaled("window:2:9", out_bits=3).simulate([0, 9]).tolist(), [0, 7])

    def test_the_failures_of_a_program_reach_its_caller(self):
        def failing_later(failure):
            runs = iter(range(3))

            def function(evaluator, x):
                if next(runs, None) is None:
                    raise failure
                return x

            return Program(function, Input(1, max=3))

        for failure in ZeroDivisionError, KeyboardInterrupt:
            self.assertRaises(failure, failing_later(failure).plan)
        with self.assertRaisesRegex(mmpm.RangeError, "overflows"):
            Program(lambda e, x: x * 2**20, Input(1, max=3)).plan()
        with self.assertRaisesRegex(mmpm.NoiseError, "no keys can run this program.*--norm"):
            Program(lambda e, x: e.apply("sign", x) * 200, Input(1, max=1), bits=8, norm=1).plan()
        self.assertRaises(TypeError, Program(lambda e, x: 1, Input(1, max=3)).plan)
        self.assertRaises(mmpm.RangeError, Program(lambda e, x: x, Input(1, max=3)).simulate, [4])
        stranger = Program(lambda e, x: self.secret.encrypt(1), Input(1, max=3))
        self.assertRaisesRegex(mmpm.ArgumentError, "its arguments", stranger.simulate, [1])
        self.assertRaises(mmpm.ArgumentError, Program, network, Input(1))


if __name__ == "__main__":
    unittest.main()
