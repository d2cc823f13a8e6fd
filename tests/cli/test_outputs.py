"""Nothing is lost: what an output may replace, and writes that fail."""

import os
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import MMPM, CommandTest, file_limit, flip, lines

# Each command that writes, without its output, and the inputs that are not keys.
WRITERS = {
    "encrypt --secret k.sk -i values.txt": ["values.txt"],
    "bootstrap --eval k.ek --table f.txt -i x.ct": ["f.txt", "x.ct"],
    "linear --term 0:y.ct --term 1:x.ct": ["x.ct"],
    "decrypt --secret k.sk -i x.ct": ["x.ct"],
    "export -i x.ct": ["x.ct"],
    "import --eval k.ek -i x.npy": ["x.npy"],
    "merge y.ct": ["y.ct"],
    "table --table f.txt --bits 4": ["f.txt"],
}


class Outputs(CommandTest):
    def prepare(self):
        self.keygen()
        for name in ("values.txt", "f.txt"):
            Path(name).write_text(lines(range(16)))
        self.encrypt(range(16))
        self.mmpm("bootstrap --eval k.ek --table f.txt -i x.ct -o y.ct")
        self.mmpm("export -i x.ct -o x.npy")

    def test_no_output_replaces_an_input(self):
        for words, inputs in WRITERS.items():
            for name in inputs:
                os.link(name, "hard")
                os.symlink(name, "soft")
                for output in (f"./{name}", "hard", "soft"):
                    self.refused(f"{words} -o {output}", "replace the input")
                os.unlink("hard")
                os.unlink("soft")
        with open("values.txt") as values:
            self.refused("encrypt --secret k.sk -i - -o values.txt", "standard input", stdin=values)

    def test_no_output_replaces_a_key(self):
        self.keygen(name="other")
        os.symlink("other.ek", "soft")
        shutil.copy("other.sk", "damaged.sk")
        flip("damaged.sk", 40)
        for words in WRITERS:
            for output in ("other.sk", "soft", "damaged.sk"):
                self.refused(f"{words} -o {output}", "a key")

    def test_the_partial_file_replaces_nothing_either(self):
        job = "bootstrap --eval k.ek --function abs --restart"
        shutil.copy("x.ct", "in.partial")
        shutil.copy("k.sk", "key.partial")
        self.refused(f"{job} -i in.partial -o in", "replace the input")
        self.refused(f"{job} -i x.ct -o key", "in the way")
        for second in ("./z.ct", "z.ct.partial"):
            self.refused(
                f"{job} -i x.ct -o z.ct --function relu -o {second}", "same file", status=2
            )

    def test_a_full_disk_leaves_the_earlier_output(self):
        if b"libomp.so" in subprocess.check_output(["ldd", MMPM]):
            self.skipTest("clang's OpenMP runtime cannot start without a 1 KB file of its own")
        Path("out").write_text("earlier")
        for words in WRITERS:
            self.refused(f"{words} -o out", "cannot write out", preexec_fn=file_limit(20))

    def test_an_impossible_output(self):
        for words in WRITERS:
            self.refused(f"{words} -o absent/out", "directory does not exist")
        self.refused("export -i x.ct -o .", "a directory")

    def test_a_link_is_followed_and_kept(self):
        Path("target").touch()
        os.symlink("target", "soft")
        self.mmpm("decrypt --secret k.sk -i x.ct -o soft")
        self.assert_same_bytes("target", "values.txt")
        self.mmpm("bootstrap --eval k.ek --table f.txt -i x.ct -o soft")
        self.assert_same_bytes("target", "y.ct")
        self.assertTrue(Path("soft").is_symlink())

    def test_values_that_replace_a_private_file_stay_private(self):
        Path("private").touch(0o600)
        for name, mode in (("private", 0o600), ("new", 0o644)):
            self.mmpm(f"decrypt --secret k.sk -i x.ct -o {name}", umask=0o022)
            self.assertEqual(os.stat(name).st_mode & 0o777, mode)

    def test_standard_output_by_name_is_appended_to(self):
        Path("all").write_text("earlier\n")
        with open("all", "a") as stream:
            self.mmpm("decrypt --secret k.sk -i x.ct -o /dev/stdout", stdout=stream)
        self.assertEqual(Path("all").read_text(), lines(["earlier", *range(16)]))

    def test_a_pipe_is_written_directly(self):
        os.mkfifo("pipe")
        pipe = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, pipe)
        self.mmpm("export -i x.ct -o pipe")
        self.assertEqual(os.read(pipe, 1 << 16), Path("x.npy").read_bytes())

    def test_standard_output_that_is_full_or_closed(self):
        unread, broken = os.pipe()
        os.close(unread)
        self.addCleanup(os.close, broken)
        with open("/dev/full", "w") as full:
            for words in [
                "decrypt --secret k.sk -i x.ct",
                "table --function abs --bits 14",
                "info x.ct --json",
                "--help",
            ]:
                self.refused(words, "standard output: No space", stdout=full)
                self.refused(words, "standard output: Broken pipe", stdout=broken)
                self.refused(words, "standard output: Bad file", preexec_fn=lambda: os.close(1))

    def test_messages_never_land_in_an_output(self):
        job = "bootstrap --eval k.ek --table f.txt -i x.ct -o z.ct"
        self.mmpm(job, preexec_fn=lambda: os.closerange(0, 3))
        self.assert_same_bytes("z.ct", "y.ct")


if __name__ == "__main__":
    unittest.main()
