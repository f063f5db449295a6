"""What a run does for the sake of many ranks: they run ahead of each other, and write a checkpoint without an index."""
import errno
import os
import shutil
import signal
import struct
import time

import h5py
from faults import ALWAYS, FaultTest
from runs import CHECKPOINT, ENDLESS, RESULT, progress

COPIES = {"temperatures": [2.0, 2.3], "swap_every": 2, "warmup": 20, "copies": 34}
PLAIN = {"TERRACE_COMPRESS": "never"}


class RunningAhead(FaultTest):
    def posted_rounds(self):
        """Rank 0's, from the lock file."""
        return struct.unpack_from("q", (self.out / f".{RESULT}.lock").read_bytes(), 24)[0]

    def assert_as_undisturbed(self, values):
        sweeps = values["swap_every"] * int(progress(self.out / CHECKPOINT)["rounds"])
        self.terrace("run", self.settings(**values, sweeps=sweeps, output="calm"))
        self.assert_same_run("out", "calm")

    def test_a_pause_of_either_rank_changes_no_digit(self):
        """The other plays on meanwhile, past the ends of several stretches."""
        job = self.start_and_await_files(self.settings(**COPIES, sweeps=ENDLESS, every=0.4), ranks=2)
        self.wait_until(lambda: self.posted_rounds() > 0, job)
        for pid in reversed(job.rank_pids()):
            os.kill(pid, signal.SIGSTOP)
            time.sleep(0.5)
            os.kill(pid, signal.SIGCONT)
        (self.out / "stop").touch()
        self.assert_said_once(self.finish(job, status=75), "stop file")
        self.assert_as_undisturbed(COPIES)

    def test_a_stop_from_the_end_of_the_tree_reaches_all_and_changes_no_digit(self):
        """Rank 34 hangs below rank 1, and has no surfaces. So many ranks write a plain checkpoint in groups."""
        job = self.start_and_await_files(self.settings(**COPIES, sweeps=ENDLESS), ranks=35, env=PLAIN)
        self.wait_until(lambda: self.posted_rounds() > 0, job)
        os.kill(job.rank_pids()[34], signal.SIGUSR1)
        self.assert_said_once(self.finish(job, status=75), "USR1")
        self.assert_as_undisturbed(COPIES)

    def test_a_sampler_that_fails_while_the_others_are_elsewhere_stops_them_all(self):
        settings = self.settings(eps1=-1.99, temperatures=[1000], sweeps=ENDLESS, warmup=0, copies=6, swap_every=0.5)
        self.assert_said_once(self.terrace("run", settings, ranks=3, status=1), "_L4", "T = 1000")
        self.assertEqual(progress(self.out / "eps-1.99_L4.checkpoint.h5")["next_round"], 1)


class PlainCheckpoints(FaultTest):
    def setUp(self):
        super().setUp()
        self.terrace("run", self.settings(**COPIES, surfaces=9, sweeps=340), ranks=5, env=PLAIN)
        self.longer = self.settings(**COPIES, surfaces=9, sweeps=680)

    def assert_goes_on(self, **options):
        done = self.terrace("run", self.longer, **options)
        self.terrace("run", self.longer, "--set", "output=calm")
        self.assert_same_run("out", "calm")
        return done.stderr

    def test_every_dataset_is_guarded_by_a_checksum(self):
        with h5py.File(self.out / CHECKPOINT) as file:
            names = []
            file.visititems(lambda name, item: names.append(name) if isinstance(item, h5py.Dataset) else None)
            self.assertEqual({file[name].chunks for name in names}, {None})
            self.assertEqual({f"checksums/{name}" for name in names if "checksums" not in name},
                             {name for name in names if "checksums" in name})
        shutil.copytree(self.out, self.scratch / "whole")
        for wiped in ["copies/counts"], ["copies/m", "checksums/copies/m"]:
            with self.subTest(wiped):
                shutil.copytree(self.scratch / "whole", self.out, dirs_exist_ok=True)
                with h5py.File(self.out / CHECKPOINT, "r+") as file:
                    for name in wiped:
                        file[name][67] = 0
                self.assertIn(f"/{wiped[0]} fails its checksum", self.assert_goes_on(ranks=2, env=PLAIN))

    def test_a_writer_that_fails_loses_nothing(self):
        env = {**PLAIN, **self.fault("write", errno.EDQUOT, CHECKPOINT, 3, ALWAYS, lowest_rank=4)}
        self.assert_said_once(self.terrace("run", self.longer, ranks=5, env=env, status=1), "cannot write")
        self.assertTrue(self.fired())
        self.assertNotIn("previous", self.assert_goes_on())
        self.assert_tidy()


class Directories(FaultTest):
    def test_the_drafts_of_a_killed_job_are_found_among_many_files(self):
        self.out.mkdir()
        for number in range(3000):
            (self.out / str(number)).touch()
        self.terrace("run", self.settings(), env=self.fault("sync", "kill"), status=-signal.SIGKILL)
        (draft,) = self.out.glob("*.new.*")
        for number in range(20):
            draft.with_name(f"{draft.name}.data.{number}").touch()
        self.terrace("run", self.settings())
        self.assert_tidy()
