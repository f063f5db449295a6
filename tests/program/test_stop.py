"""Ending early: on request, with a checkpoint, and on a disk that fails, with the last checkpoint whole."""
import os
import pathlib
import resource
import shutil
import signal
import subprocess
import time

from faults import FaultTest
from runs import CHECKPOINT, ENDLESS, RESULT, RunTest, arrays, contents, progress


def catches_usr1(pid):
    status = dict(line.split(":", 1) for line in pathlib.Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(status["SigCgt"], 16) >> (signal.SIGUSR1 - 1) & 1


class Requests(RunTest):
    def assert_stopped(self, job, cause):
        self.assert_said_once(self.finish(job, status=75), "stopped by", cause)
        state = progress(self.out / CHECKPOINT)
        self.assertFalse(state["complete"])
        self.assertEqual(progress(self.out / RESULT)["next_round"], state["next_round"])
        return state["next_round"]

    def test_a_signal_to_any_one_rank(self):
        settings = self.settings(sweeps=ENDLESS)
        for name, ranks, target in (("USR1", 3, 2), ("TERM", 2, 0), ("INT", None, 0), ("USR2", 5, 4),
                                    ("HUP", None, 0), ("XCPU", None, 0)):
            with self.subTest(name, ranks=ranks):
                shutil.rmtree(self.out, ignore_errors=True)
                job = self.start_and_await_files(settings, "--job-status", "status", ranks=ranks,
                                                 preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
                self.assertEqual((self.scratch / "status").read_text(), "running\n")
                os.kill(job.rank_pids()[target], signal.Signals[f"SIG{name}"])
                self.assert_stopped(job, f"the signal {name}")
                self.assertEqual((self.scratch / "status").read_text(), f"{name}\n")

    def test_a_run_under_nohup_outlasts_its_terminal(self):
        job = self.start_and_await_files(self.settings(sweeps=ENDLESS), prefix=["nohup"])
        job.process.send_signal(signal.SIGHUP)
        job.process.send_signal(signal.SIGUSR1)  # HUP would outrank it
        self.assert_stopped(job, "USR1")

    def test_the_status_of_the_job(self):
        settings = self.settings()
        for word, status, *options in (("time_limit", 75, "--time-limit", 0), ("no_such_task", 2, "--task", 1),
                                       ("failed", 2, "--set", "model.size=-1"), ("complete", 0)):
            with self.subTest(word):
                self.terrace("run", settings, "--job-status", "status", *options, status=status)
                self.assertEqual((self.scratch / "status").read_text(), f"{word}\n")

    def test_a_status_that_cannot_be_written_is_found_before_any_work(self):
        done = self.terrace("run", self.settings(), "--job-status", "nowhere/status", ranks=2, status=1)
        self.assert_said_once(done, "nowhere/status")
        self.assertFalse(self.out.exists())

    def test_usr1_to_mpirun(self):
        job = self.start_and_await_files(self.settings(sweeps=ENDLESS), ranks=2)
        job.process.send_signal(signal.SIGUSR1)
        self.assert_stopped(job, "USR1")

    def test_term_to_mpirun_leaves_a_whole_checkpoint(self):
        settings = self.settings(sweeps=ENDLESS, every=0.01)
        job = self.start_and_await_files(settings, ranks=3)
        job.process.terminate()
        self.assertNotEqual(self.finish(job, status=None).returncode, 0)
        done = self.terrace("run", settings, "--time-limit", 0, status=75)
        self.assertIn("continuing", done.stderr)
        self.assertNotIn("damaged", done.stderr)

    def test_a_signal_during_start_up_is_kept(self):
        """The program cannot get past its start before the settings come through the pipe."""
        settings = self.settings(sweeps=ENDLESS)
        job = self.start("run", "/dev/stdin", stdin=subprocess.PIPE)
        self.wait_until(lambda: catches_usr1(job.process.pid), job, pause=0.001)
        job.process.send_signal(signal.SIGUSR1)
        with job.process.stdin as pipe:
            pipe.write((self.scratch / settings).read_bytes())
        self.assertEqual(self.assert_stopped(job, "USR1"), 1)

    def test_the_stop_file_holds_until_it_is_removed(self):
        settings = self.settings(sweeps=ENDLESS)
        job = self.start_and_await_files(settings, ranks=2)
        (self.out / "stop").touch()
        rounds = self.assert_stopped(job, "out/stop")
        self.assertEqual(self.assert_stopped(self.start("run", settings), "out/stop"), rounds + 1)
        (self.out / "stop").unlink()
        self.terrace("run", self.settings(sweeps=1000))

    def test_the_time_limit(self):
        self.assert_stopped(self.start("run", self.settings(sweeps=ENDLESS), "--time-limit", "0:01", ranks=2), "time limit")

    def test_the_end_of_a_slurm_job(self):
        job = self.start("run", self.settings(sweeps=ENDLESS), env={"SLURM_JOB_END_TIME": str(int(time.time()) + 3)})
        self.assert_stopped(job, "time limit")

    def test_every_start_of_a_scan_makes_progress_and_the_last_says_done(self):
        settings = self.settings(size=[4, 5], swap_every=5, warmup=5, sweeps=10)
        self.terrace("run", settings, "--set", "output=calm")
        for start in range(1, 7):
            self.terrace("run", settings, "--time-limit", 0, status=75 if start < 6 else 0)
            self.assertEqual(sum(progress(path)["next_round"] for path in self.out.glob("eps0_L?.h5")), start)
        self.assert_same_run("out", "calm", [RESULT, "eps0_L5.h5"])

    def test_summary_in_a_loop_neither_fails_nor_disturbs(self):
        job = self.start_and_await_files(self.settings(sweeps=ENDLESS, warmup=0, swap_every=4, every=0.001), ranks=2)
        seen = set()
        while len(seen) < 30 and job.running():
            seen.add(self.summary("out")[0]["samples"])
        (self.out / "stop").touch()
        self.assert_stopped(job, "stop file")
        sweeps = 4 * int(progress(self.out / RESULT)["rounds"])
        self.terrace("run", self.settings(sweeps=sweeps, warmup=0, swap_every=4, output="calm"))
        self.assert_same_run("out", "calm")


class LongSteps(FaultTest):
    """A limit of one second has run out for any long step, since leaving one is given as much."""

    def test_a_time_limit_is_kept_whatever_the_copies(self):
        settings = self.settings(temperatures=[2.0], sweeps=ENDLESS, warmup=200, swap_every=100, copies=4096)
        self.terrace("run", settings, "--time-limit", "0:01", status=75)
        for live_copies in 2, 4096:
            self.assertEqual(progress(self.out / CHECKPOINT)["live_copies"], live_copies)
            before = contents(self.out)
            done = self.terrace("run", settings, "--time-limit", "0:01", "--job-status", "word", ranks=2, status=1)
            self.assert_said_once(done, "time limit is too short")
            self.assertEqual((self.scratch / "word").read_text(), "failed\n")
            self.assertEqual(contents(self.out), before)
            self.terrace("run", settings, "--time-limit", 0, status=75)

    def test_the_first_save_of_many_copies_is_given_up_unless_a_checkpoint_is_asked_for(self):
        settings = self.settings(temperatures=[2.0], sweeps=ENDLESS, warmup=2, swap_every=1, copies=8192)
        for name, ranks, saved in ("TERM", None, False), ("TERM", 3, False), ("USR1", 2, True):
            with self.subTest(name, ranks=ranks):
                job = self.start("run", settings, ranks=ranks)
                self.wait_until(lambda: "copies share" in job.text(1) and any(self.out.glob("*.new.*")), job)
                os.kill(job.rank_pids()[-1], signal.Signals[f"SIG{name}"])
                self.assert_said_once(self.finish(job, status=75), f"the signal {name}")
                self.assertEqual(progress(self.out / CHECKPOINT).get("next_round"), 1 if saved else None)
                self.assert_tidy()

    def test_slow_checks_answer_a_stop(self):
        """A read that fails five times takes 1.5 s."""
        settings = self.settings(size=[4, 5])
        self.terrace("run", settings, "--task", 0)
        done = self.terrace("run", settings, "--time-limit", "0:01", env=self.fault("read", "EIO", hit=5), status=1)
        self.assert_said_once(done, "too short to check the runs")
        for more, words in ([], "TERM, before any work"), (["--dry-run"], "stopped by the signal TERM"):
            job = self.start("run", settings, *more, "--job-status", "word", env=self.fault("read", "EIO", hit=5))
            self.wait_until(self.fired, job)
            job.process.terminate()
            self.assert_said_once(self.finish(job, status=75), words)
            self.assertEqual((self.scratch / "word").read_text(), "TERM\n")
        self.assertFalse((self.out / "eps0_L5.h5").exists())

    def test_waiting_for_a_silent_job_answers_a_stop(self):
        settings = self.settings(sweeps=ENDLESS)
        self.start_and_await_files(settings).process.send_signal(signal.SIGSTOP)
        (self.out / "stop").touch()
        self.assert_said_once(self.terrace("run", settings, status=75), "stop file")


class Disks(RunTest):
    """Each extends a short run until its files, which grow with the first blocks, no longer fit."""

    def setUp(self):
        super().setUp()
        self.terrace("run", self.settings(swap_every=4, sweeps=8))
        self.longer = self.settings(swap_every=4, sweeps=500)

    def assert_goes_on(self):
        self.assertEqual([name for name in os.listdir(self.out) if ".new" in name], [])
        self.assertIn("chain/east", arrays(self.out / CHECKPOINT))
        self.assertNotIn("previous", self.terrace("run", self.longer).stderr)
        self.terrace("run", self.longer, "--set", "output=calm")
        self.assert_same_run("out", "calm")

    def run_with_mounts(self, script):
        """In a mount namespace of its own, where the script sets up `out` and then calls "$@"."""
        unshare = ["unshare", "-m" if os.geteuid() == 0 else "-rm"]
        trial = shutil.which("unshare") and subprocess.run([*unshare, "mount", "-t", "tmpfs", "tmpfs", self.out],
                                                           capture_output=True, text=True, check=False)
        if not trial or trial.returncode:
            self.skipTest(f"cannot mount in a namespace here: {trial.stderr.strip() if trial else 'no unshare'}")
        root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        return self.terrace("run", self.longer, ranks=3, status=1, prefix=[*unshare, "sh", "-ec", script, "sh"], env=root)

    def test_a_full_disk_on_three_ranks(self):
        done = self.run_with_mounts("""mv out before; mkdir out after; mount -t tmpfs -o size=600k tmpfs out
                                       cp before/* out; "$@" || status=$?; cp -a out/. after; exit "${status:-0}" """)
        self.assert_said_once(done, CHECKPOINT, "No space left")
        self.out.rmdir()
        (self.scratch / "after").rename(self.out)
        self.assert_goes_on()

    def test_a_read_only_directory(self):
        before = contents(self.out)
        done = self.run_with_mounts('mount --bind out out; mount -o remount,bind,ro out; exec "$@"')
        self.assert_said_once(done, RESULT, "Read-only")
        self.assertEqual(contents(self.out), before)

    def test_a_file_size_limit(self):
        limit = (resource.RLIMIT_FSIZE, (500000, 500000))
        done = self.terrace("run", self.longer, status=1, preexec_fn=lambda: resource.setrlimit(*limit))
        self.assert_said_once(done, CHECKPOINT, "ulimit -f")
        self.assert_goes_on()

    def test_a_file_size_limit_on_one_rank_of_three(self):
        before = progress(self.out / RESULT)["rounds"]
        job = self.start("run", self.longer, "--set", f"run.sweeps={ENDLESS}", "--set", "checkpoint.every=0.05", ranks=3)
        self.wait_until(lambda: progress(self.out / RESULT)["rounds"] > before, job)
        resource.prlimit(job.rank_pids()[1], resource.RLIMIT_FSIZE, (1500000, 1500000))
        self.assert_said_once(self.finish(job, status=1), "cannot write", "ulimit -f")
        self.assertIn("chain/east", arrays(self.out / CHECKPOINT))
