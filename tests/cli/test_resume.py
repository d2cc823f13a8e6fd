"""Interrupted jobs."""

import os
import shutil
import signal
import time
import unittest
from pathlib import Path

from harness import HEADER_BYTES, RECORD_BYTES, JobTest, file_limit, flip, lines


class Resume(JobTest):
    def fill_the_disk(self, saved=40, flags="-o y.ct"):
        limit = file_limit(HEADER_BYTES + saved * RECORD_BYTES + 50)
        return self.mmpm(f"{self.JOB} {flags} --chunk 8", 1, preexec_fn=limit).stderr

    def interrupt(self, number):
        job = self.start_stalled()
        job.send_signal(number)
        return self.drain(job), job.returncode

    def test_after_a_signal(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            messages, status = self.interrupt(number)
            self.assertEqual(status, 1)
            saved = self.assert_resumes("--threads 3")
            self.assertRegex(messages, f"interrupted; {saved} of {self.COUNT} are saved.*--resume")
            os.unlink("y.ct")

    def test_after_kill_9(self):
        self.assertEqual(self.interrupt(signal.SIGKILL)[1], -signal.SIGKILL)
        self.assert_resumes()

    def test_after_a_full_disk_twice(self):
        self.assertRegex(self.fill_the_disk(), "cannot write y.ct.*--resume")
        self.fill_the_disk(70, "-o y.ct --resume")
        self.assertEqual(self.assert_resumes(), 70)

    def test_damage_in_the_partial_file_is_redone(self):
        self.fill_the_disk()
        flip("y.ct.partial", HEADER_BYTES + 10 * RECORD_BYTES + 3)
        self.assertEqual(self.assert_resumes(), 10)

    def test_a_partial_file_with_no_header_yet(self):
        for length in (0, 100):
            Path("y.ct.partial").write_bytes(Path("whole.ct").read_bytes()[:length])
            self.mmpm(f"{self.JOB} -o y.ct --resume")
            self.assert_same_bytes("y.ct", "whole.ct")

    def test_a_partial_file_is_never_taken_for_a_whole_one(self):
        self.fill_the_disk()
        self.refused("decrypt --secret k.sk -i y.ct", "unfinished.*--resume")
        for words in ("decrypt --secret k.sk -i", "merge -o z.ct"):
            self.refused(f"{words} y.ct.partial", "truncated|unfinished")
        self.assertRegex(self.mmpm("info y.ct.partial").stdout, r"unfinished +40 of 101 .*39%")
        self.assertEqual(self.report("info y.ct.partial")["done"], 40)

    def test_work_is_discarded_only_on_request(self):
        self.fill_the_disk()
        self.refused(f"{self.JOB} -o y.ct", "--resume.*--restart")
        self.assertEqual(self.report(f"{self.JOB} -o y.ct --restart")["resumed"], 0)
        self.assert_same_bytes("y.ct", "whole.ct")

    def test_a_refusal_names_what_changed(self):
        self.fill_the_disk()
        self.keygen(name="other")
        self.encrypt(self.values, "other.ct", name="other")
        self.encrypt(self.values, "again.ct")
        Path("g.txt").write_text(lines([*self.TABLE[:-1], 0]))
        for words, changed in [
            ("bootstrap --eval other.ek --table f.txt -i other.ct", "key"),
            ("bootstrap --eval k.ek --table f.txt -i again.ct", "input"),
            ("bootstrap --eval k.ek --table g.txt -i x.ct", "table"),
            (f"{self.JOB} --out-bits 5", "table"),
            (f"{self.JOB} --shard 0/2", "shard"),
        ]:
            for output in ("y.ct", "whole.ct"):
                self.refused(f"{words} -o {output} --resume", f"the {changed} has changed")
        Path("f.txt").write_text(lines(f"{x},{y}" for x, y in enumerate(self.TABLE)))
        self.assert_resumes()

    def test_resuming_what_is_finished_or_not_begun(self):
        self.assertEqual(self.report(f"{self.JOB} -o y.ct --resume")["resumed"], 0)
        inode = os.stat("y.ct").st_ino
        self.assertEqual(self.report(f"{self.JOB} -o y.ct --resume")["resumed"], self.COUNT)
        self.assertEqual(os.stat("y.ct").st_ino, inode)
        flip("y.ct", -40)
        self.assertEqual(self.report(f"{self.JOB} -o y.ct --resume")["resumed"], 0)
        self.assert_same_bytes("y.ct", "whole.ct")

    def test_outputs_that_got_to_different_places(self):
        self.fill_the_disk(13, "-o a.ct")
        self.fill_the_disk(42, "-o b.ct")
        shutil.copy("whole.ct", "c.ct")
        changed = f"{self.JOB} -o a.ct --function identity -o b.ct --resume"
        self.assertRegex(self.mmpm(changed, 1).stderr, "b.ct.*table has changed.*the work\n")
        job = f"{self.JOB} -o a.ct --table f.txt -o b.ct --table f.txt -o c.ct --resume --chunk 10"
        self.assertEqual(self.report(job)["resumed"], 13)
        for name in ("a.ct", "b.ct", "c.ct"):
            self.assert_same_bytes(name, "whole.ct")

    def test_a_running_job_keeps_its_output_and_logs_plain_lines(self):
        job = self.start_stalled()
        for flag in ("--resume", "--restart"):
            self.assertIn("another job", self.mmpm(f"{self.JOB} -o y.ct {flag}", 1).stderr)
        time.sleep(2)  # A log's first line is due by then.
        messages = self.drain(job)
        self.assertEqual(job.returncode, 0)
        self.assertRegex(messages, rf"\nmmpm: \d+ of {self.COUNT} \(\d+%\), [\d.]+/s, .* left\n")
        self.assertNotIn("\033", messages)
        self.assert_same_bytes("y.ct", "whole.ct")


if __name__ == "__main__":
    unittest.main()
