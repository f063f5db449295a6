"""Whether the errors of `analyze` cover the exact values of the solved models, over many seeds of a small scan."""
import concurrent.futures
import math
import os
import shutil
import statistics

from program import ProgramTest, parse_tsv

SEEDS = 40
SIZES = [6, 8, 12, 20, 34, 58, 100]


class Controls(ProgramTest):
    def check(self, moves, around, **model):
        """Each size gets so many moves. The ladder is a little off T_c, as a user's would be. A seed that
        gives no result counts as a miss."""
        def analyze(seed):
            settings = self.settings(f"{seed}.cfg", output=f"seed{seed}", seed=seed, size=SIZES, eps1="inf", **model,
                                     around=around, count=1, warmup=300, sweeps=[moves // size ** 2 for size in SIZES])
            self.terrace("run", settings)
            (row,) = parse_tsv(self.terrace("analyze", "--format", "tsv", f"seed{seed}").stdout)
            shutil.rmtree(self.scratch / f"seed{seed}")
            return row

        with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
            rows = list(pool.map(analyze, range(1, SEEDS + 1)))
        g = 8 - 4 / math.pi * math.acos(-rows[0]["n_exact"] / 2)
        for name, exact in ("Tc", rows[0]["Tc_exact"]), ("beta_nu", (6 - g) / g), ("n", rows[0]["n_exact"]):
            errors = [row[name + "_err"] for row in rows if not math.isnan(row[name + "_err"])]
            within = [sum(abs(row[name] - exact) <= width * row[name + "_err"] for row in rows) for width in (1, 3)]
            print(f"# {model} {name}: {within[0]} of {SEEDS} within one error, {within[1]} within three; "
                  f"{len(errors)} have one, of median {statistics.median(errors):.2g}", flush=True)
            with self.subTest(name):
                self.assertTrue(within[0] >= 18 and within[1] >= 38)

    def test_ising(self):
        self.check(4 * 10**7, 2.272)

    def test_honeycomb_with_light_loops(self):
        self.check(4 * 10**7, 3.42, lattice="honeycomb", fugacity=0.5)

    def test_honeycomb_with_heavy_loops(self):
        self.check(4 * 10**7, 4.02, lattice="honeycomb", fugacity=1.5)
