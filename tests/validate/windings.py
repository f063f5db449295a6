"""Every row of the torus's tables, alone and with swaps. PRECISION sets the relative error of wind0 in exact ones."""
import concurrent.futures
import math
import os
import statistics

from exact import MOST_ERRORS, reference
from torus import COLUMNS, LANES, TorusTest, exact_deviations

PRECISION = float(os.environ.get("PRECISION") or 1e-3)
MOVES = 5e8  # for each sampled row


def each_row(table, simulate):
    """Pairs of what was found and the row."""
    rows = reference(table)
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(zip(pool.map(simulate, rows), rows))


def combined_error(found, row, name):
    return math.hypot(found[name + "_err"], float(row.get(name + "_err", 0)))


class Rows(TorusTest):
    def judge(self, pairs, misses):
        """Besides each value, holds the rows' common bias in wind0 against its error."""
        weights = [(float(row["wind0"]) / combined_error(found, row, "wind0")) ** 2 for found, row in pairs]
        biases = [found["wind0"] / float(row["wind0"]) - 1 for found, row in pairs]
        bias, error = sum(b * w for b, w in zip(biases, weights)) / sum(weights), sum(weights) ** -0.5
        width, worst = math.sqrt(statistics.fmean(miss ** 2 for miss in misses)), max(map(abs, misses))
        verdicts = ", ".join(sorted({found["verdict"] for found, _ in pairs}))
        print(f"# {len(pairs)} rows, {len(misses)} values, width {width:.2f}, worst {worst:.1f} errors, "
              f"common bias of wind0 {bias:+.4%} +- {error:.4%}, verdicts: {verdicts}", flush=True)
        self.assertLessEqual(worst, MOST_ERRORS)
        self.assertLess(abs(bias), MOST_ERRORS * error)

    def check_exact(self, swaps):
        pairs = each_row("exact-torus.tsv",
                         lambda row: self.assert_exact_row(row, PRECISION, swaps=swaps, copies=LANES))
        self.judge(pairs, [miss for pair in pairs for miss in exact_deviations(*pair).values() if miss])

    def check_sampled(self, swaps):
        pairs = each_row("sampled-torus.tsv", lambda row: self.simulate_row(
            row, swaps, sweeps=int(MOVES / int(row["size"]) ** 2), warmup=2000, copies=LANES))
        self.judge(pairs, [(found[name] - float(row[name])) / combined_error(found, row, name)
                           for found, row in pairs for name in COLUMNS if name in row])

    def test_exact_alone(self):
        self.check_exact(swaps=False)

    def test_exact_with_swaps(self):
        self.check_exact(swaps=True)

    def test_sampled_alone(self):
        self.check_sampled(swaps=False)

    def test_sampled_with_swaps(self):
        self.check_sampled(swaps=True)
