"""terrace status, beside a job and after it."""
import json
import math
import os
import signal

import h5py
from program import parse_tsv
from runs import ENDLESS, RESULT, RunTest, progress


class Status(RunTest):
    def status(self, *arguments):
        return json.loads(self.terrace("status", "--format", "json", *arguments).stdout)

    def test_every_format_gives_what_the_file_holds(self):
        self.terrace("run", self.settings(), ranks=2)
        with h5py.File(self.out / RESULT) as file:
            tried, accepted, _, _, trips = file["ladder/traffic"][:].T
        stored, rows = progress(self.out / RESULT), self.status("out")
        self.assertEqual([(row["T"], row["T_next"], row["swap_rate"]) for row in rows],
                         [(2.0, 2.2, accepted[0] / tried[0]), (2.2, 2.4, accepted[1] / tried[1])])
        expected = dict(state="complete", done=1, seconds_left=0, ranks=2, waiting=stored["waiting_share"],
                        round_trips=trips[0], trips_per_cpu_s=trips[0] / stored["cpu_seconds"])
        for row in rows[0], parse_tsv(self.terrace("status", "--format", "tsv", "out").stdout)[0]:
            self.assertEqual({name: row[name] for name in expected}, expected)
        table = self.terrace("status", "out").stdout
        self.assertRegex(table, rf"{RESULT} +complete +100% .* {trips[0]} ")
        self.assertIn(f"{rows[0]['swap_rate']:.2f}  {rows[1]['swap_rate']:.2f}\n", table)

    def test_a_job_shows_between_checkpoints_and_not_once_it_is_killed(self):
        job = self.start_and_await_files(self.settings(sweeps=ENDLESS))
        self.wait_until(lambda: self.status("out")[0]["sweeps"] > 0, job, pause=0.2)
        row = self.status("out")[0]
        self.assertEqual((row["state"], progress(self.out / RESULT)["rounds"]), ("measuring", 0))
        self.assertGreater(row["seconds_left"], 0)
        self.assertEqual((row["round_trips"], row["swap_rate"]), (None, None))
        job.kill()
        (self.out / "stop").touch()
        done = self.terrace("status", "out")
        self.assertIn(" stopped ", done.stdout)
        self.assertIn("out/stop stops every job", done.stderr)

    def test_a_scan_shows_what_is_still_to_do(self):
        name = self.settings(size=[3, 4], temperatures=[2.0])

        def states(*more):
            return [(row["task"], row["size"], row["state"], row["done"] == 1)
                    for row in self.status("--scan", name, *more)]

        self.assertEqual(states(), [(0, 3, "not_begun", False), (1, 4, "not_begun", False)])
        self.assertFalse(self.out.exists())
        self.terrace("run", name, "--task", 1)
        self.assertEqual(states(), [(0, 3, "not_begun", False), (1, 4, "complete", True)])
        cpu = math.ceil(progress(self.out / "eps0_L4.h5")["cpu_seconds"])
        self.assertIn(f"Complete: 1 of 2 runs. CPU time: {cpu} s.", self.terrace("status", "--scan", name).stdout)
        self.assertEqual(states("--set", "run.sweeps=5000")[1], (1, 4, "stopped", False))
        self.assertIn("run.seed was 1", self.terrace("status", "--scan", name, "--set", "run.seed=2").stderr)

    def test_called_in_a_loop_it_neither_fails_nor_disturbs(self):
        values = dict(every=0.001, tune=True, warmup=2000)
        values["copies"] = 3
        name = self.settings(sweeps=ENDLESS, **values)
        job = self.start("run", name, ranks=2)
        seen = set()

        def has_seen_many_files():
            self.status("--scan", name)
            if self.out.exists():
                seen.update(row["swaps_tried"] for row in self.status("out")[:1])
                for command in "status", "ladder", "summary":
                    self.terrace(command, "out")
            return len(seen) > 10

        self.wait_until(has_seen_many_files, job, pause=0)
        os.kill(job.rank_pids()[0], signal.SIGUSR1)
        self.finish(job, status=75)
        name = self.settings(sweeps=int(self.status("out")[0]["sweeps"]) + 10, **values)
        self.terrace("run", name)
        self.terrace("run", name, "--set", "output=undisturbed", "--set", "checkpoint.every=600")
        self.assert_same_run("out", "undisturbed")

    def test_an_empty_directory_is_no_failure_but_a_missing_one_is(self):
        self.assertIn("out: No such file", self.terrace("status", "out", status=2).stderr)
        self.out.mkdir()
        self.assertEqual(self.status("out"), [])
        self.assertIn("\tswap_rate\t", self.terrace("status", "--format", "tsv", "out").stdout)

    def test_a_damaged_file_is_named_and_the_rest_shown(self):
        name = self.settings(size=[3, 4])
        self.terrace("run", name)
        os.truncate(self.out / RESULT, 1000)
        for arguments in ["out"], ["--scan", name]:
            done = self.terrace("status", *arguments, status=1)
            self.assertIn("eps0_L3.h5", done.stdout)
            self.assertIn(RESULT, done.stderr)

    def test_neither_status_nor_ladder_starts_mpi(self):
        name, broken = self.settings(), {"OMPI_MCA_pml": "none_such"}
        self.assertNotEqual(self.terrace("run", name, env=broken, status=None).returncode, 0)
        self.terrace("run", name)
        for command in "status", "ladder":
            self.assertIn(RESULT, self.terrace(command, "out", env=broken).stdout)

    def test_a_run_that_ends_without_samples_is_not_complete(self):
        settings = self.settings(update="directed", size=9, sweeps=100, warmup=1000, temperatures=[4.0, 4.1],
                                 fugacity=1e-3)
        for ranks in 2, None:
            done = self.terrace("run", settings, "--job-status", "word", ranks=ranks, status=1)
            self.assert_said_once(done, "without a single sample")
            self.assertNotIn("complete", done.stderr)
            self.assertEqual((self.scratch / "word").read_text(), "failed\n")
        for arguments in ["out"], ["--scan", settings]:
            self.assertEqual(self.status(*arguments)[0]["state"], "no_samples")
            self.assertIn("without a single sample", self.terrace("status", *arguments).stderr)
