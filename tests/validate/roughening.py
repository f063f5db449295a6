"""Whether the error of T_R covers the known value over many seeds of a small scan, and the g of a rough phase."""
import concurrent.futures
import math
import os
import shutil
import statistics

from program import SOURCE, ProgramTest, parse_tsv

SEEDS = 40


class Controls(ProgramTest):
    def check(self, name, column):
        """A seed that gives no result counts as a miss."""
        def analyze(seed):
            self.terrace("run", SOURCE / f"config/controls/{name}.cfg", "--set", f"run.seed={seed}",
                         "--set", f"output=seed{seed}")
            row, = parse_tsv(self.terrace("analyze", "--format", "tsv", f"seed{seed}").stdout)
            shutil.rmtree(self.scratch / f"seed{seed}")
            return row

        with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
            rows = list(pool.map(analyze, range(1, SEEDS + 1)))
        errors = [row["Tc_err"] for row in rows if not math.isnan(row["Tc_err"])]
        within = [sum(abs(row["Tc"] - row[column]) <= width * row["Tc_err"] for row in rows) for width in (1, 3)]
        print(f"# {name}: {within[0]} of {SEEDS} within one error, {within[1]} within three; "
              f"{len(errors)} have one, of median {statistics.median(errors):.2g}", flush=True)
        self.assertTrue(within[0] >= 18 and within[1] >= 38)

    def test_solid_on_solid(self):
        self.check("solid-on-solid-small", "Tc_published")

    def test_rough_phase(self):
        self.terrace("run", SOURCE / "config/controls/body-centred-rough.cfg", "--set", "output=out")
        rows = self.summary("out")
        self.assertEqual([(row["size"], row["T"]) for row in rows], [(64, 4), (64, 10)])
        for row in rows:
            exact = 4 * (1 - math.acos(math.exp(2 * row["tau"] / row["T"]) / 2 - 1) / math.pi)
            print(f"# T = {row['T']}: g_wind1 = {row['g_wind1']:.4f} +- {row['g_wind1_err']:.4f}, exact {exact:.4f}")
            self.assertEqual(row["verdict"], "ok")
            self.assertLess(row["g_wind1_err"], 0.005 * exact)
            self.assertAlmostEqual(row["g_wind1"], exact, delta=3 * row["g_wind1_err"])
