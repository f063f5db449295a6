"""Every row of the exact tables, with every update that is meant for it. PRECISION sets the relative error of m."""
import concurrent.futures
import math
import os
import statistics

from exact import MOST_ERRORS, OBSERVABLES, ExactTest, deviations, ladders, loop_ladders, model_of, reference

PRECISION = float(os.environ.get("PRECISION") or 1e-3)
PAPER = {"substrate": 0, "steps": "linear", "corrals": False}
ISING = {**PAPER, "eps1": math.inf}
LANES = 32  # copies. The scalar loop takes the same steps, so it needs no rows of its own.


def singly(models):
    return [[row] for ladder in models for row in ladder]


def in_pairs(models):
    """A run lasts as long as its warmest temperature needs, so short ladders waste least."""
    return [part for ladder in models for part in ([ladder[:2], ladder[2:]] if len(ladder) == 4 else [ladder])]


def variants():
    return [ladder for ladder in ladders() if not PAPER.items() <= model_of(ladder[0]).items()]


class Rows(ExactTest):
    def check(self, update, runs, **more):
        """Besides each value, holds the rows' common bias in m against its error, which is far below PRECISION."""
        def one(rows):
            return self.assert_exact(rows, PRECISION, update=update, ranks=len(rows) if len(rows) > 1 and not more else None, **more)
        with concurrent.futures.ThreadPoolExecutor(max(1, os.cpu_count() // len(runs[0]))) as pool:
            done = list(pool.map(one, runs))
        every = [errors for run in done for pair in run for errors in deviations(*pair).values() if errors]
        # One row of each run, since swaps correlate them.
        biases = [(found["m"] / float(row["m"]) - 1, (found["m_err"] / float(row["m"])) ** -2)
                  for found, row in (run[-1] for run in done)]
        weight = sum(weight for _, weight in biases)
        bias, error = sum(value * weight for value, weight in biases) / weight, weight ** -0.5
        print(f"# {update}: {sum(map(len, done))} rows, {len(every)} values, width "
              f"{math.sqrt(statistics.fmean(errors ** 2 for errors in every)):.2f}, worst {max(map(abs, every)):.1f} "
              f"errors, common bias of m {bias:+.4%} +- {error:.4%}", flush=True)
        self.assertLess(abs(bias), MOST_ERRORS * error)
        return bias

    def test_directed_in_lanes_alone(self):
        self.assertLess(abs(self.check("directed", singly(ladders(**PAPER)), copies=LANES)), 2e-4)

    def test_directed_in_lanes_with_swaps(self):
        self.check("directed", in_pairs(ladders(**PAPER)), copies=LANES)

    def test_directed_in_lanes_where_flows_overflow(self):
        self.check("directed", singly(ladders(["exact-tall.tsv"])), copies=LANES)

    def test_loops_by_auto(self):
        self.check("auto", singly(loop_ladders()), copies=LANES)

    def test_loops_by_local(self):
        self.check("local", singly(loop_ladders()))

    def test_wolff_alone(self):
        self.check("wolff", singly(ladders(**ISING)))

    def test_wolff_with_swaps(self):
        self.check("wolff", in_pairs(ladders(**ISING)))

    def test_worm_alone(self):
        self.check("worm", singly(ladders(**PAPER)))

    def test_worm_with_swaps(self):
        self.check("worm", in_pairs(ladders(**PAPER)))

    def test_local_alone(self):
        self.check("local", singly(ladders()))

    def test_variants_by_auto_with_swaps(self):
        self.check("auto", in_pairs(variants()))


class Errors(ExactTest):
    def test_errors_are_honest_for_every_update(self):
        for update, model in (("directed", {"size": 4, "eps1": 0}), ("worm", {"size": 4, "eps1": 2}),
                              ("local", {"size": 4, "eps1": 1}), ("wolff", {"size": 12, "eps1": math.inf})):
            (rows,) = ladders(**PAPER, **model)
            widths = self.assert_errors_honest(rows, update=update, sweeps=40000, warmup=1000)
            print(f"# {update}: widths", ", ".join(f"{name} {width:.2f}" for name, width in widths.items()), flush=True)


class Sampled(ExactTest):
    def test_the_lanes_agree_with_an_independent_sampler_at_size_199(self):
        for other in (row for row in reference("sampled.tsv") if row["size"] == "199"):
            (found,) = self.simulate([other], sweeps=48000, warmup=400, copies=LANES)
            misses = {name: (found[name] - float(other[name])) / math.hypot(found[name + "_err"], float(other[name + "_err"]))
                      for name in OBSERVABLES}
            print(f"# eps1 = {other['eps1']}, in combined errors:", ", ".join(f"{name} {miss:+.1f}" for name, miss in misses.items()), flush=True)
            self.assertLess(max(map(abs, misses.values())), 4)
