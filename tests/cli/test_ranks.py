"""Jobs under mpirun, with all ranks on this machine and talking through shared memory."""

import os
import signal
import unittest
from pathlib import Path

from harness import MMPM, JobTest, lines

NOTE_PID = ["sh", "-c", 'echo $$ > "pid$OMPI_COMM_WORLD_RANK"; exec "$@"', "sh"]


def mpirun(ranks, binding="none"):
    local = "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca plm isolated"
    flags = f"--allow-run-as-root --oversubscribe --bind-to {binding} {local} -n {ranks}"
    return [os.environ.get("MPIRUN", "mpirun"), *flags.split()]


class Ranks(JobTest):
    def test_any_rank_count_gives_the_same_bytes(self):
        for ranks, flags in ((1, ""), (2, ""), (4, "--chunk 1")):
            job = f"{self.JOB} -o y.ct --function identity -o z.ct --threads 1 {flags}"
            summary = self.report(job, launcher=mpirun(ranks))
            self.assertEqual((summary["ranks"], summary["threads"]), (ranks, ranks))
            self.assert_same_bytes("y.ct", "whole.ct")
            self.assertEqual(self.decrypt("z.ct"), self.values)

    def test_a_lost_rank_is_an_error_and_the_job_resumes(self):
        job = self.start_stalled([*mpirun(3), *NOTE_PID])
        os.kill(int(Path("pid2").read_text()), signal.SIGKILL)
        self.assertNotEqual(job.wait(), 0)
        self.assert_resumes(launcher=mpirun(2))

    def test_ranks_that_disagree_are_refused(self):
        Path("g.txt").write_text(lines(range(16)))
        other = [MMPM, *f"{self.JOB} -o y.ct".replace("f.txt", "g.txt").split()]
        result = self.mmpm(f"{self.JOB} -o y.ct", 1, launcher=[*mpirun(1), *other, ":", "-n", "1"])
        self.assertIn("rank 1 has a different table", result.stderr)
        self.assertFalse(Path("y.ct").exists())

    def test_ranks_that_see_different_noise_are_refused(self):
        os.mkdir("other")
        for name in ("k.ek", "f.txt"):
            os.link(name, f"other/{name}")
        self.mmpm("export -i x.ct -o x.npy")
        self.mmpm("import --eval k.ek -i x.npy -o other/x.ct --log2-sigma -12")
        job = f"{self.JOB} -o y.ct"
        launcher = [*mpirun(1), MMPM, *job.split(), ":", "-n", "1", "--wdir", "other"]
        self.assertIn("rank 1 has a different input", self.mmpm(job, 1, launcher=launcher).stderr)
        self.assertFalse(Path("y.ct").exists())

    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "needs two CPUs")
    def test_a_binding_that_wastes_cpus_gets_a_warning(self):
        for binding, warned in (("hwthread", True), ("none", False)):
            result = self.mmpm(f"{self.JOB} -o y.ct", launcher=mpirun(1, binding))
            self.assertEqual("--bind-to none" in result.stderr, warned)

    def test_mpi_is_not_started_without_mpirun(self):
        fatal_to_mpi = {**os.environ, "OMPI_MCA_pml": "absent"}
        self.mmpm(f"{self.JOB} -o y.ct", env=fatal_to_mpi)
        self.assert_same_bytes("y.ct", "whole.ct")


if __name__ == "__main__":
    unittest.main()
