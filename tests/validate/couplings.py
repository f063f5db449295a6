"""Whether the errors of the methods for a torus cover the exact values, over many seeds of a small scan."""
import concurrent.futures
import math
import os
import shutil
import statistics

from program import ProgramTest, parse_tsv

SEEDS = 40
SIZES = [4, 5, 6, 8, 11, 16, 23, 32]


class Windings(ProgramTest):
    def check(self, moves, around, method, **model):
        """Each run gets so many moves. The ladder is a little off T_c, as a user's would be."""
        def analyze(seed):
            sweeps = [moves // max(size, 8) ** 2 for size in SIZES]
            self.terrace("run", self.settings(f"{seed}.cfg", output=f"seed{seed}", seed=seed, size=SIZES, eps1="inf",
                                              **model, around=around, count=1, warmup=200, swap_every=16, copies=64,
                                              sweeps=sweeps))
            (row,) = parse_tsv(self.terrace("analyze", "--format", "tsv", f"seed{seed}").stdout)
            shutil.rmtree(self.scratch / f"seed{seed}")
            return row

        with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            rows = list(pool.map(analyze, range(1, SEEDS + 1)))
        n = rows[0]["n_exact"]
        g = 8 - 4 / math.pi * math.acos(-n / 2)
        exact = dict(Tc=rows[0]["Tc_exact"], g_wind=g, n=n, beta_nu=(6 - g) / g, inv_nu=4 - 16 / g)
        print(f"# {model}: {sum(row['verdict'] == 'ok' for row in rows)} of {SEEDS} are ok", flush=True)
        for name, value in exact.items():
            self.assert_covered([row for row in rows if row["method"] == method], name, value)

    def assert_covered(self, rows, name, exact):
        """A seed that gives no result counts as a miss."""
        errors = [row[name + "_err"] for row in rows if not math.isnan(row[name + "_err"])]
        within = [sum(abs(row[name] - exact) <= width * row[name + "_err"] for row in rows) for width in (1, 3)]
        print(f"# {name}: {within[0]} of {SEEDS} within one error, {within[1]} within three; "
              f"{len(errors)} have one, of median {statistics.median(errors):.2g}", flush=True)
        with self.subTest(name):
            self.assertTrue(within[0] >= 18 and within[1] >= 38)

    def test_honeycomb_on_a_torus(self):
        self.check(3 * 10**7, 4.02, "torus", boundary="periodic", lattice="honeycomb", fugacity=1.5)

    def test_square_lattice_with_both_boundaries(self):
        self.check(3 * 10**7, 2.272, "both", boundary=["frame", "periodic"], update="directed")
