"""Long calls: progress, interruption, threads and processes."""

import contextlib
import io
import multiprocessing
import queue
import signal
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor

import mmpm
import numpy as np
from support import Case


def square(evaluator, x):
    return evaluator.apply("square", x)


class Calls(Case):
    def test_progress_ends_at_the_total(self):
        x = self.secret.encrypt(np.arange(16), max=15)
        reports = []
        self.evaluator.apply("square", x, progress=lambda *report: reports.append(report))
        self.assertEqual((reports[-1], reports), ((16, 16), sorted(reports)))
        for progress, text in (True, "16 of 16"), (False, ""), (None, ""):
            with contextlib.redirect_stderr(io.StringIO()) as shown:
                self.evaluator.apply("square", x, progress=progress)
            self.assertIn(text, shown.getvalue())
            self.assertEqual(bool(text), bool(shown.getvalue()))

    def test_ctrl_c_stops_a_look_up_while_python_runs(self):
        """The batch would take minutes. Progress partway shows that the GIL is free."""
        x = self.secret.encrypt(np.zeros(500_000, int))
        outcomes = queue.SimpleQueue()

        def interrupt(done, total):
            if 0 < done < total:
                signal.raise_signal(signal.SIGINT)

        def record(*arguments):
            try:
                return original(*arguments)
            except mmpm.Error as error:
                outcomes.put(error.status)
                raise

        original = mmpm._evaluator.create_batches
        mmpm._evaluator.create_batches = record
        self.addCleanup(setattr, mmpm._evaluator, "create_batches", original)
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, previous)
        with self.assertRaises(KeyboardInterrupt):
            self.evaluator.apply("identity", x, progress=interrupt)
        del x
        self.assertEqual(outcomes.get(timeout=300), "MMPM_ERROR_CANCELLED")
        self.assert_holds(square(self.evaluator, self.secret.encrypt(3, max=3)), 9)

    def test_no_destructor_runs_python_in_which_a_ctrl_c_would_be_lost(self):
        things = [self.key.params, self.secret.encrypt(1, max=1) + 1, mmpm.Evaluator(self.key)]
        events = []
        sys.setprofile(lambda frame, event, argument: events.append(event))
        del things
        sys.setprofile(None)
        self.assertEqual(events, ["c_call"])

    def test_threads_and_processes_share_an_evaluator(self):
        values = np.arange(16).reshape(2, 8)
        jobs = [(self.evaluator, row) for row in self.secret.encrypt(values, max=15)]
        with ThreadPoolExecutor(2) as threads:
            self.assert_holds(
                np.stack(list(threads.map(lambda job: square(*job), jobs))), values**2
            )
        for method in "fork", "spawn":
            with multiprocessing.get_context(method).Pool(2) as pool:
                rows = pool.starmap_async(square, jobs).get(300)
            self.assert_holds(np.stack(rows), values**2)


if __name__ == "__main__":
    unittest.main()
