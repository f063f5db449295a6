"""Studies at their smallest budget, through the real program. `make validate-study` has the statistics."""
import math
import re
import signal

from recipes import run_recipe
from runs import contents
from studies import HONEYCOMB, SOLID_ON_SOLID, StudyTest, hours_spent, journal, stage_count, sweeps_by_run


class Answers(StudyTest):
    def check_the_recipe_for_n(self, *files):
        """The solid-on-solid model has n = 2. At n = 1.5, g would be 4.92 and 1/nu 0.75."""
        printed = run_recipe("Test that a surface roughens", self.scratch, *files)
        (g, g_err), (inv_nu, inv_nu_err) = (map(float, line.split()[1:]) for line in printed.splitlines())
        self.assertTrue(abs(g - 4) < 3 * g_err < 4.92 - g, printed)
        self.assertTrue(0 < inv_nu < 0.75 - 3 * inv_nu_err, printed)

    def test_a_solved_model_at_a_small_tau_gets_its_answer_and_more_hours_extend_the_same_runs(self):
        settings = self.study(f"{HONEYCOMB} fugacity = 0.5; tau = 0.01;")
        done = self.terrace("run", settings, ranks=2)
        self.assertIn("\nverdict: ", done.stdout)
        self.assertIn(done.stdout, self.terrace("analyze", "out").stdout)
        self.assertLessEqual(len(done.stdout.splitlines()), 15)
        decisions = re.findall(r"(?m)^epsinf_n0.5_honeycomb: stage (\d+): ", done.stderr)
        self.assertEqual(decisions, [str(stage + 1) for stage in range(stage_count(self.out))])
        before, files = sweeps_by_run(self.out), contents(self.out)
        self.assertEqual(self.terrace("run", settings).stdout, done.stdout)
        self.assertEqual(contents(self.out), files)

        self.terrace("run", settings, "--set", "study.hours=0.002", ranks=2)
        after = sweeps_by_run(self.out)
        self.assertTrue(0.0019 < hours_spent(self.out) <= 0.002)
        self.assertTrue(all(after[run] >= sweeps for run, sweeps in before.items()))
        self.assertGreater(sum(after[run] > sweeps for run, sweeps in before.items()), len(after) - len(before))
        (row,) = self.answers()
        self.assertEqual((row["boundary"], row["runs"]), ("both", len(after)))
        self.assert_near(row, "Tc", 0.01 / math.log(math.sqrt(2 + math.sqrt(1.5))))
        self.assert_near(row, "n", 0.5)

    def test_a_list_gives_a_study_of_each_and_a_precision_stops_them(self):
        settings = self.study('eps1 = [0, "inf"]; corrals = true;', "hours = 10; precision = 0.05;")
        done = self.terrace("run", settings, ranks=2)
        self.assertEqual(done.stderr.count("study.precision is reached"), 2)
        rows = self.answers()
        self.assertEqual([(row["eps1"], row["verdict"]) for row in rows], [(0, "ok"), (math.inf, "ok")])
        self.assertTrue(all(row["Tc_err"] <= 0.05 for row in rows))
        self.assert_near(rows[0], "Tc", 2.48114)
        self.check_the_recipe_for_n(*self.out.glob("eps0_*[0-9].h5"))
        alone = self.terrace("run", settings, "--task", 1)
        self.assertNotIn("eps0", alone.stderr)

    def test_a_model_without_a_transition_ends_early_and_says_what_it_saw(self):
        settings = self.study(f"{HONEYCOMB} fugacity = 3;", "hours = 100;")
        done = self.terrace("run", settings, "--job-status", "word", status=3, ranks=2)
        self.assertRegex(done.stderr, r"no transition: size \d+ has g_wind1 = 5\.\d+ at T = 200, so .* smooth")
        self.assert_said_once(done, "found no transition for eps1 = inf, fugacity = 3")
        self.assertEqual((done.stdout, (self.scratch / "word").read_text()), ("", "no_transition\n"))
        self.assertLess(hours_spent(self.out), 0.001)
        self.assertIn("has ended after stage", self.terrace("status", "out").stdout)


class Safety(StudyTest):
    def test_the_digits_depend_on_neither_the_ranks_nor_a_kill_in_each_stage(self):
        alone = self.terrace("run", self.study(SOLID_ON_SOLID, output="alone"))
        settings, stages = self.study(SOLID_ON_SOLID), stage_count(self.scratch / "alone")
        self.assertGreater(stages, 4)
        for stage in range(1, stages + 1):
            job = self.start("run", settings, ranks=(2, None, 7)[stage % 3])
            self.wait_until(lambda: stage_count(self.out) >= stage, job, pause=0.002)
            job.kill()
        self.assertEqual(self.terrace("run", settings, ranks=7).stdout, alone.stdout)
        self.assertEqual(journal(self.out), journal(self.scratch / "alone"))
        self.assert_same_summary("out", "alone")

        # A result of an early stage is made again from its checkpoint.
        next(self.out.glob("*stage1_L6.h5")).unlink()
        self.assertEqual(self.terrace("run", settings).stdout, alone.stdout)

    def test_a_study_shows_its_stage_keeps_out_a_second_job_and_stops_on_request(self):
        settings = self.study(SOLID_ON_SOLID, "hours = 100;")
        job = self.start("run", settings, "--job-status", "word")
        self.wait_until(lambda: "had_tc = true" in journal(self.out), job)
        shown = self.terrace("status", "--scan", settings).stdout
        self.assertRegex(shown, r"(?s)^The study of eps1 = 0, corrals is running in stage \d+, .*\nT_R +2\.[45]")
        self.assert_said_once(self.terrace("run", settings, status=1), "another job is working on out/eps0.study")
        job.process.send_signal(signal.SIGUSR1)
        self.assertIn("stopped by the signal USR1", self.finish(job, status=75).stderr)
        self.assertEqual((self.scratch / "word").read_text(), "USR1\n")
        self.assertIn("is stopped in stage", self.terrace("status", "out").stdout)

    def test_every_start_gets_ahead_however_short_its_time(self):
        settings = self.study(SOLID_ON_SOLID)
        for _ in range(3):
            before = contents(self.out) if self.out.exists() else None
            done = self.terrace("run", settings, "--time-limit", 0, status=75)
            self.assertIn("stopped by the time limit", done.stderr)
            self.assertNotEqual(contents(self.out), before)

    def test_another_model_or_a_damaged_journal_changes_nothing(self):
        settings = self.study(SOLID_ON_SOLID)
        self.terrace("run", settings, "--time-limit", 0, status=75)
        files, text = contents(self.out), journal(self.out)
        for change in "model.tau=3", "run.seed=2":
            done = self.terrace("run", settings, "--set", change, status=2, ranks=2)
            self.assert_said_once(done, "the study began with")
        self.assertEqual(contents(self.out), files)
        for damaged in "", text[:text.index("runs =")], text[:-20], text.replace("size = 6", "size = 0"):
            (self.out / "eps0.study").write_text(damaged)
            self.assert_said_once(self.terrace("run", settings, status=1), "out/eps0.study is damaged")
            self.assertEqual(contents(self.out), {**files, "eps0.study": damaged.encode()})


class Settings(StudyTest):
    def test_the_dry_run_has_a_line_for_each_model_and_writes_nothing(self):
        done = self.terrace("run", self.study("eps1 = [0, 1];", ""), "--dry-run", ranks=2)
        self.assertEqual([line.split()[:5] for line in done.stdout.splitlines()[1:]],
                         [["0", "eps0", "both", "n", "0.5"], ["1", "eps1", "both", "n", "0.5"]])
        self.assertRegex(done.stderr, r"eps1: measures with sizes up to about \d+, until it has spent 30 min\n")
        self.assertFalse(self.out.exists())

    def test_every_word_of_precision_of_is_a_column_that_a_study_can_aim_at(self):
        (words,) = re.findall(r"(?m)^  study.precision_of  (.*)", self.terrace("run", "--help").stdout)
        settings = self.study("eps1 = 0;")
        self.terrace("run", self.settings(output="scan"))
        columns = self.answers("scan")[0]
        for word in words.split():
            shown = self.terrace("run", settings, "--set", f"study.precision_of={word}", "--dry-run").stdout
            self.assertEqual(shown.splitlines()[1].split()[3], word)
            self.assertIn(word + "_err", columns)

    def test_what_a_study_cannot_do_is_refused_by_name(self):
        for model, change, words in [
                ("eps1 = 0; size = 8;", "run.seed=1", "model.size: cannot go with a study"),
                ("eps1 = 0;", "ladder.around=2", "ladder.around: cannot go with a study"),
                ("eps1 = 0;", "run.sweeps=100", "run.sweeps: cannot go with a study"),
                ("eps1 = 0;", "model.substrate=[0, 0.1]", "model.substrate: cannot go with a study"),
                ("eps1 = -3;", "run.seed=1", "model.eps1: -3 is unstable"),
                ("tau = 1;", "run.seed=1", "model.eps1: is missing"),
                (SOLID_ON_SOLID, "model.boundary=frame", "do not locate a roughening transition"),
                (SOLID_ON_SOLID, "study.precision_of=beta_nu", 'does not fit "beta_nu"'),
                ('eps1 = 0; boundary = "frame";', "study.precision_of=g_wind", 'does not fit "g_wind"'),
                ("eps1 = 0;", "study.hours=0", "study.hours: '0' is not positive")]:
            with self.subTest(words):
                self.assert_said_once(self.terrace("run", self.study(model), "--set", change, status=2), words)
        self.assertFalse(self.out.exists())
