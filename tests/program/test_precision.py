"""Running until the error is small enough."""
import json

from runs import ENDLESS, RESULT, RunTest, progress


class Precision(RunTest):
    def relative_errors(self, directory, name="m"):
        rows = self.summary(directory)
        self.assertEqual({row["verdict"] for row in rows}, {"ok"})
        return [row[f"{name}_err"] / row[name] for row in rows]

    def test_it_stops_soon_after_the_precision_is_reached_at_every_temperature(self):
        for copies, name, precision in (1, "m", 1e-3), (24, "m", 1e-3), (3, "c", 1e-2):
            with self.subTest(copies=copies, name=name):
                output = f"by{copies}"
                self.terrace("run", self.settings(sweeps=ENDLESS, precision=precision, precision_of=name, copies=copies,
                                                  output=output))
                worst = max(self.relative_errors(output, name))
                self.assertTrue(precision / 1.5 ** 0.5 <= worst <= precision, worst)

    def test_lowering_it_extends_the_run_as_if_unbroken(self):
        settings = self.settings(sweeps=ENDLESS, precision=2e-3, copies=20)
        self.terrace("run", settings, ranks=3)
        first = progress(self.out / RESULT)["rounds"]
        self.assertIn("already complete", self.terrace("run", settings).stderr)
        tighter = ("--set", "run.precision=1e-3")
        self.terrace("run", settings, *tighter, ranks=2)
        self.terrace("run", settings, *tighter, "--set", "output=unbroken")
        self.assertGreater(progress(self.out / RESULT)["rounds"], 2 * first)
        self.assert_same_run("out", "unbroken")
        self.assertIn("already complete", self.terrace("run", settings).stderr)
        self.terrace("run", settings, "--set", "run.precision_of=e", "--set", "run.precision=3e-3")
        self.assertLessEqual(max(self.relative_errors("out", "e")), 3e-3)

    def test_the_sweeps_are_a_cap_and_falling_short_is_said(self):
        done = self.terrace("run", self.settings(sweeps=10000, swap_every=10, precision=1e-6))
        self.assertIn("used up short of run.precision", done.stderr)
        self.assertEqual(progress(self.out / RESULT)["rounds"], 1000)

    def test_a_small_error_with_a_bad_verdict_is_no_reason_to_stop(self):
        stuck = {"size": 15, "eps1": "inf", "substrate": -0.8, "temperatures": [0.9], "update": "local"}
        done = self.terrace("run", self.settings(**stuck, sweeps=20000, precision=0.01))
        self.assertIn("not every verdict is ok", done.stderr)

    def test_the_work_left_is_estimated_from_the_error_so_far(self):
        settings = self.settings(sweeps=ENDLESS, precision=1e-5, copies=4, temperatures=[2.4], every=0.05)
        job = self.start("run", settings)
        self.wait_until(lambda: progress(self.out / RESULT).get("rounds", 0) > 2000, job)
        job.kill()
        found = progress(self.out / RESULT)
        needed = found["rounds"] * (max(self.relative_errors("out")) / 1e-5) ** 2
        self.assertTrue(0.5 < found["rounds_wanted"] / needed < 2, (found["rounds_wanted"], needed))

    def test_a_run_that_only_a_verdict_blocks_says_so_and_counts_on_all_its_sweeps(self):
        settings = self.settings(size=40, substrate=-0.18, temperatures=[0.8], warmup=1000, sweeps=1e9, precision=1e-2)
        words = "the verdict metastable keeps it from run.precision", "a ladder that reaches higher temperatures"

        def check_status():
            done = self.terrace("status", "--format", "json", "out")
            (row,) = json.loads(done.stdout)
            self.assertEqual(row["blocked_by"], "metastable")
            self.assertGreaterEqual(row["sweeps_wanted"], 1e9)
            self.assertIn(" up to ", self.terrace("status", "out").stdout)
            for word in words:
                self.assertIn(word, done.stderr)

        job = self.start("run", settings)
        self.wait_until(lambda: words[0] in job.text(1), job)
        self.wait_until(lambda: words[0] in self.terrace("status", "out").stderr, job, pause=0.2)
        check_status()
        job.process.terminate()
        self.finish(job, status=75)
        check_status()
        again = self.terrace("run", settings, "--time-limit", 0, status=75).stderr
        for word in words:
            self.assertEqual(again.count(word), 1, again)
        check_status()
        self.terrace("run", settings, "--set", "run.precision=0", "--time-limit", 0, status=75)
        self.assertEqual(self.terrace("status", "out").stderr, "")
