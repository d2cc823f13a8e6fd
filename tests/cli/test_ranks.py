"""Jobs under mpirun, with all ranks on this machine and talking through shared memory."""

import json
import os
import signal
import threading
import unittest
from pathlib import Path

import numpy as np
from harness import MMPM, JobTest, lines
from test_packed_jobs import make_packing_keys

CPUS = len(os.sched_getaffinity(0))
NOTE_PID = ["sh", "-c", 'echo $$ > "pid$OMPI_COMM_WORLD_RANK"; exec "$@"', "sh"]


def mpirun(ranks, binding="none"):
    local = "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca plm isolated"
    prompt = "--mca odls_base_sigkill_timeout 0"  # or a failure takes two seconds more
    flags = f"--allow-run-as-root --oversubscribe --bind-to {binding} {local} {prompt} -n {ranks}"
    return [os.environ.get("MPIRUN", "mpirun"), *flags.split()]


class Ranks(JobTest):
    def test_any_rank_count_gives_the_same_bytes(self):
        for ranks, flags in ((1, ""), (2, ""), (4, "--chunk 1")):
            job = f"{self.JOB} -o y.ct --function identity -o z.ct --threads 1 {flags}"
            summary = self.report(job, launcher=mpirun(ranks))
            self.assertEqual((summary["ranks"], summary["threads"]), (ranks, ranks))
            self.assert_same_bytes("y.ct", "whole.ct")
            self.assertEqual(self.decrypt("z.ct"), list(self.values))

    def test_shapes_channels_and_packing(self):
        make_packing_keys(self)
        np.save("x.npy", np.resize(self.values, (110, 5)))
        np.save("t.npy", np.arange(5 * 16).reshape(5, 16) * 7 % 13)
        self.mmpm("encrypt --secret k.sk -i x.npy -o x.ct")
        self.mmpm("pack --eval k.ek -i x.ct -o p.ct")
        for flags in ("-i x.ct --packed", "-i p.ct"):
            job = f"bootstrap --eval k.ek --tables t.npy {flags} --threads 1 --chunk 33"
            self.mmpm(f"{job} -o whole.ct")
            self.mmpm(f"{job} -o y.ct", launcher=mpirun(2))
            self.assert_same_bytes("y.ct", "whole.ct")

    def test_a_lost_rank_is_an_error_and_the_job_resumes(self):
        job = self.start_stalled([*mpirun(3), *NOTE_PID])
        os.kill(int(Path("pid2").read_text()), signal.SIGKILL)
        self.assertNotEqual(job.wait(), 0)
        self.assert_resumes(launcher=mpirun(2))

    def test_ranks_that_disagree_are_refused(self):
        Path("g.txt").write_text(lines(range(16)))
        job = f"{self.JOB} -o y.ct"
        for other, cause in (
            (job.replace("f.txt", "g.txt"), "table"),
            (f"{job} --shard 0/2", "--shard"),
        ):
            result = self.mmpm(job, 1, launcher=[*mpirun(1), MMPM, *other.split(), ":", "-n", "1"])
            self.assertIn(f"rank 1 has a different {cause}", result.stderr)
            self.assertFalse(Path("y.ct").exists())

    def assert_other_input_refused(self):
        for name in ("k.ek", "f.txt"):
            os.link(name, f"other/{name}")
        job = f"{self.JOB} -o y.ct"
        launcher = [*mpirun(1), MMPM, *job.split(), ":", "-n", "1", "--wdir", "other"]
        self.assertRegex(self.mmpm(job, 1, launcher=launcher).stderr, "rank 1.* a different input")
        self.assertFalse(Path("y.ct").exists())

    def test_ranks_that_see_different_noise_are_refused(self):
        os.mkdir("other")
        self.mmpm("export -i x.ct -o x.npy")
        self.mmpm("import --eval k.ek -i x.npy -o other/x.ct --log2-sigma -12")
        self.assert_other_input_refused()

    def test_ranks_that_see_different_values_are_refused(self):
        os.mkdir("other")
        self.encrypt(self.values, flags="--seed 1")
        self.encrypt([15 - value for value in self.values], "other/x.ct", "--seed 1")
        self.assert_other_input_refused()

    def test_the_others_wait_for_a_stopped_rank_and_go_on_with_it(self):
        job = self.start_stalled([*mpirun(3), *NOTE_PID])
        slow = int(Path("pid2").read_text())
        os.kill(slow, signal.SIGSTOP)
        waker = threading.Timer(0.5, os.kill, (slow, signal.SIGCONT))
        waker.start()
        self.drain(job)
        waker.join()
        self.assertEqual(job.returncode, 0)
        self.assert_same_bytes("y.ct", "whole.ct")

    @unittest.skipIf(CPUS < 2, "needs two CPUs")
    def test_a_binding_that_wastes_cpus_gets_a_warning(self):
        job = f"{self.JOB} -o y.ct"
        self.assertNotIn("mpirun", self.mmpm(job, launcher=mpirun(1)).stderr)
        # Open MPI 5 sets no variable that tells of a binding.
        bound = [*mpirun(1, "hwthread"), "env", "-u", "OMPI_MCA_orte_bound_at_launch"]
        for flags, warning in (("", "leaves the job 1 of"), ("--threads 2", "2 threads on 1 of")):
            messages = self.mmpm(f"{job} {flags}", launcher=bound).stderr
            self.assertRegex(messages, f"warning: .*{warning}.*--bind-to none")

    @unittest.skipIf(CPUS < 2 or os.cpu_count() != CPUS, "needs a whole machine of several CPUs")
    def test_ranks_that_share_cpus_divide_them_and_warn(self):
        for flags, threads in (("", CPUS // 2 * 2), (f"--threads {CPUS}", 2 * CPUS)):
            result = self.mmpm(f"{self.JOB} -o y.ct --json {flags}", launcher=mpirun(2))
            self.assertRegex(result.stderr, "warning: the 2 ranks.*one rank on each machine")
            self.assertEqual(json.loads(result.stdout)["threads"], threads)

    def test_mpi_is_not_started_without_mpirun(self):
        fatal_to_mpi = {**os.environ, "OMPI_MCA_pml": "absent"}
        self.mmpm(f"{self.JOB} -o y.ct", env=fatal_to_mpi)
        self.assert_same_bytes("y.ct", "whole.ct")


if __name__ == "__main__":
    unittest.main()
