"""Whether the errors of `analyze` cover the exact values of the solved models, over many seeds of a small scan."""
import concurrent.futures
import math
import os
import shutil
import statistics

from program import ProgramTest, parse_tsv

SEEDS = 40
SIZES = [5, 6, 8, 12, 20, 34, 58, 100]
AS_IF_TOUCHING = ("--omega", "0.7")  # the form of the paper's model, which the honeycomb does not need


class Controls(ProgramTest):
    def check(self, moves, around, *analyses, **model):
        """Each size gets so many moves. The ladder is a little off T_c, as a user's would be. Each of `analyses` is
        the options of a further one."""
        def analyze(seed):
            settings = self.settings(f"{seed}.cfg", output=f"seed{seed}", seed=seed, size=SIZES, eps1="inf", **model,
                                     around=around, count=1, warmup=300, sweeps=[moves // size ** 2 for size in SIZES])
            self.terrace("run", settings)
            rows = [parse_tsv(self.terrace("analyze", "--format", "tsv", *options, f"seed{seed}").stdout)[0]
                    for options in ((), *analyses)]
            shutil.rmtree(self.scratch / f"seed{seed}")
            return rows

        with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
            by_seed = list(pool.map(analyze, range(1, SEEDS + 1)))
        for options, rows in zip(((), *analyses), zip(*by_seed)):
            self.assert_covered(rows, " ".join([str(model), *options]))

    def assert_covered(self, rows, title):
        """A seed that gives no result counts as a miss."""
        g = 8 - 4 / math.pi * math.acos(-rows[0]["n_exact"] / 2)
        for name, exact in ("Tc", rows[0]["Tc_exact"]), ("beta_nu", (6 - g) / g), ("n", rows[0]["n_exact"]):
            errors = [row[name + "_err"] for row in rows if not math.isnan(row[name + "_err"])]
            within = [sum(abs(row[name] - exact) <= width * row[name + "_err"] for row in rows) for width in (1, 3)]
            print(f"# {title} {name}: {within[0]} of {SEEDS} within one error, {within[1]} within three; "
                  f"{len(errors)} have one, of median {statistics.median(errors):.2g}", flush=True)
            with self.subTest(f"{title} {name}"):
                self.assertTrue(within[0] >= 18 and within[1] >= 38)

    def test_ising(self):
        self.check(4 * 10**7, 2.272)

    def test_honeycomb_with_light_loops(self):
        self.check(4 * 10**7, 3.42, AS_IF_TOUCHING, lattice="honeycomb", fugacity=0.5)

    def test_honeycomb_with_heavy_loops(self):
        self.check(4 * 10**7, 4.02, AS_IF_TOUCHING, lattice="honeycomb", fugacity=1.5)
