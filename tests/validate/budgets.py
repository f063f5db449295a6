"""Studies against known values: what a budget buys, and whether the errors cover over many seeds."""
import concurrent.futures
import math
import os
import re
import shutil
import statistics

from program import SOURCE, parse_tsv
from studies import HONEYCOMB, SOLID_ON_SOLID, StudyTest

SEEDS = 40

# The paper's model at eps1 = 0, from the long study of docs/results.md.
LONG_STUDY = (SOURCE / "docs/results.tsv").read_text()


def show(row, *names):
    return ", ".join(f"{name} = {row[name]:.7g} +- {row[name + '_err']:.2g}" for name in names
                     if not math.isnan(row[name]))


class Studies(StudyTest):
    def answer(self, name, settings, *more):
        """The row of `analyze`, with the CPU hours that the program took."""
        job = self.start("run", settings, "--set", f"output={name}", *more)
        _, status, usage = os.wait4(job.process.pid, 0)
        job.process.returncode = os.waitstatus_to_exitcode(status)
        self.assertEqual(job.process.returncode, 0, job.text(1))
        (row,) = self.answers(name)
        shutil.rmtree(self.scratch / name)
        return {**row, "cpu_hours": (usage.ru_utime + usage.ru_stime) / 3600, "log": job.text(1)}

    def over_seeds(self, settings, count):
        with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            return list(pool.map(lambda seed: self.answer(f"seed{seed}", settings, "--set", f"run.seed={seed}"),
                                 range(1, count + 1)))

    def within_budget(self, model, hours):
        row = self.answer("one", self.study(model, f"hours = {hours};"))
        print(f"# {model} {show(row, 'Tc', 'n')}, {row['verdict']}, {row['boundary']}, "
              f"up to L = {row['max_size']:.0f}, in {row['cpu_hours'] / hours:.2f} of {hours} hours", flush=True)
        with self.subTest("CPU time"):
            self.assertTrue(1 / 1.5 <= row["cpu_hours"] / hours <= 1.5)
        return row

    def check_precision(self, eps1, of_tc, of_n):
        row = self.within_budget(f"eps1 = {eps1};", 0.1)
        self.assertTrue(row["Tc_err"] <= of_tc and row["n_err"] <= of_n and row["verdict"] == "ok", row["log"])

    def test_precision_at_one_half(self):
        self.check_precision(0.5, 0.0003, 0.025)

    def test_precision_at_eight(self):
        self.check_precision(8, 0.0003, 0.025)

    def test_precision_where_tall_steps_are_cheap(self):
        self.check_precision(-1.6, 0.0005, 0.06)

    def test_controls(self):
        hours = float(os.environ.get("HOURS") or 0.1)
        for model in f"{HONEYCOMB} fugacity = 0.3;", f"{HONEYCOMB} fugacity = 1.7;", 'eps1 = "inf"; tau = 0.01;':
            with self.subTest(model):
                row = self.within_budget(model, hours)
                self.assert_near(row, "Tc", row["Tc_exact"])
                self.assert_near(row, "n", row["n_exact"])
        self.assert_near(self.within_budget(SOLID_ON_SOLID, hours), "Tc", 2.48114)

    def check_coverage(self, study):
        rows = self.over_seeds(self.study(f"{HONEYCOMB} fugacity = 0.5;", study), SEEDS)
        print(f"# {study} {sum(row['verdict'] == 'ok' for row in rows)} of {SEEDS} are ok", flush=True)
        for name in "Tc", "n":
            within = [sum(abs(row[name] - row[name + "_exact"]) <= width * row[name + "_err"] for row in rows)
                      for width in (1, 3)]
            print(f"# {name}: {within[0]} within one error, {within[1]} within three; "
                  f"median error {statistics.median(row[name + '_err'] for row in rows):.2g}", flush=True)
            with self.subTest(name):
                self.assertTrue(within[0] >= 18 and within[1] >= 38)
        return rows

    def test_coverage_with_a_small_budget(self):
        self.check_coverage("hours = 0.0015;")

    def test_coverage_when_stopped_by_precision(self):
        rows = self.check_coverage("hours = 0.03; precision = 0.012;")
        stages = [len(re.findall("sizes up to", row["log"])) for row in rows]
        print(f"# from {min(stages)} to {max(stages)} measuring stages, {statistics.median(stages)} at the median")
        self.assertTrue(all("study.precision is reached" in row["log"] for row in rows))

    def test_the_demo(self):
        known = next(row for row in parse_tsv(LONG_STUDY) if row["eps1"] == 0 and not row["corrals"] == "true")
        rows = self.over_seeds(SOURCE / "config/answer.cfg", 10)
        for row in rows:
            print(f"# {show(row, 'Tc', 'n')}, {row['verdict']}, in {3600 * row['cpu_hours']:.0f} s", flush=True)
        self.assertTrue(all(row["n_err"] <= 0.06 for row in rows))
        self.assertGreaterEqual(sum(abs(row["n"] - known["n"]) <= 2 * row["n_err"] for row in rows), 8)
