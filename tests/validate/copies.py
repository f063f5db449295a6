"""What takes too long about copies for `make check`: that their errors cover, and 64 ranks."""
import concurrent.futures
import math
import os
import shutil
import statistics

from exact import MOST_ERRORS, deviations, ladders, model_of
from runs import ENDLESS, RunTest

SEEDS = 400


class Coverage(RunTest):
    def check(self, **run):
        (ladder,) = ladders(size=4, eps1=0, substrate=0, steps="linear", corrals=False)
        (exact,) = (row for row in ladder if float(row["T"]) == 3)

        def simulate(seed):
            settings = self.settings(f"{seed}.cfg", **model_of(exact), temperatures=[3], warmup=1000, seed=seed,
                                     output=f"seed{seed}", **run)
            self.terrace("run", settings)
            (row,) = self.summary(f"seed{seed}")
            shutil.rmtree(self.scratch / f"seed{seed}")
            return row

        with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
            rows = list(pool.map(simulate, range(1, SEEDS + 1)))
        misses = [deviations(row, exact)["m"] for row in rows]
        width, mean = math.sqrt(statistics.fmean(miss ** 2 for miss in misses)), statistics.fmean(misses)
        weak = sum(row["verdict"] != "ok" for row in rows)
        print(f"# {run}: width {width:.3f}, mean {mean:+.3f} errors, {weak} of {SEEDS} not ok", flush=True)
        self.assertTrue(0.85 <= width <= 1.15)
        self.assertLess(abs(mean), MOST_ERRORS / math.sqrt(SEEDS))
        self.assertLess(weak, 0.03 * SEEDS)
        return rows

    def test_with_fixed_sweeps(self):
        for copies, sweeps in (1, 20000), (16, 20000), (256, 150000):
            with self.subTest(copies=copies):
                self.check(copies=copies, sweeps=sweeps)

    def test_when_stopped_by_precision(self):
        for copies, precision in (1, 1e-2), (16, 1e-2), (256, 3e-3):
            with self.subTest(copies=copies):
                rows = self.check(copies=copies, sweeps=ENDLESS, precision=precision)
                work = [(precision * row["m"] / row["m_err"]) ** 2 for row in rows]
                print(f"# work done over work needed: mean {statistics.fmean(work):.2f}, most {max(work):.2f}", flush=True)
                self.assertLess(statistics.fmean(work), 1.5)


class Ranks(RunTest):
    def test_64_ranks_give_the_digits_of_one_and_can_hand_over_to_7(self):
        settings = self.settings(min=1.8, max=3.0, count=3, tune=True, swap_every=20, warmup=300, copies=70, sweeps=14000)
        self.terrace("run", settings, "--set", "run.sweeps=7000", ranks=64, timeout=900)
        self.terrace("run", settings, ranks=7)
        self.terrace("run", settings, "--set", "output=alone")
        self.assert_same_run("out", "alone")
