"""Runs side by side: groups of ranks work through a scan, and stop, fail and go on as one job."""
import os
import pathlib
import pty
import re
import shutil
import signal

from program import TERRACE, parse_tsv
from runs import ENDLESS, RunTest, progress


def cpu_seconds(pid):
    fields = pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class Scan(RunTest):
    def results(self, directory="out"):
        return sorted(path.name for path in (self.scratch / directory).glob("eps*[0-9].h5"))

    def start_side_by_side(self, *options, ranks=3, **values):
        """Two runs that never end. On three ranks, the last is spare."""
        settings = self.settings(**{"size": [4, 5], "temperatures": [2.2], "sweeps": ENDLESS, **values})
        job = self.start("run", settings, "--job-status", "status", *options, ranks=ranks)
        self.wait_until(lambda: len(self.results()) == 2, job)
        return job

    def assert_ended(self, job, word, status=75):
        done = self.finish(job, status=status)
        self.assertEqual((self.scratch / "status").read_text(), f"{word}\n")
        return done


class Digits(Scan):
    def test_any_number_of_ranks_and_any_kills_give_the_same_digits(self):
        settings = self.settings(size=[4, 10], eps1=[0, "inf"], temperatures=[2.1, 2.3], sweeps=8000)
        self.terrace("run", settings, "--set", "output=calm")
        names = self.results("calm")
        self.assertEqual(len(names), 4)
        self.terrace("run", settings, "--set", "output=wide", ranks=7)
        self.assert_same_run("calm", "wide", names)
        for ranks, begun in ((2, 1), (7, 4)):
            job = self.start("run", settings, ranks=ranks)
            self.wait_until(lambda count=begun: len(self.results()) >= count, job, pause=0.001)
            job.kill()
        self.assertIn("continuing", self.terrace("run", settings, ranks=3).stderr)
        self.assert_same_run("calm", "out", names)

    def test_ranks_that_run_out_of_work_join_the_others(self):
        settings = self.settings(size=[4, 5], temperatures=[2.1, 2.3], sweeps=[ENDLESS, 100], swap_every=4)
        job = self.start("run", settings, ranks=2)
        self.wait_until(lambda: re.search("eps0_L4: .* on 2 ranks", job.text(1)), job)
        (self.out / "stop").touch()
        self.assertRegex(self.finish(job, status=75).stderr, "(?s)eps0_L4: [^\n]* on 1 rank.*regrouping: 1 run for 1 group")
        sweeps = 4 * int(progress(self.out / "eps0_L4.h5")["rounds"])
        self.terrace("run", settings, "--set", "output=calm", "--set", f"run.sweeps=[{sweeps}, 100]")
        self.assert_same_run("calm", "out", ["eps0_L4.h5", "eps0_L5.h5"])


class Stops(Scan):
    def test_a_signal_to_any_one_rank_stops_all_groups(self):
        for rank in range(3):
            with self.subTest(rank):
                shutil.rmtree(self.out, ignore_errors=True)
                job = self.start_side_by_side()
                os.kill(job.rank_pids()[rank], signal.SIGUSR1)
                self.assert_said_once(self.assert_ended(job, "USR1"), "stopped by the signal USR1")

    def test_the_time_limit(self):
        job = self.start_side_by_side("--time-limit", "0:01")
        self.assert_said_once(self.assert_ended(job, "time_limit"), "stopped by the time limit")

    def test_status_sees_both_runs_and_the_spare_rank_sleeps_until_the_stop_file(self):
        job = self.start_side_by_side()
        before = [cpu_seconds(pid) for pid in job.rank_pids()]
        rows = parse_tsv(self.terrace("status", "--format", "tsv", "out").stdout)
        self.assertEqual([row["state"] in ("warming_up", "measuring") for row in rows], [True, True])
        self.wait_until(lambda: cpu_seconds(job.rank_pids()[0]) > before[0] + 0.4, job, pause=0.1)
        self.assertLess(cpu_seconds(job.rank_pids()[2]), before[2] + 0.1)
        (self.out / "stop").touch()
        done = self.assert_ended(job, "stop_file")
        self.assert_said_once(done, "out/stop")
        self.assertIn("1 of the 3 ranks is spare", done.stderr)

    def test_every_group_makes_progress_however_short_the_time(self):
        settings = self.settings(size=[4, 5, 6, 7], temperatures=[2.2], sweeps=ENDLESS)
        self.terrace("run", settings, "--time-limit", 0, ranks=2, status=75)
        self.assertEqual(self.results(), ["eps0_L6.h5", "eps0_L7.h5"])


class Failures(Scan):
    def spoil(self, name):
        self.out.mkdir()
        (self.out / name).write_text("notes")

    def test_the_other_runs_go_on_and_the_job_fails(self):
        settings = self.settings(size=[4, 5, 6, 7], sweeps=100)
        for ranks in (None, 2, 5):
            with self.subTest(ranks):
                shutil.rmtree(self.out, ignore_errors=True)
                self.spoil("eps0_L6.h5")
                done = self.assert_ended(self.start("run", settings, "--job-status", "status", ranks=ranks), "failed", 1)
                errors = re.findall("terrace: (.*)", done.stderr)
                self.assertEqual(len(errors), 2, errors)
                self.assertIn("out/eps0_L6.h5", errors[0])
                self.assertEqual(errors[1], "1 of the 4 runs has failed: eps0_L6")
                self.assertTrue(all(progress(self.out / f"eps0_L{size}.h5")["complete"] for size in (4, 5, 7)))

    def test_a_job_that_is_out_of_time_comes_back_for_the_other_runs(self):
        self.spoil("eps0_L5.h5")
        job = self.start_side_by_side(ranks=2)
        self.wait_until(lambda: "terrace: " in job.text(1), job)
        job.process.send_signal(signal.SIGUSR1)
        self.assertRegex(self.assert_ended(job, "USR1", 1).stderr, "terrace: stopped by the signal USR1.*\nterrace: 1 of")

    def test_a_run_that_another_job_holds_is_left_to_it(self):
        settings = self.settings(size=[4, 5], temperatures=[2.2], sweeps=[ENDLESS, 100])
        other = self.start_and_await_files(settings, "--task", 0)
        self.assertIn("another job is working on out/eps0_L4.h5", self.terrace("run", settings, status=1).stderr)
        self.assertTrue(progress(self.out / "eps0_L5.h5")["complete"] and other.running())

    def test_no_run_begins_once_the_directory_is_gone(self):
        job = self.start_and_await_files(self.settings(size=[4, 5], sweeps=ENDLESS))
        self.out.rename(self.scratch / "moved")
        self.assertIn("no further run", self.finish(job, status=1).stderr)
        self.assertFalse(self.out.exists())

    def test_groups_on_different_disks_do_not_begin(self):
        (self.scratch / "elsewhere/out").mkdir(parents=True)
        settings = self.scratch / self.settings(size=[4, 5], temperatures=[2.2])
        wrapper = self.scratch / "wrapper"
        wrapper.write_text('#!/bin/sh\n[ "$OMPI_COMM_WORLD_RANK" = 0 ] || cd elsewhere\nexec "$TERRACE" "$@"\n')
        wrapper.chmod(0o755)
        done = self.terrace("run", settings, ranks=2, program=str(wrapper), env={"TERRACE": TERRACE}, status=1)
        self.assert_said_once(done, "rank 1", "shared by all nodes")
        self.assertEqual(os.listdir(self.out) + os.listdir(self.scratch / "elsewhere/out"), [])


class Display(Scan):
    def test_one_bar_for_the_whole_scan(self):
        ours, theirs = pty.openpty()
        job = self.start("run", self.settings(size=[4, 5, 6], temperatures=[2.2], sweeps=[ENDLESS, ENDLESS, 10]), ranks=2, stderr=theirs)
        os.close(theirs)
        with open(ours, "rb", buffering=0) as terminal:
            shown = self.read_until(terminal, b"2 running, ")
            (self.out / "stop").touch()
            self.finish(job, status=75)
        self.assertRegex(shown, rb"\rscan \[[#.]+\] +\d+% \d of 3 done, 2 running, ")
        self.assertNotRegex(shown, rb"left *eps0")

    def test_dry_run_says_how_many_ranks_the_settings_can_use(self):
        done = self.terrace("run", self.settings(size=[100, 200], sweeps=1e5), "--dry-run")
        self.assertRegex(done.stderr, r"can use 6 ranks.* about 4, .*run\.copies")

    def test_dry_run_estimates_the_cpu_time_of_what_is_left(self):
        def minutes(**settings):
            said = self.terrace("run", self.settings(copies=128, **settings), "--dry-run").stderr
            return float(re.search(r"takes about (\d+) min of CPU time", said)[1])

        # Three temperatures make 3e11 moves, and a move takes some nanoseconds.
        one = minutes(size=100, sweeps=1e7)
        self.assertTrue(1e-9 < 60 * one / 3e11 < 1e-8, one)
        self.assertAlmostEqual(minutes(size=100, eps1=[0, 1], sweeps=2e7) / one, 4, delta=0.3)
        self.terrace("run", self.settings())
        self.assertIn("takes about 0 s", self.terrace("run", self.settings(), "--dry-run").stderr)
