"""Keys, files, bytes and pickles, and the command's part in each."""

import json
import pickle
import unittest

import mmpm
import numpy as np
from support import DATA, Case, command

VALUES = np.array([[0, 1, 2], [13, 14, 15]])


class Files(Case):
    def test_the_command_and_the_package_read_each_other(self):
        secret, key, x, y = (self.directory / name for name in ("s", "k", "x", "y"))
        self.secret.save(secret)
        self.key.save(str(key))
        self.secret.encrypt(VALUES, max=15).save(x)
        command("bootstrap", "--eval", key, "--function", "square", "-i", x, "-o", y)
        self.assert_holds(mmpm.load(y), VALUES**2, mmpm.load(secret))
        mmpm.Evaluator(mmpm.load(key)).apply("isqrt", mmpm.load(y)).save(y)
        command("decrypt", "--secret", secret, "-i", y, "-o", self.directory / "y.npy")
        self.assertEqual(np.load(self.directory / "y.npy").tolist(), VALUES.tolist())
        self.assertEqual(secret.stat().st_mode & 0o777, 0o600)
        self.assertEqual(mmpm.load(y).to_bytes(), y.read_bytes())

    def test_a_shard_comes_with_a_warning(self):
        key, x, y = (self.directory / name for name in ("k", "x", "y"))
        self.key.save(key)
        self.secret.encrypt(VALUES, max=15).save(x)
        job = "--eval", key, "--function", "square", "-i", x, "-o", y
        command("bootstrap", *job, "--shard", "1/2")
        for read in (lambda: mmpm.load(y), lambda: mmpm.from_bytes(y.read_bytes())):
            with self.assertWarnsRegex(UserWarning, "3 of 6"):
                self.assert_holds(read(), VALUES[1] ** 2)

    def test_options_and_seeds_mean_what_they_do_to_the_command(self):
        params = mmpm.Params(modulus=6, out_bits=2, norm=2.5, p_fail=40, domain="full")
        flags = "--modulus 6 --out-bits 2 --norm 2.5 --p-fail 40 --domain full --json"
        printed = json.loads(command("plan", *flags.split()))
        for name, value in params.as_dict().items():
            self.assertAlmostEqual(value, printed[name])
        self.assertEqual(pickle.loads(pickle.dumps(params)), params)
        path, toy = self.directory / "s", DATA / "toy.ini"
        files = "--secret", path, "--eval", self.directory / "k"
        command("keygen", "--config", toy, "--allow-insecure", "--seed", "1f", *files)
        secret, _ = mmpm.keygen(config=toy, allow_insecure=True, seed=0x1F)
        self.assertEqual(secret.to_bytes(), path.read_bytes())

    def test_bad_options_are_refused(self):
        self.assertRaises(mmpm.InsecureError, mmpm.keygen, config=DATA / "toy.ini")
        self.assertRaisesRegex(mmpm.ArgumentError, "nrom", mmpm.keygen, bits=4, nrom=2)
        self.assertRaisesRegex(mmpm.ArgumentError, "--bits", mmpm.keygen, bits=4.5)
        self.assertRaises(mmpm.ArgumentError, mmpm.keygen)
        self.assertRaises(TypeError, mmpm.keygen, 8)
        self.assertRaises(mmpm.ArgumentError, mmpm.Evaluator, self.key, threads=-1)
        self.assertRaises(TypeError, mmpm.Evaluator, self.secret)

    def test_everything_survives_pickling_and_stays_small(self):
        x = self.secret.encrypt(np.zeros(1000, int))
        self.assertLess(len(pickle.dumps(x)), 12_000)
        self.assertEqual(x.nbytes, len(bytes(x)))
        things = self.secret, self.evaluator, self.secret.encrypt(VALUES, max=15)
        self.assertNotIn(b"mmpm._", pickle.dumps((things, x.params, mmpm.RangeError())))
        secret, evaluator, x = pickle.loads(pickle.dumps(things))
        self.assert_holds(evaluator.apply("square", x), VALUES**2, secret)
        self.assertIsInstance(mmpm.from_bytes(memoryview(self.key.to_bytes())), mmpm.EvalKey)

    def test_bad_files_are_errors_and_keys_stay(self):
        path = self.directory / "key"
        self.secret.save(path)
        self.assertRaises(FileExistsError, self.key.save, path)
        self.assertRaises(mmpm.ExistsError, self.secret.encrypt(1).save, path)
        self.assertRaisesRegex(mmpm.FileError, "secret key", mmpm.EvalKey.load, path)
        self.assertRaises(FileNotFoundError, mmpm.load, self.directory / "none")
        self.assertRaises(ValueError, self.key.save, f"{path}\0", replace=True)
        good = path.read_bytes()
        for data in b"", good[:-1], good[:-1] + bytes([good[-1] ^ 1]):
            with self.assertRaises(mmpm.FileError) as caught:
                mmpm.from_bytes(data)
            self.assertEqual(
                pickle.loads(pickle.dumps(caught.exception)).status, caught.exception.status
            )
        with self.assertWarns(mmpm.WeakKeysWarning):
            mmpm.load(path)

    def test_a_secret_key_shows_only_its_parameters(self):
        other, _ = mmpm.keygen(self.secret.params, allow_insecure=True)
        self.assertNotEqual(other.to_bytes(), self.secret.to_bytes())
        self.assertEqual((repr(other), str(other)), (repr(self.secret), str(self.secret)))


if __name__ == "__main__":
    unittest.main()
